"""Minus signs that mark a direction, and not a value below zero."""

import numpy as np
import pandas as pd

from vwap_exp.data._repairs.known import Known

_PRICES = ["open", "high", "low", "close", "vwap"]


def signed_prices(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """Some vendors mark a price below yesterday's close with a minus."""
    names = [name for name in _PRICES if name in bars]
    if not any((bars[name].to_numpy() < 0).any() for name in names):
        return bars
    prices = bars[names]
    if _outside_range(prices) <= 10 * _outside_range(prices.abs()) and not _leaps(prices["close"]):
        return bars
    known.notes.append("Dropped the signs of the prices, which mark a rise or a fall.")
    return bars.assign(**prices.abs())


def signed_sizes(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """The reader has refused a negative size unless so many are that the sign is a side."""
    if bars["volume"].min() >= 0:
        return bars
    known.notes.append("Dropped the signs of the sizes, which mark a purchase or a sale.")
    return bars.assign(**bars.filter(["volume", "amount"]).abs())


def _outside_range(prices: pd.DataFrame) -> int:
    close = prices["close"]
    return int(((prices.get("high", close) < close) | (close < prices.get("low", close))).sum())


def _leaps(close: pd.Series) -> bool:
    """Whether the sign changes far from zero. A true price passes through it."""
    sizes, flips = close.abs().to_numpy(), np.diff(np.sign(close)) != 0
    if not flips.any() or sizes.min() == 0:
        return False
    tick = np.diff(np.unique(sizes)).min(initial=np.inf)
    return bool(
        tick < 0.02 * sizes.min() and (np.abs(np.diff(np.log(sizes)))[flips] < 0.2).mean() > 0.9
    )
