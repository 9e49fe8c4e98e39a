"""Bars and orders for the tests of parent orders."""

from functools import cache

import numpy as np
import pandas as pd

import vwap_exp
from vwap_exp._api.order_results import OrderResults
from vwap_exp._api.orders import order_settings
from vwap_exp._execution.desk import Desk
from vwap_exp._execution.studies import study
from vwap_exp.data.sample import synthetic_bars

DAY = "2024-03-15"
ORDERS = "id,symbol,date,side,quantity,start,end,limit,max_participation,lot\n"
FILLS = "id,symbol,time,side,quantity,price,fee\n"


@cache
def pretrained():
    return vwap_exp.load_policy("pretrained")


@cache
def _defaults():
    return order_settings(None)["env"]


def desk(bars, orders=None, fills=None, planner=None, live=False, now=None, **env):
    """With no planner, the static curve's figures come first."""
    return Desk(planner, bars, orders, fills, _defaults() | env, live=live, now=now)


def studied(*sources, **env):
    return study(desk(*sources, **env), OrderResults)


def four_bars(symbol="XYZ"):
    """Days from 10:00 to 12:00. The usual volumes are 4:2:1:3, and `DAY`'s are 1:3:2:4."""
    dates = pd.bdate_range(end=DAY, periods=22)
    times = dates.to_numpy()[:, None] + np.arange(600, 720, 30).astype("timedelta64[m]")
    volume = np.vstack([np.tile([4000, 2000, 1000, 3000], (21, 1)), [1000, 3000, 2000, 4000]])
    price = np.tile([100.0, 101, 102, 103], 22)
    columns = {"open": price - 0.5, "high": price + 1, "low": price - 1, "close": price}
    return pd.DataFrame({"time": times.ravel(), **columns, "volume": volume.ravel()}).assign(
        symbol=symbol
    )


def written(folder, name, text):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def random_market(seed):
    """Three symbols of quarter-hour bars, with halts, absent bars and one of fractional volumes."""
    rng, frames = np.random.default_rng(seed), []
    for number, symbol in enumerate(["0042", "THIN", "COIN"]):
        bars = synthetic_bars(24, 3 * seed + number).iloc[::3].assign(symbol=symbol)
        bars["volume"] /= 1000.37 if symbol == "COIN" else 1
        for halt in rng.integers(len(bars) - 75, len(bars) - 6, size=2):
            bars.iloc[halt : halt + rng.integers(1, 5), bars.columns.get_loc("volume")] = 0
        frames.append(bars[(rng.random(len(bars)) > 0.1) | (symbol != "THIN")])
    bars = pd.concat(frames, ignore_index=True)
    if seed % 2:  # stamped at their end
        bars["time"] += pd.Timedelta(minutes=15)
    return bars


def random_orders(bars, seed, count=40):
    rng = np.random.default_rng(seed)
    rows = bars[bars["time"] > bars["time"].max() - pd.Timedelta(hours=32)]
    rows = rows.sample(count, replace=True, random_state=seed).reset_index(drop=True)
    start = 570 + rng.integers(0, 250, count)
    end = np.minimum(start + rng.integers(90, 400, count), 960)
    sign, coin = rng.choice([1, -1], count), rows["symbol"] == "COIN"

    def sometimes(values):
        return pd.Series(values).where(rng.random(count) < 0.5)

    def clock(minutes):
        return pd.Series([f"{each // 60}:{each % 60:02}" for each in minutes])

    columns = {
        "id": [f"{number:03}" for number in range(count)],
        "symbol": rows["symbol"],
        "date": rows["time"].dt.date,
        "side": np.where(sign > 0, "buy", "sell"),
        "quantity": np.rint(10 ** rng.uniform(0, 5, count)) / np.where(coin, 1000, 1),
        "start": sometimes(clock(start)),
        "end": sometimes(clock(end)),
        "limit": sometimes((rows["close"] * (1 + sign * rng.normal(0, 0.003, count))).round(2)),
        "max_participation": sometimes(rng.uniform(0.01, 0.3, count).round(2)),
        "lot": sometimes(rng.choice([1, 7, 100], count) / np.where(coin, 1000, 1)),
    }
    return pd.DataFrame(columns)
