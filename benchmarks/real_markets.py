"""How does each learner do on the public bar files, beside the static curve and the regression?

Every run has the default settings. `--windows DAYS` instead trains on stretches of that many days,
cut from before each file's test days, to show how often a short file does worse than its curve.

    VWAP_DATA_DIR=FOLDER python benchmarks/real_markets.py [--algos ml_ac sac] [--windows 60]
"""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from accuracy import PAPER_LEARNERS
from tables import show

import vwap_exp
from vwap_exp.data.days import load_days, split_days

# Each file, and its env.start: the volume of these futures collapsed in late 2015.
FILES = {
    "cn_if_5m_wondertrader": "2017-01-01",
    "in_hdfclife_5m": None,
    "crypto_btcusdt_1h_binance": None,
    "us_spy_5m_yfinance": None,
    "cn_600977_5m": None,
    "us_spy_1m_ninjatrader": None,
    "us_fds_1m_semicolon": None,
}


def measure(path: Path, algo: str, start: object, end: object = None) -> dict[str, float]:
    """The curve's gap and slippage RMSE, and the others' as ratios to them."""
    env = {"env": "bars", "env.path": path, "env.start": start, "env.end": end}
    metrics = vwap_exp.train(env | {"algo": algo}).metrics
    row = {key: metrics[key] for key in ("trust", "gap_difference_low", "gap_difference_high")}
    for short, key in (("gap", "gap"), ("rmse", "slippage_rmse_bp")):
        row[f"curve {short}"] = curve = metrics[f"{key}_static_curve"]
        for policy in ("learned", "regression"):
            row[f"{policy} {short}"] = metrics[f"{key}_{policy}"] / curve
    return row


def periods(path: Path, start: str | None, length: int | None) -> Iterator[tuple[object, object]]:
    if length is None:
        yield start, None
        return
    train, validation, _ = split_days(load_days(path, start=start), test_fraction=0.3)
    dates = [*train.dates, *validation.dates]
    yield from zip(dates[::length], dates[length - 1 :: length], strict=False)


def main() -> None:
    parser = argparse.ArgumentParser(description="Train and backtest on the public bar files.")
    parser.add_argument("--algos", nargs="+", default=[*PAPER_LEARNERS, "sac"])
    parser.add_argument("--files", nargs="+", default=FILES, choices=FILES)
    parser.add_argument("--windows", type=int, metavar="DAYS")
    options = parser.parse_args()
    if "VWAP_DATA_DIR" not in os.environ:
        parser.error("set VWAP_DATA_DIR to the folder of the files in docs/real-markets.md")
    for name in options.files:
        path = Path(os.environ["VWAP_DATA_DIR"], f"{name}.csv")
        rows = [
            {"algo": algo, "start": start} | measure(path, algo, start, end)
            for start, end in periods(path, FILES[name], options.windows)
            for algo in options.algos
        ]
        show(name, pd.DataFrame(rows))


if __name__ == "__main__":
    main()
