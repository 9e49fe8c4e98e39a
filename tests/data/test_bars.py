import os
from pathlib import Path

import pandas as pd
import pytest

from vwap_exp import InputError, read_bars

PUBLIC = {
    "cn_if_5m_wondertrader": (
        68145,
        "2014-01-02 09:35",
        "2019-10-31 15:00",
        425443300,
        3423.150546,
    ),
    "cn_600977_5m": (2500, "2024-06-18 11:15", "2024-08-29 11:30", 3175911, 10.533103),
    "in_hdfclife_5m": (44255, "2017-11-17 09:40", "2020-04-15 14:15", 1776080196, 468.168164),
    "us_spy_5m_yfinance": (11301, "2025-06-04 08:00Z", "2025-08-28 23:55Z", 3798624494, 622.429337),
    "us_fds_1m_semicolon": (42127, "2024-01-02 14:30Z", "2024-12-31 21:00Z", 46065646, 445.622593),
    "us_spy_1m_ninjatrader": (
        17577,
        "2011-03-01 09:01",
        "2011-03-31 23:59",
        4115017056,
        130.249577,
    ),
    "crypto_btcusdt_1h_binance": (
        2158,
        "2021-01-01 00:00Z",
        "2021-03-31 23:00Z",
        8055890.327624,
        43357.497772,
    ),
    "ru_sber_ticks_finam": (
        33567,
        "2016-10-27 09:59:43",
        "2016-10-27 18:49:23",
        28739200,
        150.559534,
    ),
}
TRADES = ["2024-01-02 09:30:00,1,10", "2024-01-02 09:30:00,2,20", "2024-01-02 09:30:01,3,30"]


def save(path, rows, header="time,price,size"):
    path.write_text("\n".join([header, *rows]))
    return path


@pytest.mark.slow
@pytest.mark.skipif("VWAP_DATA_DIR" not in os.environ, reason="needs VWAP_DATA_DIR")
@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_file_gives_its_known_totals(name):
    rows, first, last, volume, vwap = PUBLIC[name]
    bars = read_bars(Path(os.environ["VWAP_DATA_DIR"], f"{name}.csv"))
    assert bars.index.equals(pd.RangeIndex(rows))
    assert list(bars["time"].iloc[[0, -1]]) == [pd.Timestamp(first), pd.Timestamp(last)]
    assert bars["volume"].sum() == pytest.approx(volume, rel=1e-12)
    assert bars["close"] @ bars["volume"] / volume == pytest.approx(vwap, abs=1e-6)


def test_a_clean_file_has_plain_types_and_no_notes(tmp_path):
    bars = read_bars(save(tmp_path / "a.csv", TRADES))
    types = {"time": "datetime64[us]", "close": "float64", "volume": "float64"}
    assert bars.dtypes.astype(str).to_dict() == types
    assert bars.attrs == {"notes": []}
    bars.loc[0, ["close", "volume"]] = 5.0
    assert bars["close"][0] == 5


def test_trades_listed_newest_first_come_back_in_true_order(tmp_path):
    bars = read_bars(save(tmp_path / "a.csv", TRADES[::-1]))
    assert list(bars["close"]) == [1, 2, 3]
    assert "Reversed" in bars.attrs["notes"][0]


def test_sorting_keeps_the_order_of_equal_times(tmp_path):
    bars = read_bars(save(tmp_path / "a.csv", [TRADES[2], *TRADES[:2], "2024-01-03 09:30,4,5"]))
    assert list(bars["close"]) == [1, 2, 3, 4]
    assert isinstance(bars.index, pd.RangeIndex)
    assert "Sorted" in bars.attrs["notes"][0]


def test_repeated_bars_are_kept_and_noted(tmp_path):
    rows = [row + ",1" for row in TRADES]
    bars = read_bars(save(tmp_path / "a.csv", rows, "time,close,volume,open"))
    assert len(bars) == 3
    assert "repeat a time" in bars.attrs["notes"][0]


def test_a_running_total_of_volume_is_noted(tmp_path):
    rows = [f"2024-01-02 09:{minute:02},1,{minute * 7}" for minute in range(60)]
    assert "running total" in read_bars(save(tmp_path / "a.csv", rows)).attrs["notes"][0]


def test_a_path_may_start_with_a_tilde_and_hold_any_characters(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    save(tmp_path / "lr=0.1 (副本).CSV", TRADES)
    assert len(read_bars("~/lr=0.1 (副本).CSV")) == 3


@pytest.mark.parametrize(("name", "cause"), [("gone.csv", "no such file"), (".", "holds no file")])
def test_a_path_that_is_no_file_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause) as error:
        read_bars(tmp_path / name)
    assert str(tmp_path / name) in str(error.value)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dayfirst": "yes"}, "true or false"),
        ({"decimal": ";"}, "point, comma"),
        ({"encoding": "klingon"}, "not a text encoding"),
        ({"encoding": "hex"}, "not a text encoding"),
        ({"sheet": "Data"}, "not a workbook"),
        ({"symbol": "SPY"}, "no symbol column"),
        ({"columns": "close"}, "neither a mapping nor a list"),
        ({"columns": {"cloze": 2}}, "not 'cloze'"),
        ({"columns": {"close": 4}}, "'time', 'price', 'size'"),
        ({"columns": list("abcd")}, "4 names for 3 columns"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read_bars(save(tmp_path / "a.csv", TRADES), **options)
