"""Orders and fills, however they were saved."""

import random

import numpy as np
import pandas as pd
import pytest

from tests.execution.made_up import DAY, FILLS, ORDERS, desk, four_bars, studied, written
from vwap_exp._execution.files import fills, orders
from vwap_exp._execution.files.rows import Locale
from vwap_exp.errors import InputError

CLEAN = f"{ORDERS}007,XYZ,{DAY},buy,1500,10:30,12:00,102.5,0.08,100\n8,XYZ,{DAY},sell,40,,,,,\n"
FILLED = f"{FILLS}007,XYZ,{DAY} 10:45:00,buy,1200,101.25,1.5\n"
KEPT = ["id", "symbol", "date", "sign", "quantity", "start", "end", "limit", "max_participation"]


def read_orders(source):
    return orders.read_orders(source, Locale())


def read_fills(source):
    return fills.read_fills(source, Locale(), needs_side=True)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "Blotter\n\nOrder ID;Ticker;Trade Date;B/S;Qty;From;To;Limit Price;Max % Volume;Lot\n"
            '="007";XYZ;15.03.2024;B;1.500;1030;1200;102,50;8;100\n'
            "8;XYZ;15.03.2024;SHORT;40;;;MKT;;\nTotal;;;;1.540\n",
            "utf-16",
        ),
        (
            "id\tsymbol\tdate\tquantity\tstart\tend\tlimit\tcap\r\n"
            "007\tXYZ\t3/15/2024\t1,500\t10:30 AM\t12:00 PM\t$102.50\t8%\r\n"
            "8\tXYZ\t3/15/2024\t-40\topen\tclose\r\n",
            "utf-8-sig",
        ),
        (
            "订单号,代码,日期,买卖,数量,开始时间,结束时间,限价,最大参与率\n"
            f"007,XYZ,20240315,买入,1500,{DAY} 10:30,{DAY} 12:00,102.5,0.08\n"
            "8,XYZ,20240315,卖出,40\n",
            "gbk",
        ),
    ],
)
def test_orders_read_alike_however_they_are_spelled(tmp_path, text, encoding):
    (tmp_path / "other.csv").write_bytes(text.encode(encoding))
    clean, other = (
        read_orders(written(tmp_path, "o.csv", CLEAN)),
        read_orders(tmp_path / "other.csv"),
    )
    assert not other["fault"].any()
    assert other[KEPT].equals(clean[KEPT])
    assert clean.loc[0, ["id", "quantity", "limit", "lot"]].tolist() == ["007", 1500, 102.5, 100]


@pytest.mark.slow
def test_a_dataframe_a_workbook_and_parquet_read_as_their_csv_does(tmp_path):
    clean = read_orders(written(tmp_path, "o.csv", CLEAN))
    frame = pd.read_csv(tmp_path / "o.csv", dtype={"id": str}, parse_dates=["date"])
    frame["start"] = [pd.Timestamp("10:30").time(), None]
    frame.to_excel(tmp_path / "o.xlsx", index=False)
    frame.to_parquet(tmp_path / "o.parquet")
    for source in (frame, frame.set_index("id"), tmp_path / "o.xlsx", tmp_path / "o.parquet"):
        assert read_orders(source)[KEPT].equals(clean[KEPT])


def test_a_brokers_fills_read_as_plain_ones(tmp_path):
    text = (
        "ID,OrderID,Symbol,TradeDate,Time,Side,LastQty,LastPx,Commission,Fees\n"
        '91,007,XYZ,15-Mar-2024,10:45:00,BOT,"1,200",101.25,1,0.5\n'
        "92,007,XYZ,15-Mar-2024,10:46:00,BOT,0,,,\n"
    )
    assert read_fills(written(tmp_path, "b.csv", text)).equals(
        read_fills(written(tmp_path, "f.csv", FILLED))
    )


