"""The same three made-up bars, in the shapes in which APIs and pandas give JSON."""

import json

import pandas as pd
import pyarrow as pa
import pytest

from vwap_exp import InputError
from vwap_exp.data.reading import _json

BARS = pd.DataFrame(
    {
        "time": pd.date_range("2024-01-16 14:30", periods=3, freq="5min", tz="UTC", unit="us"),
        "open": [10.1, 10.25, 10.5],
        "high": [10.3, 10.6, 10.75],
        "low": [10.0, 10.2, 10.4],
        "close": [10.25, 10.5, 10.45],
        "volume": [1200.0, 300.0, 45000.0],
    }
)
T = [int(time.timestamp()) for time in BARS["time"]]
ISO = [f"{time:%FT%TZ}" for time in BARS["time"]]
VALUES = BARS.drop(columns="time").to_dict("list")
SHORT = {name[0]: values for name, values in VALUES.items()}


def rows(times, order="ohlcv"):
    return [list(row) for row in zip(times, *(SHORT[key] for key in order), strict=True)]


def records(times, names="tohlcv", **more):
    return [dict(zip(names, row, strict=True)) | more for row in rows(times)]


SHAPES = {
    "rows": rows([t * 1000 for t in T]),
    "rows under a header": [list(BARS), *rows(ISO)],
    "Bybit": {
        "retCode": 0,
        "result": {"symbol": "X", "list": [[*map(str, r)] for r in rows(T)[::-1]]},
    },
    "Kraken": {"error": [], "result": {"XXBTZUSD": rows(T, "ohlcov"), "last": T[-1]}},
    "Coinbase": rows(T, "lhocv")[::-1],
    "KuCoin": {"code": "200000", "data": rows(T, "ochlv")},
    "Zerodha": {"status": "success", "data": {"candles": rows(ISO)}},
    "Eastmoney": {"data": {"klines": [",".join(map(str, row)) for row in rows(ISO, "ochlv")]}},
    "Polygon": {"ticker": "X", "count": 3, "results": records(T, n=5, flags=[12, 37])},
    "Alpaca": {"bars": {"SPY": records(ISO)}, "next_page_token": None},
    "pages": [{"results": records(T)[:2]}, {"results": records(T)[2:]}, {"results": []}],
    "OANDA": {
        "instrument": "X",
        "candles": [
            {"complete": True, "volume": r.pop("v"), "time": r.pop("t"), "bid": {"c": 9}, "mid": r}
            for r in records(ISO)
        ],
    },
    "Finnhub": {"s": "ok", "t": T, **SHORT},
    "Yahoo": {
        "chart": {
            "result": [
                {
                    "meta": {
                        "symbol": "X",
                        "regularMarketTime": T[-1],
                        "tradingPeriods": [[{"timezone": "EST", "start": T[0], "end": T[2]}]],
                        "validRanges": ["1d", "5d", "max"],
                    },
                    "timestamp": T,
                    "indicators": {"quote": [VALUES]},
                }
            ],
            "error": None,
        }
    },
    "Alpha Vantage": {
        "Meta Data": {"1. Information": "Intraday", "2. Symbol": "X"},
        "Time Series (5min)": {
            r.pop("t"): r
            for r in records(ISO, ["t", *(f"{n}. {name}" for n, name in enumerate(VALUES, 1))])
        },
    },
    "Moscow Exchange": {"candles": {"columns": ["begin", *VALUES], "data": rows(ISO)}},
}
TEXTS = {name: json.dumps(shape, indent=len(name) % 2 or None) for name, shape in SHAPES.items()}
TEXTS |= {
    f"pandas {orient}": BARS.set_index("time").to_json(orient=orient, date_format="iso")
    for orient in ("columns", "index", "split", "table")
}
TEXTS |= {
    "pandas, numbered": BARS.to_json(date_format="iso"),
    "lines of records": "\n".join(map(json.dumps, records(T))),
    "pasted": "// note\n```json\n" + json.dumps(records(T))[:-1] + ",]\n```\n",
    "lines of rows": "\n".join(map(json.dumps, rows(T))),
    "lines of messages": "\n".join(json.dumps({"e": "kline", "k": bar}) for bar in records(T)),
}


@pytest.mark.parametrize("shape", TEXTS)
def test_json_is_read_with_no_option(read, shape):
    assert read(TEXTS[shape]).filter(list(BARS)).equals(BARS)


def test_the_keys_above_several_tables_are_symbols(read):
    text = json.dumps({"bars": {"SPY": records(ISO)[:1], "QQQ": records(ISO)}})
    with pytest.raises(InputError, match="several symbols: 'SPY', 'QQQ'"):
        read(text)
    assert read(text, symbol="qqq").equals(BARS)


def test_zstd_is_unpacked_frame_after_frame(read):
    text = BARS.to_csv(index=False).encode()
    frames = [pa.compress(part, "zstd", asbytes=True) for part in (text[:50], text[50:])]
    assert read(b"".join(frames)).equals(BARS)
    with pytest.raises(InputError, match="cannot be read"):
        read(frames[0] + frames[1][:-9])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXTS["Alpaca"][:-30], "is not JSON"),
        ('{"error": "rate limit"}', "found no rows in the JSON.*rate limit"),
        (json.dumps([*rows(T), [T[0], 1]]), "row 4 does not have the 6 cells"),
        (json.dumps(SHAPES["Finnhub"] | {"v": [1]}), "'t' and 'v' differ in length"),
        ("[" * 100_000, "over the limit of 10 levels"),
    ],
    ids=range(5),
)
def test_damaged_json_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_too_much_json_is_refused(read, monkeypatch):
    monkeypatch.setattr(_json, "MAX_CHARACTERS", 100)
    with pytest.raises(InputError, match="over the limit of 100 characters"):
        read(TEXTS["rows"])
