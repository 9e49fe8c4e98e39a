"""Bars from DataFrames, folders and globs, and of many symbols."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from vwap_exp import InputError, read_bars
from vwap_exp.data._symbols import each_symbol, match_symbol
from vwap_exp.data.reading import _folders, _parts


def symbols(source, notes=None, **options):
    return dict(each_symbol(source, [] if notes is None else notes, **options))


def zoned(bars):
    return bars.assign(time=bars["time"].dt.tz_localize("America/Chicago"))


FRAMES = {
    "as read": lambda bars: bars,
    "indexed": lambda bars: bars.set_index("time").rename_axis(None).rename(columns=str.title),
    "zoned": lambda bars: zoned(bars).set_index("time"),
    "filtered": lambda bars: bars.iloc[::-1].set_axis(bars.index * 3 + 25_000),
    "text": lambda bars: bars.astype(str).astype(object),
    "nullable": lambda bars: bars.convert_dtypes(),
    "apart": lambda bars: bars.assign(date=bars["time"].dt.date, time=bars["time"].dt.time),
    "epoch": lambda bars: bars.assign(time=bars["time"].astype("int64") // 1000),
    "unnamed": lambda bars: bars.set_axis(range(6), axis="columns"),
    "yfinance": lambda bars: pd.concat({"SPY": zoned(bars).set_index("time")}, axis=1).swaplevel(
        axis=1
    ),
}


@pytest.mark.parametrize("form", FRAMES)
def test_a_frame_gives_what_its_file_gives_and_is_not_changed(clean, saved, form):
    frame = FRAMES[form](clean(days=1))
    copy = frame.copy(deep=True)
    flat = frame.droplevel(1, axis=1) if frame.columns.nlevels > 1 else frame
    from_file = read_bars(saved(flat.to_csv(index=isinstance(frame.index, pd.DatetimeIndex))))
    bars = read_bars(frame)
    assert_frame_equal(bars, from_file, check_exact=True)
    assert bars.attrs.get("utc_offsets") == from_file.attrs.get("utc_offsets")
    assert list(bars["close"]) == list(clean(days=1)["close"])
    assert_frame_equal(frame, copy)
    assert frame.attrs == {}


def test_bars_that_were_read_are_read_again_as_they_are(clean, saved):
    bars = read_bars(saved(zoned(clean(days=2))[::-1]))
    again = read_bars(bars)
    assert_frame_equal(again, bars, check_exact=True)
    assert again.attrs == bars.attrs


def test_a_bad_cell_of_a_frame_is_named(clean):
    bars = clean(days=1)
    bars.loc[4, "volume"] = None
    with pytest.raises(InputError, match="the DataFrame: row 5, column 'volume'"):
        read_bars(bars)


@pytest.mark.parametrize("source", [None, 5, [], {}, "", pd.DataFrame(), pd.Series([1.0])])
def test_what_holds_no_bars_is_refused(source):
    with pytest.raises(InputError, match=r"not a source of bars|no data rows"):
        read_bars(source)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["dict", "long", "wide", "files", "subfolders", "stated", "daily"])
def test_each_symbol_is_found_however_they_are_held(clean, saved, tmp_path, form):
    own = {"0005": clean(1, days=2), "BRK.B": clean(2, days=2)}
    long = pd.concat([bars.assign(symbol=name) for name, bars in own.items()])
    for name, bars in own.items():
        saved(bars, f"files/{name}.csv")
        saved(bars.assign(symbol=name), f"stated/{name}_2024.csv")
        for date, day in bars.groupby(bars["time"].dt.date):
            saved(day, f"subfolders/{name}/{date}.csv")
    for date, day in long.groupby(long["time"].dt.date):
        saved(day, f"daily/{date:%Y%m%d}.csv")
    wide = pd.concat({name: bars.set_index("time") for name, bars in own.items()}, axis=1)
    source = {"dict": own, "long": long, "wide": wide}.get(form, tmp_path / form)
    found = symbols(source, symbol="all")
    assert list(found) == list(own)
    for name, bars in own.items():
        assert_frame_equal(found[name], bars, check_exact=True)
    assert list(symbols(source, symbol=["brk.b"])) == ["BRK.B"]
    with pytest.raises(InputError, match=r"several symbols: '0005', 'BRK\.B'"):
        read_bars(source)


@pytest.mark.parametrize("pattern", ["", "*.csv"])
def test_files_that_follow_one_another_are_one_series(clean, saved, tmp_path, pattern):
    bars = clean(days=3)
    for name, rows in {"mon": bars[:13], "tue": bars[13:30], "later": bars[26:]}.items():
        saved(rows, f"{name}.csv")
    saved("MIT", "LICENSE")
    read = read_bars(tmp_path / pattern)
    assert_frame_equal(read, bars, check_exact=True)
    assert ("'LICENSE'" in read.attrs["notes"][0]) == (pattern == "")
    assert "tue.csv: Left out 4 rows that the next file has too." in read.attrs["notes"]


@pytest.mark.slow
def test_a_days_file_takes_its_date_or_its_order_from_the_folder(clean, saved, tmp_path):
    bars = clean(days=2, first="2024-04-12")
    for date, day in bars.groupby(bars["time"].dt.date):
        saved(day.assign(time=day["time"].dt.time), f"named/spy_{date}.csv")
        saved(day.assign(time=day["time"].dt.strftime("%d/%m/%Y %X")), f"ordered/{date.day}.csv")
    for folder in ("named", "ordered"):
        assert_frame_equal(read_bars(tmp_path / folder), bars, check_exact=True)


def test_a_bad_file_or_symbol_is_named_and_stops_no_other(clean, saved, tmp_path):
    for name in "AC":
        saved(clean(days=1), f"files/{name}.csv")
    saved(b"\x1f\x8bdamaged", "files/B.csv.gz")
    long = pd.concat([clean(days=1).assign(symbol=name) for name in "ABC"], ignore_index=True)
    long.loc[15, "volume"] = -1
    for source, fault in ((tmp_path / "files", "B.csv.gz: cannot be read"), (long, "B: row 16")):
        notes = []
        assert list(symbols(source, notes, symbol="all")) == ["A", "C"]
        assert fault in notes[-1]
        with pytest.raises(InputError, match=fault):
            symbols(source, symbol=["A", "B"])
        assert list(symbols(source, symbol=["A", "Z"], missing_ok=True)) == ["A"]


@pytest.mark.parametrize("stated", [False, True])
def test_a_folder_is_read_only_as_far_as_it_is_asked(clean, saved, tmp_path, monkeypatch, stated):
    for name in ("AA", "AAB", "CC", "DD"):
        saved(clean(days=1).assign(**{"symbol": name} if stated else {}), f"{name}.csv")
    opened, read_table = [], _parts.read_table
    monkeypatch.setattr(
        _parts,
        "read_table",
        lambda path, *a, **k: opened.append(path.stem) or read_table(path, *a, **k),
    )
    assert next(each_symbol(tmp_path, []))[0] == "AA"
    assert len(opened) <= 2
    opened.clear()
    assert list(symbols(tmp_path, symbol="dd")) == opened == ["DD"]


def test_no_symbol_is_given_twice(clean, saved, tmp_path):
    for name in "AB":
        saved(clean(days=1), f"{name}.csv")
    saved(clean(days=1)[:2].assign(symbol="a"), "fills.csv")
    notes = []
    assert [len(bars) for _, bars in each_symbol(tmp_path, notes)] == [13, 13]
    assert "fills.csv: holds a, as another file does" in notes[0]


def test_too_many_files_are_refused(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(_folders, "MAX_FILES", 2)
    for name in "abc":
        saved("", f"{name}.csv")
    with pytest.raises(InputError, match="over the limit of 2 files"):
        read_bars(tmp_path)


@pytest.mark.parametrize(
    ("wanted", "names", "found"),
    [
        ("000776", ["000510", "776", "000776"], "000776"),
        ("000776", ["000510", "776"], "776"),
        ("000776", ["000510", "00776", "0776"], None),
        (776, ["000776"], "000776"),
        (776, ["000776", "00776"], None),
        (" brk.b", ["BRK.A", "BRK.B"], "BRK.B"),
    ],
)
def test_a_code_never_matches_another_share(wanted, names, found):
    assert match_symbol(wanted, names) == found
