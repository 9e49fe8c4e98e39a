# A file of bars or trades, and how it is cut into trading days: the arguments of `load_days`.
path: ???       # CSV, text, JSON, Parquet or xlsx; or a folder or glob of them.
start: null     # The first trading date, such as 2017-01-01.
end: null       # The last trading date, included.
bar_price: auto # Amount over volume, else the file's VWAP, else the typical price. Or close.
exchange: null  # Such as XNYS: its hours, zone, holidays and half days.
# These are found from the file when null.
hours: null     # On the exchange's clock, such as 09:30-16:00 or 21:00-02:30+09:00-15:00.
timezone: null  # The exchange's, such as America/New_York.
bar: null       # Such as 5min: a multiple of the file's own length.
auctions: null  # false: do not look for them just outside the hours.
splits: null    # Such as {2024-06-10:10}, with 1 for none on that date. false: none at all.
# These are needed only when a message asks for them.
symbol: null    # A name, a list, or all, if there are several.
encoding: null  # Such as gbk.
dayfirst: null  # Whether 01/02/2024 is the first of February.
decimal: null   # point or comma.
columns: null   # Such as {close:Last,volume:7}.
sheet: null     # A workbook's sheet, by name or number.
volume: null    # What its column holds: each (row's own), running (a total) or money.