def test_a_missing_file_is_named_for_what_it_should_hold(tmp_path):
    with pytest.raises(InputError, match=r"none\.csv: no such file.* of orders$"):
        read_orders(tmp_path / "none.csv")


def test_a_column_that_is_not_understood_is_named(tmp_path):
    read = read_orders(written(tmp_path, "o.csv", CLEAN.replace("limit", "lmit")))
    assert "Left out the columns 'lmit'" in read.attrs["notes"][-1]


@pytest.mark.slow
def test_the_bars_settle_whether_the_day_comes_first_or_else_the_option_does(tmp_path):
    def date_of(text, bars, **env):
        file = written(tmp_path, "o.csv", f"{ORDERS}A,XYZ,{text},buy,5")
        return str(desk(bars, file, **env).orders["date"][0].date())

    assert date_of("03/04/2024", four_bars()) == "2024-03-04"
    longer = four_bars().assign(time=lambda bars: bars["time"] + pd.Timedelta(weeks=3))
    longer = pd.concat([four_bars(), longer]).drop_duplicates("time")
    assert date_of("03/04/2024", longer, dayfirst=True) == "2024-04-03"
    with pytest.raises(InputError, match=r"line 2.*env\.dayfirst"):
        date_of("03/04/2024", longer)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,symbol,date,quantity\nA,XYZ,2024-03-15,5", "no column for side"),
        ("symbol,date,side,quantity\nXYZ,2024-03-15,buy,5", "no column for id"),
        ("id,date,side,quantity,quantity\nA,2024-03-15,buy,5,6", "several columns"),
        (ORDERS, "holds no order"),
        ("", "empty"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_by_name(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"orders=.*o\.csv: .*{words}"):
        read_orders(written(tmp_path, "o.csv", text))


@pytest.mark.slow
def test_each_input_is_refused_past_its_limit(tmp_path, monkeypatch):
    many = pd.DataFrame({"id": np.arange(orders.MOST_ORDERS + 1)})
    with pytest.raises(InputError, match="limit of 100,000 rows"):
        read_orders(many)
    monkeypatch.setattr(fills, "MOST_FILLS", 1)
    with pytest.raises(InputError, match="limit of 1 rows"):
        read_fills(written(tmp_path, "f.csv", FILLED + FILLED.splitlines()[1]))
    monkeypatch.setattr("vwap_exp._execution.book.MOST_BARS", 7)
    with pytest.raises(InputError, match="limit of 7 bars"):
        studied(four_bars(), written(tmp_path, "o.csv", CLEAN))


PIECES = [
    *",;\t\n\"' :-./%=\0é買Z",
    "",
    "\r\n",
    "side",
    "time",
    "9" * 30,
    "1e999",
    "-1",
    "0",
    "nan",
]
PIECES += ["24:00", "+08:00", "2024-02-30", "9999-12-31", "0001-01-01", "1710498600", "45366.5"]


def damaged(text, rng):
    for _ in range(rng.randint(1, 4)):
        if rng.random() < 0.5:
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 1, 3, 12]) :]
        else:
            cells = text.split(",")
            cells[rng.randrange(len(cells))] = rng.choice(PIECES + cells)
            text = ",".join(cells)
    return text


@pytest.mark.slow
def test_damaged_files_are_scored_or_refused_and_never_crash(tmp_path):
    bars, seeds, scored = four_bars(), range(48), 0
    for seed in seeds:
        rng = random.Random(seed)
        texts = [damaged(CLEAN, rng), FILLED] if seed % 2 else [CLEAN, damaged(FILLED, rng)]
        files = [written(tmp_path, name, text) for name, text in zip("of", texts, strict=True)]
        try:
            table = studied(bars, None if seed % 4 == 2 else files[0], files[1]).orders
        except InputError:
            continue
        assert (table["filled"] <= table["quantity"]).all(), texts
        assert np.isfinite(table[["quantity", "filled", "vwap"]]).all(axis=None), texts
        scored += 1
    assert scored > len(seeds) / 4
