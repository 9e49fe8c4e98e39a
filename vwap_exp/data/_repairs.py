"""What is mended in a series once its cells are read, in order. Each repair adds its own note.

What needs the trading day is found later: splits in `_splits`, and short days in `short_days`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vwap_exp.data._repeats import busiest_contracts, without_repeats
from vwap_exp.data._volumes import in_shares, without_running_totals
from vwap_exp.data.reading._parts import Options, Part
from vwap_exp.data.reading.columns import VALUES
from vwap_exp.data.reading.nights import _redate_sorted, redate_nights

_PRICES = ["open", "high", "low", "close", "vwap"]


@dataclass(frozen=True)
class Known:
    """What a repair knows beside the rows."""

    notes: list[str]
    barred: bool  # Whether the rows are bars, and not single trades.
    volume: str | None  # What the option, or else the column's name, says that it holds.


def repaired(part: Part, options: Options) -> pd.DataFrame:
    """The bars in the form that `read_bars` gives."""
    bars = part.bars.reset_index(drop=True)
    known = Known(
        list(part.notes), part.barred, options.volume or ("money" if part.money else None)
    )
    for repair in REPAIRS:
        bars = repair(bars, known)
    bars = bars.filter(["time", *VALUES]).reset_index(drop=True)
    bars.attrs = {"notes": list(dict.fromkeys(known.notes))}
    if part.offsets:
        bars.attrs["utc_offsets"] = part.offsets
    return bars


def _signed_prices(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """Some vendors mark a price below yesterday's with a minus. A true one passes through zero."""
    names = [name for name in _PRICES if name in bars]
    if not any((bars[name].to_numpy() < 0).any() for name in names):
        return bars
    prices = bars[names]
    if {"high", "low"} <= set(names):
        signed, sized = (
            (p["high"] < p["close"]) | (p["close"] < p["low"]) for p in (prices, prices.abs())
        )
        marks = signed.sum() > 10 * sized.sum()
    else:
        marks = False
    close = bars["close"].to_numpy()
    sizes, flips = np.abs(close), close[1:] * close[:-1] < 0
    if flips.any() and sizes.min() > 0:
        ticks = np.diff(np.unique(sizes))
        fine = ticks.min(initial=np.inf) < 0.02 * sizes.min()
        marks |= fine and (np.abs(np.diff(np.log(sizes)))[flips] < 0.2).mean() > 0.9
    if not marks:
        return bars
    known.notes.append("Dropped the signs of the prices, which mark a rise or a fall.")
    return bars.assign(**prices.abs())


def _signed_sizes(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """The reader has refused a negative size unless so many are that the sign is a side."""
    if bars["volume"].min() >= 0:
        return bars
    known.notes.append("Dropped the signs of the sizes, which mark a purchase or a sale.")
    return bars.assign(**bars.filter(["volume", "amount"]).abs())


def _newest_first(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """Sorting alone would leave the trades of one instant backwards."""
    if bars["time"].is_monotonic_increasing:
        return bars
    steps = bars["time"].diff()
    if (steps < pd.Timedelta(0)).sum() <= (steps > pd.Timedelta(0)).sum():
        return bars
    known.notes.append("Reversed the rows, which ran from newest to oldest.")
    if not known.barred:
        return bars.iloc[::-1]
    # Such a file does not show which of a bar's rows came later, but a bar only grows.
    return bars.iloc[np.lexsort((bars["volume"], -(steps != pd.Timedelta(0)).cumsum()))]


def _nights(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    if bars["time"].is_monotonic_increasing:
        return bars
    return bars.assign(time=redate_nights(bars["time"], known.notes))


def _disorder(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    if bars["time"].is_monotonic_increasing:
        return bars
    known.notes.append("Sorted the rows, which were not in time order.")
    return bars.sort_values("time", kind="stable")


def _sorted_nights(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    return _redate_sorted(bars, known.notes)


def _contracts(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    return busiest_contracts(bars, known.notes) if "contract" in bars else bars


def _repeats(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    return without_repeats(bars, known.notes, barred=known.barred)


def _running_totals(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    return without_running_totals(bars, known.notes, known.volume)


def _money(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    return in_shares(bars, known.notes) if known.volume == "money" else bars


REPAIRS = (
    _signed_prices,
    _signed_sizes,
    _newest_first,
    _nights,
    _disorder,
    _contracts,
    _sorted_nights,
    _repeats,
    _running_totals,
    _money,
)
