"""The price at which each row's volume traded."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]

_FIRST_ROWS = 200  # that traded. They settle the multiplier, so that no later row can change it.
_STRAY = 0.01  # How far an average may lie outside its bar, as odd lots and rounded volumes put it.


def traded_prices(bars: pd.DataFrame) -> tuple[Array, str]:
    """Amount over volume, else the vendor's VWAP, else the typical price, else the close.

    Each row takes the first of these that it has, and that lies near its range. The text names
    the one that most rows took, unless that is the close.
    """
    close, volume = bars["close"].to_numpy(float), bars["volume"].to_numpy(float)
    high, low = (np.asarray(bars.get(name, np.nan), float) for name in ("high", "low"))
    ranged = (low <= close) & (close <= high) & ((low != 0) | (close == 0))
    typical = np.where(ranged, close + (high + low - 2 * close) / 3, close)
    width = np.where(ranged, high - low, np.abs(np.diff(close, prepend=close[0])))

    sources = {"(high + low + close)/3": np.where(ranged, typical, np.nan)}
    if "vwap" in bars:
        sources["the file's VWAP"] = bars["vwap"].to_numpy(float)
    if "amount" in bars:
        average = bars["amount"].to_numpy(float) / np.where(volume > 0, volume, np.nan)
        if multiplier := _multiplier(average, typical, width):
            times = f" × {multiplier:,.10g}" * (multiplier != 1)
            sources[f"amount / (volume{times})" if times else "amount / volume"] = (
                average / multiplier
            )
    price, source = close, ""
    for name, prices in sources.items():
        sound = np.abs(prices - typical) <= width + _STRAY * np.abs(typical)
        price = np.where(sound, prices, price)
        source = name if sound.sum() > (volume > 0).sum() / 2 else source
    return price, source


def _multiplier(average: Array, typical: Array, width: Array) -> float | None:
    """The round number of units in a lot or a contract, times the unit of the amount."""
    rows = np.flatnonzero(average * typical > 0)[:_FIRST_ROWS]
    if not len(rows):
        return None
    ratio = float(np.median(average[rows] / typical[rows]))
    allowed = max(float(np.median(width[rows] / np.abs(typical[rows]))), 0.002)
    for digits in (1, 2, 3):
        multiplier = float(f"{ratio:.{digits}g}")
        # 125 is a contract's size, and 1.09 an exchange rate.
        if abs(ratio / multiplier - 1) <= allowed and (digits < 3 or f"{ratio:.2e}"[3] == "5"):
            return multiplier
    return None
