"""Synthetic five-minute bars of no real market, for examples and tests.

python -m vwap_exp.data.sample synthetic.csv
python -m vwap_exp.data.sample --orders sample
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.checks import check_count
from vwap_exp.data._sample_orders import orders_and_fills
from vwap_exp.files import atomic_write

_BARS = 78  # 09:30 to 16:00
# Each symbol's price and volume, over those of `synthetic_bars`.
_SYMBOLS = {
    "SYNA": (0.5, 4),
    "SYNB": (1.8, 1),
    "SYNC": (0.3, 9),
    "SYND": (1, 2),
    "SYNE": (2.5, 0.3),
}


def synthetic_bars(days: int = 300, seed: int = 0) -> pd.DataFrame:
    """Bars in the form that `read_bars` gives, on weekdays, stamped at their start.

    Volume is a U-shaped profile, times a level that lasts for days, times surprises that last
    for hours, times noise. The price is a random walk that moves more when volume is high.
    """
    check_count("days", days)
    check_count("seed", seed, least=0)
    level_rng, surprise_rng, noise_rng, price_rng, range_rng = np.random.default_rng(seed).spawn(5)
    shape = (days, _BARS)
    clock = np.linspace(0, 1, _BARS)
    profile = 1 + 2.5 * np.exp(-clock / 0.1) + 2 * np.exp((clock - 1) / 0.08)
    level = 0.25 * _persistent(level_rng.normal(size=days), 0.8)
    surprise = 0.45 * _persistent(surprise_rng.normal(size=shape).T, 0.93).T
    activity = profile * np.exp(level[:, None] + surprise + 0.25 * noise_rng.normal(size=shape))

    move = 0.0008 * np.sqrt(activity.ravel())
    close = 100 * np.exp(np.cumsum(move * price_rng.normal(size=move.size)))
    opens = np.append(100, close[:-1])
    above, below = move * close * range_rng.exponential(0.4, size=(move.size, 2)).T
    dates = pd.bdate_range("2023-01-02 09:30", periods=days, normalize=False).to_numpy()
    columns = {
        "time": (dates[:, None] + np.arange(_BARS) * np.timedelta64(5, "m")).ravel(),
        "open": opens.round(2),
        "high": (np.maximum(opens, close) + above).round(2),
        "low": (np.minimum(opens, close) - below).round(2),
        "close": close.round(2),
        "volume": np.ceil(10_000 * activity.ravel()),
    }
    return pd.DataFrame(columns)


def _persistent(shocks: NDArray[np.float64], memory: float) -> NDArray[np.float64]:
    """An AR(1) process of unit variance along the first axis."""
    series = shocks.copy()
    for i in range(1, len(series)):
        series[i] = memory * series[i - 1] + np.sqrt(1 - memory**2) * shocks[i]
    return series


def _desk(days: int = 80, seed: int = 0) -> dict[str, pd.DataFrame]:
    """The bars of several symbols, with orders and fills."""
    check_count("seed", seed, least=0)
    symbols = []
    for number, (symbol, (price, volume)) in enumerate(_SYMBOLS.items()):
        bars = synthetic_bars(days, seed * len(_SYMBOLS) + number).set_index("time")
        bars = (bars * price).round(2).assign(volume=np.ceil(bars["volume"] * volume).astype(int))
        symbols.append(bars.reset_index().assign(symbol=symbol))
    bars = pd.concat(symbols, ignore_index=True)
    orders, fills = orders_and_fills(bars, seed)
    return {"bars": bars, "orders": orders, "fills": fills}


def _write(files: dict[Path, bytes]) -> None:
    """The same sample may be asked for again, but nothing else is ever written over."""
    for path, contents in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == contents):
            raise ValueError(f"{path} exists: delete it, or choose another name")
    for path, contents in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(contents)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m vwap_exp.data.sample", description="Write synthetic five-minute bars."
    )
    parser.add_argument("file", type=Path, help="a new CSV file, such as synthetic.csv")
    parser.add_argument("--days", type=int, default=argparse.SUPPRESS, help="trading days")
    parser.add_argument("--seed", type=int, default=argparse.SUPPRESS, help="a whole number from 0")
    parser.add_argument(
        "--orders",
        action="store_true",
        help="make a folder instead, with bars.csv of five symbols, orders.csv and fills.csv",
    )
    options = vars(parser.parse_args())
    path, with_orders = options.pop("file"), options.pop("orders")
    try:
        if with_orders:
            tables = {path / f"{name}.csv": table for name, table in _desk(**options).items()}
        else:
            bars = synthetic_bars(**options).astype({"volume": int}).assign(symbol="SYNTHETIC")
            tables = {path: bars}
        _write({name: table.to_csv(index=False).encode() for name, table in tables.items()})
    except (ValueError, OSError) as error:
        parser.error(str(error))
    for name, table in tables.items():
        is_bars = "close" in table
        what = f"{table['time'].nunique() // _BARS} days of" if is_bars else f"{len(table):,}"
        print(f"Wrote {what} synthetic {'bars' if is_bars else name.stem} to {name}")


if __name__ == "__main__":
    main()
