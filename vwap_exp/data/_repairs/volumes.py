"""Volumes that are not each row's own count of shares: running totals, and money."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data._repairs.known import Known
from vwap_exp.data.reading.table import option
from vwap_exp.errors import InputError

Array = NDArray[np.float64]

_JUDGED_ROWS = 5000  # The first ones, so that no later row changes how they are read.
_FEWEST_RISES = 12  # Volumes in a random order rise so often in a row once in 6 billion times.
_SHORTEST_RUN = np.timedelta64(2, "h")
_ADVICE = f"Say which with {option('volume', 'running or each')}"


def running_totals(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    notes, told = known.notes, known.volume
    times = bars["time"].to_numpy("datetime64[us]")
    for name in ("volume", "amount") if told != "each" else ():
        if name not in bars:
            continue
        values = bars[name].to_numpy(float)
        first = np.flatnonzero(values[:_JUDGED_ROWS] > 0)  # An idle row may have 0 for its total.
        said = name == "volume" and told == "running"
        if said or _runs(times[first], values[first], notes if name == "volume" else None):
            rows, values = values > 0, values.copy()
            values[rows] = _own(times[rows], values[rows]) if rows.any() else 0
            bars = bars.assign(**{name: values})
            notes.append(
                f"The {name} was a running total: each row's is its rise. "
                "The volume option overrides this."
            )
    return bars


def money(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """Where the volume is money, the shares that it bought at the row's typical price."""
    if known.volume != "money":
        return bars
    price = bars.filter(["high", "low", "close"]).mean(axis="columns").abs()
    known.notes.append(
        "The volume was money, and was divided by the price. The volume option overrides this."
    )
    shares = (bars["volume"] / price.where(price > 0)).fillna(0)
    return bars.assign(volume=shares).drop(columns="amount", errors="ignore")


def _runs(times: NDArray[np.datetime64], totals: Array, notes: list[str] | None) -> bool:
    """Whether the values only rise, but for a fresh start from little after some hours.

    With `notes`, a doubt is noted, and a strong one refused.
    """
    steps = np.diff(totals)
    rises, falls = int((steps > 0).sum()), np.flatnonzero(steps < 0) + 1
    if rises < max(_FEWEST_RISES, 2.5 * len(falls)):
        return False
    fresh = _restarts(times, totals)[falls]
    restarts, dips = falls[fresh], falls[~fresh]
    if (np.diff(times[restarts]) < _SHORTEST_RUN).any():
        return False
    if len(restarts):
        runs = np.median(totals[restarts] / totals[restarts - 1]) <= 0.5
    else:  # Equal steps alone could be a count of the rows.
        runs = totals[-1] > 2 * totals[0] and np.ptp(steps) > 0
    if runs and not len(dips):
        return True
    if notes is not None and runs and rises > 30 * len(dips):
        time = pd.Timestamp(times[dips[0]])
        raise InputError(f"the volume is like a running total, but falls at {time}. {_ADVICE}")
    if notes is not None and rises > 30 * (1 + len(falls)):
        notes.append(f"The volume almost never falls: it may be a running total. {_ADVICE}.")
    return False


def _restarts(times: NDArray[np.datetime64], totals: Array) -> NDArray[np.bool_]:
    """The rows at which a total starts afresh: it falls by half, or falls over a pause."""
    gaps = np.diff(times) / np.timedelta64(1, "m")
    paused = gaps > max(30, 1.5 * np.median(gaps) if len(gaps) else 0)
    fresh = (totals[1:] < totals[:-1]) & (paused | (totals[1:] <= totals[:-1] / 2))
    # One day's first bar may exceed the whole of the day before.
    nights = np.diff(times.astype("datetime64[D]")).astype(bool)
    if fresh[nights].sum() > nights.sum() / 2:
        fresh |= nights
    return np.append(True, fresh)


def _own(times: NDArray[np.datetime64], totals: Array) -> Array:
    """A total that dips, as after a cancelled trade, adds nothing until it has recovered."""
    restarts = _restarts(times, totals)
    highest = pd.Series(totals).groupby(restarts.cumsum()).cummax().to_numpy()
    own = np.where(restarts, highest, np.diff(highest, prepend=0))
    # Differences of decimals leave dust in the digits that the totals could not hold.
    return own.round(14 - int(np.log10(max(highest.max(), 1))))
