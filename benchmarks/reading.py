"""Time `read_bars` against `pandas.read_csv` plus date parsing, and see how it grows with size.

Run `python benchmarks/reading.py`, or give it another checkout to time the two side by side, or
`--symbols` to see how a folder's cost grows.

Every figure is a ratio of two measurements from the same run.
Times are CPU times, the least of several turns.
"""

import argparse
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from vwap_exp import read_bars
from vwap_exp.data._symbols import each_symbol
from vwap_exp.data.days import trading_days
from vwap_exp.data.sample import synthetic_bars

ROWS = 1_000_000
USUAL_ROWS = 100_000  # A year of one-minute bars.
TURNS = 3
# Reads each file that it is told, with the package of the folder that it runs in.
READER = """
import sys, time
from vwap_exp import read_bars
for path in sys.stdin:
    start = time.process_time()
    read_bars(path.strip())
    print(time.process_time() - start, flush=True)
"""

# For each form: its time columns, how it is saved, and how pandas parses its times when told.
FORMS = {
    "ISO times": (
        lambda times: {"time": times},
        {},
        lambda frame: pd.to_datetime(frame["time"]),
    ),
    "UTC offsets": (
        lambda times: {"time": times.astype(str) + "+08:00"},
        {},
        lambda frame: pd.to_datetime(frame["time"], utc=True),
    ),
    "date and time apart": (
        lambda times: {"date": times.strftime("%Y/%m/%d"), "time": times.strftime("%H:%M:%S")},
        {},
        lambda frame: pd.to_datetime(frame["date"] + " " + frame["time"]),
    ),
    "date and time apart, to the millisecond": (
        lambda times: {
            "date": times.strftime("%Y-%m-%d"),
            "time": (times + pd.to_timedelta(times.day_of_year, "ms")).astype(str).str[11:],
        },
        {},
        lambda frame: pd.to_datetime(frame["date"] + " " + frame["time"]),
    ),
    "day first, decimal commas": (
        lambda times: {"time": times.strftime("%d.%m.%Y %H:%M")},
        {"sep": ";", "decimal": ","},
        lambda frame: pd.to_datetime(frame["time"], format="%d.%m.%Y %H:%M"),
    ),
    "epoch milliseconds": (
        lambda times: {"time": times.as_unit("ms").astype("int64")},
        {},
        lambda frame: pd.to_datetime(frame["time"], unit="ms", utc=True),
    ),
}


def write(path: Path, form: str, rows: int) -> None:
    stamp, dialect, _ = FORMS[form]
    random = np.random.default_rng(0)
    close = 100 * np.exp(np.cumsum(random.normal(0, 3e-4, rows)))
    prices = {"open": close, "high": close + 0.05, "low": close - 0.05, "close": close}
    times = stamp(pd.date_range("2020-01-01", periods=rows, freq="min"))
    frame = pd.DataFrame({**times, **prices, "volume": random.integers(0, 100_000, rows)})
    frame.round(dict.fromkeys(prices, 2)).to_csv(path, index=False, **dialect)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def against_pandas(path: Path, form: str) -> float:
    _, dialect, parse = FORMS[form]
    turns = [
        (seconds(lambda: read_bars(path)), seconds(lambda: parse(pd.read_csv(path, **dialect))))
        for _ in range(TURNS)
    ]
    ours, theirs = np.min(turns, axis=0)
    return ours / theirs


def cost(path: Path, small: Path) -> tuple[float, float]:
    """CPU time, and the rise in peak memory over a process that has read a small file."""
    read_bars(small)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    first = seconds(lambda: read_bars(path))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return min(first, *(seconds(lambda: read_bars(path)) for _ in range(TURNS - 1))), memory


def side_by_side(other: Path) -> None:
    """This checkout's time over another's, in turns, each in a process of its own."""
    readers = [
        subprocess.Popen(
            [sys.executable, "-c", READER],
            cwd=checkout,
            env=os.environ | {"PYTHONPATH": str(checkout)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for checkout in (Path(__file__).resolve().parents[1], other.resolve())
    ]

    def turn(reader: subprocess.Popen[str], path: Path) -> float:
        print(path, file=reader.stdin, flush=True)
        return float(reader.stdout.readline())

    with readers[0], readers[1], tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bars.csv")
        for form in FORMS:
            write(path, form, ROWS)
            turns = [[turn(reader, path) for reader in readers] for _ in range(2 * TURNS)]
            ours, theirs = np.min(turns, axis=0)
            print(f"{ROWS:,} rows, {form}: {ours / theirs:.2f} times the other checkout's time")


def many_symbols() -> None:
    """Cut each file of a folder into days, as training does, and keep none."""
    text = synthetic_bars(60).to_csv(index=False)
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (100, 1000):
            for number in range(count):
                Path(folder, f"{number:06}.csv").write_text(text)
            took = seconds(lambda: [len(trading_days(b)) for _, b in each_symbol(folder, [])])
            costs.append((took, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
    slower, larger = np.divide(costs[1], costs[0])
    print(f"Ten times 100 symbols: {slower:.1f} times the time, {larger:.2f} the peak memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, nargs="?", help="another one, to compare with")
    parser.add_argument("--symbols", action="store_true", help="time a folder of many symbols")
    options = parser.parse_args()
    if options.checkout:
        side_by_side(options.checkout)
    elif options.symbols:
        many_symbols()
    else:
        against_pandas_and_size()


def against_pandas_and_size() -> None:
    # A process inherits its parent's peak memory, so this one starts before anything is large.
    with (
        multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool,
        tempfile.TemporaryDirectory() as folder,
    ):
        path, small = Path(folder, "bars.csv"), Path(folder, "small.csv")
        for form in FORMS:
            write(path, form, ROWS)
            print(f"{ROWS:,} rows, {form}: {against_pandas(path, form):.2f} times pandas' time")
        write(small, "ISO times", 100)
        costs = []
        for rows in (USUAL_ROWS, 10 * USUAL_ROWS):
            write(path, "ISO times", rows)
            costs.append(pool.apply(cost, (path, small)))
        slower, larger = np.divide(costs[1], costs[0])
        print(
            f"Ten times {USUAL_ROWS:,} rows: {slower:.1f} times the time, {larger:.1f} the memory"
        )


if __name__ == "__main__":
    main()
