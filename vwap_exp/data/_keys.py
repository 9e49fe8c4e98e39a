"""The keys of conf/env/shared/bar_file.yaml, beside the path. None is every key's default."""

DAY_KEYS = (
    "start",
    "end",
    "hours",
    "timezone",
    "bar",
    "exchange",
    "auctions",
    "bar_price",
    "splits",
)
READER_KEYS = ("symbol", "encoding", "dayfirst", "decimal", "columns", "sheet", "volume")
FILE_KEYS = DAY_KEYS + READER_KEYS
