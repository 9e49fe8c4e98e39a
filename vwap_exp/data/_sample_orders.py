"""Made-up parent orders on some bars, and the fills of a made-up broker."""

import numpy as np
import pandas as pd

ORDERS = 200

_DAYS = 20  # the last ones, on which the orders fall
_BAR = pd.Timedelta(minutes=5)
_LOT = 100
_FEE = 0.002  # a share


def orders_and_fills(bars: pd.DataFrame, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`bars` are of five minutes, with a symbol column."""
    rng = np.random.default_rng([seed, ORDERS])
    days = [day for _, day in bars.groupby([bars["time"].dt.date, "symbol"])]
    days = days[-_DAYS * bars["symbol"].nunique() :]
    orders, fills = [], []
    for number, at in enumerate(np.sort(rng.integers(len(days), size=ORDERS)), 1):
        day = days[at]
        length = len(day) if rng.random() < 0.15 else 3 * rng.integers(4, 17)
        window = day.iloc[3 * rng.integers((len(day) - length) // 3 + 1) :].head(length)
        orders.append(_order(f"{number:04}", window, rng))
        fills.append(_fills(orders[-1], window, rng))
    return pd.DataFrame(orders), pd.concat(fills).sort_values("time", kind="stable")


def _order(name: str, window: pd.DataFrame, rng: np.random.Generator) -> dict:
    first, sign = window.iloc[0], rng.choice([1, -1])
    share = np.exp(rng.uniform(np.log(0.004), np.log(0.11)))
    limit = round(first["open"] * (1 + sign * rng.uniform(0.002, 0.015)), 2)
    return {
        "id": name,
        "symbol": first["symbol"],
        "date": first["time"].date(),
        "side": "buy" if sign > 0 else "sell",
        "quantity": _LOT * int(np.ceil(share * window["volume"].sum() / _LOT)),
        "start": f"{first['time']:%H:%M}",
        "end": f"{window['time'].iloc[-1] + _BAR:%H:%M}",
        "limit": limit if rng.random() < 0.2 else np.nan,
        "max_participation": rng.choice([0.08, 0.15]) if rng.random() < 0.3 else np.nan,
    }


def _fills(order: dict, window: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The broker goes by the clock, a little early, pays a little, and never catches up."""
    sign, bars = 1 if order["side"] == "buy" else -1, len(window)
    pace = np.cumsum(np.linspace(1.3, 0.7, bars) * rng.lognormal(0, 0.3, bars))
    size = np.diff(np.rint(order["quantity"] * pace / pace[-1]), prepend=0)
    size = np.fmin(size, np.floor(order["max_participation"] * window["volume"]))
    typical = window[["high", "low", "close"]].mean(axis=1)
    price = typical * (1 + sign * rng.normal(1.5e-4, 2e-4, bars))
    fills = {
        "id": order["id"],
        "symbol": order["symbol"],
        "time": window["time"] + pd.to_timedelta(rng.integers(_BAR.seconds, size=bars), unit="s"),
        "side": order["side"],
        "quantity": size.astype(int),
        "price": price.clip(window["low"], window["high"]).round(2),
        "fee": (_FEE * size).round(2),
    }
    table = pd.DataFrame(fills)
    return table[(size > 0) & ~(sign * (table["price"] - order["limit"]) > 0)]
