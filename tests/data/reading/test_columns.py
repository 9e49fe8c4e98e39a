import pandas as pd
import pytest

from vwap_exp import InputError

TIME = "2024-01-31 09:30"
TWO = f"code,time,close,volume\n000001,{TIME},1.5,10\n600000,{TIME},2.5,20\n"
SIDE_BY_SIDE = (
    f"Price,Close,Close,Volume,Volume\nTicker,SPY,QQQ,SPY,QQQ\nDatetime,,,,\n{TIME},1.5,2.5,10,20"
)


def test_unknown_names_are_listed_and_the_option_maps_them(read):
    text = f"Zeit;Taxe;Lose\n{TIME};1,5;10"
    with pytest.raises(InputError, match=r"close or volume among 'Zeit', 'Taxe'.*env\.columns"):
        read(text)
    for columns in ({"close": "taxe", "volume": 3}, ["time", "close", "volume"]):
        assert read(text, columns=columns).iloc[0].tolist() == [pd.Timestamp(TIME), 1.5, 10]


def test_the_option_can_pair_a_date_with_a_clock(read):
    text = "Tag,Uhr,close,volume\n2024-01-31,0930,1.5,10"
    for columns in ({"date": "Tag", "time": "Uhr"}, {"time": "Uhr"}):
        assert read(text, columns=columns)["time"][0] == pd.Timestamp(TIME)


def test_rival_columns_need_the_option(read):
    text = f"time,Bid Close,Ask Close,volume\n{TIME},1.5,1.6,10"
    with pytest.raises(InputError, match="'Bid Close', 'Ask Close'"):
        read(text)
    assert read(text, columns={"close": "Ask Close"})["close"][0] == 1.6


def test_similar_names_are_not_mistaken_for_fields(read):
    header = "updated_time,date,time,Prev Close,Adj Close,Close,52w High,Open Interest,Volume"
    bars = read(f"{header}\n2025-05-05 05:05,2024-01-31,09:30,1,2,3,4,5,6")
    assert bars.iloc[0].to_dict() == {"time": pd.Timestamp(TIME), "close": 3, "volume": 6}


def test_the_amount_of_a_bar_is_not_its_volume(read):
    with pytest.raises(InputError, match="no column for volume"):
        read(f"time,open,close,amount\n{TIME},1.5,1.5,1000")


def test_a_count_of_ticks_stands_in_for_volume_with_a_note(read):
    bars = read(f"time,close,<TICKVOL>,<VOL>\n{TIME},1.5,7,0")
    assert "count of ticks" in bars.attrs["notes"][0]


def test_unnamed_prices_in_an_unusual_order_need_the_option(read):
    text = f"{TIME},9,12,10,11,500"
    with pytest.raises(InputError, match=r"no header.*env\.columns"):
        read(text)
    names = ["time", "low", "high", "open", "close", "volume"]
    assert read(text, columns=names).iloc[0].tolist()[1:] == [10, 12, 9, 11, 500]


def test_a_whole_opening_price_is_not_taken_for_a_clock(read):
    bars = read("20240131,1015,1020,1010,1012,50000")
    assert bars.iloc[0].tolist() == [pd.Timestamp("2024-01-31"), 1015, 1020, 1010, 1012, 50000]


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        (TWO, "600000"),
        (TWO.replace("000001", "600001").replace("600000", "000002"), 2),
        (SIDE_BY_SIDE, "qqq"),
        (f"{TIME},SPY,1.5,10\n{TIME},QQQ,2.5,20", "QQQ"),
    ],
)
def test_several_symbols_need_the_option(read, text, symbol):
    with pytest.raises(InputError, match=r"several symbols.*env\.symbol"):
        read(text)
    with pytest.raises(InputError, match="no symbol 'IBM'"):
        read(text, symbol="IBM")
    assert read(text, symbol=symbol).iloc[:, 1:].to_numpy().tolist() == [[2.5, 20]]


def test_rolled_contracts_can_be_read_as_one_series(read):
    assert list(read(TWO, columns={"symbol": None})["close"]) == [1.5, 2.5]


@pytest.mark.parametrize("name", ["SYM_ROOT", "Mnemonic", "ISIN", "商品代號"])
def test_an_exchanges_own_name_for_the_symbol_keeps_symbols_apart(read, name):
    text = f"time,{name},price,size\n2024-01-31 09:30,A,1,5\n2024-01-31 09:31,B,2,6"
    with pytest.raises(InputError, match="several symbols"):
        read(text)
    assert list(read(text, symbol="B")["volume"]) == [6]
