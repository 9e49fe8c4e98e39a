"""How well are parts of a day planned, and how do live steps and long files of orders scale?

    VWAP_DATA_DIR=FOLDER python benchmarks/orders.py [windows] [live] [growth]

`windows` trains the default policy on the `us` panel, and backtests random windows of one to four
hours on its test dates. Times are CPU seconds, the least of several tries.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from tables import show

import vwap_exp
from vwap_exp.data.sample import synthetic_bars

WINDOWS_A_DAY = 4


def random_orders(days: pd.DataFrame, quantity: int = 100_000) -> pd.DataFrame:
    """For each row of symbol and date, an order of one to four hours between 09:30 and 16:00."""
    rng = np.random.default_rng(0)
    bars = rng.integers(12, 49, len(days))
    first = rng.integers(78 - bars + 1)
    start, end = (
        (pd.Timestamp("09:30") + pd.to_timedelta(5 * bar, unit="min")).strftime("%H:%M")
        for bar in (first, first + bars)
    )
    side = rng.choice(["buy", "sell"], len(days))
    return days.assign(id=range(len(days)), side=side, quantity=quantity, start=start, end=end)


def windows() -> None:
    panel = Path(os.environ["VWAP_DATA_DIR"], "us")
    run = vwap_exp.train({"env": "bars", "env.path": panel})
    days = run.tables["backtest_days"][["symbol", "date"]].drop_duplicates()
    orders = random_orders(pd.concat([days] * WINDOWS_A_DAY, ignore_index=True))
    rows = {}
    for name, policy in (("trained", run.policy), ("pretrained", "pretrained")):
        for minutes in (15, 0):
            details = vwap_exp.backtest(policy, panel, orders, {"env.catch_up": minutes}).details
            squares = details.set_index("symbol")[["gap", "static_curve_gap", "twap_gap"]] ** 2
            gaps = squares.groupby("symbol").mean() ** 0.5
            ratios = gaps.div(gaps.pop("static_curve_gap"), axis=0)
            rows[name, minutes] = {
                "orders": len(details),
                "curve's gap": squares["static_curve_gap"].mean() ** 0.5,
                "policy": ratios["gap"].mean(),
                "worst symbol": ratios["gap"].max(),
                "twap": ratios["twap_gap"].mean(),
            }
    table = pd.DataFrame(rows).T.rename_axis(["policy", "catch_up"])
    show("The gap over the static curve's, as a mean over symbols", table)


def live() -> None:
    """Each order has a symbol of its own."""
    bars, seconds = synthetic_bars(26), {}
    today, volumes = bars["time"].iloc[-1].date(), bars["volume"].tail(78)
    for count in (1, 500):
        names = [f"S{number}" for number in range(count)]
        orders = pd.DataFrame({"id": names, "symbol": names, "date": today, "side": "buy"})
        earlier = dict.fromkeys(names, bars.iloc[:-78])
        executor = vwap_exp.LiveExecutor("pretrained", earlier, orders.assign(quantity=10_000))
        start = time.process_time()
        for volume in volumes:
            children = executor.next_orders()
            executor.record(dict.fromkeys(names, volume), children.set_index("id")["order"])
        seconds[count] = (time.process_time() - start) / len(volumes)
        assert (executor.progress["unfilled"] == 0).all()
    table = pd.DataFrame({"ms": 1000 * pd.Series(seconds)}).rename_axis("orders")
    show("A live step, as the mean over a day", table.assign(ratio=table["ms"] / table["ms"][1]))


def growth() -> None:
    """From files to the page, on the same bars."""
    bars = {f"S{seed}": synthetic_bars(60, seed) for seed in range(10)}
    dates = bars["S0"]["time"].dt.date.unique()[20:]
    days = pd.MultiIndex.from_product([bars, dates], names=["symbol", "date"]).to_frame(index=False)
    policy, rows = vwap_exp.load_policy("pretrained"), {}
    with tempfile.TemporaryDirectory() as scratch:
        orders, out = Path(scratch, "given.csv"), Path(scratch, "out")
        calls = {
            "backtest": lambda: vwap_exp.backtest(policy, bars, orders).save(out, overwrite=True),
            "tca": lambda: vwap_exp.tca(out / "children.csv", bars, orders, policy=policy).save(
                Path(scratch, "tca"), overwrite=True
            ),
        }
        for count in (200, 2000, 20_000):
            random_orders(days.sample(count, replace=True, random_state=0)).to_csv(
                orders, index=False
            )
            rows[count] = {name: least_time(call) for name, call in calls.items()}
            rows[count]["fills"] = int((pd.read_csv(out / "children.csv")["quantity"] > 0).sum())
    table = pd.DataFrame(rows).T.rename_axis("orders")
    show("Seconds", table.join((table / table.shift()).add_suffix(" ratio")))


def least_time(call: Callable[[], object], tries: int = 2) -> float:
    seconds = []
    for _ in range(tries):
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    return min(seconds)


if __name__ == "__main__":
    sections = {"windows": windows, "live": live, "growth": growth}
    parser = argparse.ArgumentParser(description="Measure parent orders' accuracy and speed.")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    chosen = parser.parse_args().sections or list(sections)
    if set(chosen) - set(sections) or ("windows" in chosen and "VWAP_DATA_DIR" not in os.environ):
        parser.error(f"choose from {', '.join(sections)}; windows needs VWAP_DATA_DIR")
    for name in chosen:
        sections[name]()
