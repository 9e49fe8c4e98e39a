"""Seeded, so that CI repeats. For a longer search, set VWAP_FUZZ_EXAMPLES to a few thousand."""

import csv
import gzip
import io
import os
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from vwap_exp import InputError

seeded = settings(
    max_examples=int(os.environ.get("VWAP_FUZZ_EXAMPLES", 50)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)

NAMES = [
    {"date": "date", "time": "time", "close": "close", "volume": "volume"},
    {"date": "<DATE>", "time": "<TIME>", "close": "<LAST>", "volume": "<VOL>"},
    {"date": "Trade Date", "time": "Timestamp", "close": "Close (USD)", "volume": "Qty"},
    {"date": "日期", "time": "时间", "close": "收盘价", "volume": "成交量(手)"},
]
DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d %b %Y",
    "%b %d, %Y",
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%H%M", "%H%M%S", "%I:%M %p", "%H:%M:%S.%f"]
MARKS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gbk"]


@st.composite
def bars(draw):
    """Rows of time, close and volume. The first day is past the 12th, which settles date order."""
    time = datetime(draw(st.integers(1995, 2040)), draw(st.integers(1, 12)), 13)
    time += timedelta(minutes=draw(st.integers(0, 15 * 1440)))
    rows = []
    for _ in range(draw(st.integers(1, 6))):
        rows.append((time, draw(st.integers(1, 10**8)) / 100, draw(st.integers(0, 10**10))))
        time += timedelta(minutes=draw(st.integers(1, 3000)))
    return rows


@st.composite
def spelled(draw):
    """Some bars, and the bytes of one way to save them."""
    rows = draw(bars())
    date, clock = draw(st.sampled_from(DATES)), draw(st.sampled_from(CLOCKS))
    stamps = draw(st.sampled_from([{"date": date, "time": clock}, {"time": f"{date} {clock}"}]))
    marks = str.maketrans(dict(zip(".,", draw(st.sampled_from(MARKS)), strict=True)))
    fields = draw(st.permutations([*stamps, "close", "volume"]))
    names = draw(st.sampled_from(NAMES))

    lines = [[names[field] for field in fields]]
    for time, close, volume in rows[:: draw(st.sampled_from([1, -1]))]:
        cells = {field: time.strftime(form) for field, form in stamps.items()}
        cells |= {
            "close": f"{close:,.2f}".translate(marks),
            "volume": f"{volume:,}".translate(marks),
        }
        lines += [[cells[field] for field in fields]] + [[]] * draw(st.integers(0, 1))
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(lines)
    title = draw(st.sampled_from(["", "600000 浦发银行 5分钟线\n", "Export of 2024-01-31\n\n"]))
    footer = draw(st.sampled_from(["", "数据来源:通达信", "\nSource: made up, 2024\n"]))
    return rows, (title + text.getvalue() + footer).encode(draw(st.sampled_from(ENCODINGS)))


def binary_files():
    frame = pd.DataFrame({"time": pd.date_range("2024", periods=3), "close": 1.5, "volume": 7})
    book = io.BytesIO()
    frame.to_excel(book)
    return [
        frame.to_parquet(compression=None),
        gzip.compress(frame.to_csv().encode(), mtime=0),
        book.getvalue(),
    ]


# Random bytes seldom get past the first check, so most inputs are near misses.
PIECES = [
    *',;\t| \n\r"\0-:/.+e$万',
    *("time", "date", "close", "volume", "open", "amount", "Ticker", "tickvol", "Total", "True"),
    *("2024-01-31", "01/02/24", "31 Feb 24", "09:30", "0930", "24:00", " PM", "Z", "+08:00"),
    *("1706691900", "45322.5", "1.5", "1,234", "0", "7", "9" * 30, "nan", "٣", "²", " US/Eastern"),
]
cells = st.lists(st.sampled_from(PIECES), max_size=2).map("".join)
starts = st.sampled_from(["2024-01-31", "1706691900", "45322"]) | cells
rests = st.lists(st.just("5") | cells, min_size=2, max_size=6).map(",".join)
tables = st.builds(
    lambda header, rows: "\n".join([header, *map(",".join, rows)]).encode(),
    st.sampled_from(["", "time,close,volume", "date,time,price,size", "t,c,Volume A,Volume B"]),
    st.lists(st.tuples(starts, rests), max_size=4),
)
binaries = st.sampled_from(binary_files())


@st.composite
def damaged(draw):
    content = draw(spelled().map(lambda pair: pair[1]) | binaries)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        patch = draw(st.binary(max_size=3) | cells.map(str.encode))
        end = start + draw(st.sampled_from([0, len(patch), 5]))
        content = content[:start] + patch + content[end:]
    return content


@pytest.mark.slow
@seeded
@given(saved=spelled(), packed=st.booleans())
def test_any_supported_spelling_reads_back_the_same(read, saved, packed):
    rows, content = saved
    found = read(gzip.compress(content) if packed else content)
    assert list(found.itertuples(index=False, name=None)) == rows


@pytest.mark.slow
@seeded
@given(content=st.binary() | tables | damaged())
def test_any_bytes_end_in_bars_or_in_our_error(read, content):
    try:
        found = read(content)
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert len(found) and found["time"].is_monotonic_increasing
        assert np.isfinite(found.drop(columns="time")).all(axis=None)
        assert (found["close"].notna() & (found["volume"] >= 0)).all()
