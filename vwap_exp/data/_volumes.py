"""Volumes that are not each row's own count of shares: running totals, and money."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data.reading.table import option
from vwap_exp.errors import InputError

Array = NDArray[np.float64]

_JUDGED_ROWS = 5000  # The first ones, so that no later row changes how they are read.
_FEWEST_RISES = 12  # Volumes in a random order rise so often in a row once in 6 billion times.
_SHORTEST_RUN = np.timedelta64(2, "h")
_ADVICE = f"Say which with {option('volume', 'running or each')}"


def without_running_totals(bars: pd.DataFrame, notes: list[str], told: str | None) -> pd.DataFrame:
    times = bars["time"].to_numpy("datetime64[us]")
    for name in ("volume", "amount"):
        if name not in bars or told == "each":
            continue
        totals = bars[name].to_numpy(float)
        said = name == "volume" and told == "running"
        if said or _runs(times[:_JUDGED_ROWS], totals[:_JUDGED_ROWS], name, notes):
            bars = bars.assign(**{name: _own(times, totals)})
            notes.append(
                f"The {name} was a running total: each row's is its rise. "
                "The volume option overrides this."
            )
    return bars


def in_shares(bars: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Where the volume is money, the shares that it bought at the row's typical price."""
    price = bars.filter(["high", "low", "close"]).mean(axis="columns").abs()
    notes.append(
        "The volume was money, and was divided by the price. The volume option overrides this."
    )
    shares = (bars["volume"] / price.where(price > 0)).fillna(0)
    return bars.assign(volume=shares).drop(columns="amount", errors="ignore")


def _runs(times: NDArray[np.datetime64], totals: Array, name: str, notes: list[str]) -> bool:
    """Whether the values only rise, but for a fresh start after some hours."""
    steps = np.diff(totals)
    rises, falls = int((steps > 0).sum()), np.flatnonzero(steps < 0)
    if rises < max(_FEWEST_RISES, 2.5 * len(falls)):
        return False
    restarts = _restarts(times, totals)[falls + 1]
    soon = np.diff(times[falls[restarts] + 1]) < _SHORTEST_RUN
    if strays := int((~restarts).sum() + soon.sum()):
        if (
            name == "volume"
            and restarts.any()
            and not soon.any()
            and rises > 30 * strays
            and restarts.mean() > 0.5
        ):
            time = pd.Timestamp(times[falls[~restarts][0] + 1])
            raise InputError(f"the volume is like a running total, but falls at {time}. {_ADVICE}")
    elif len(falls) or (totals[-1] > 2 * totals[0] and np.ptp(steps) > 0):
        return bool(not len(falls) or np.median(totals[falls + 1] / totals[falls]) <= 0.5)
    if name == "volume" and rises > 30 * (1 + strays):
        notes.append(f"The volume almost never falls: it may be a running total. {_ADVICE}.")
    return False


def _restarts(times: NDArray[np.datetime64], totals: Array) -> NDArray[np.bool_]:
    """The rows at which a total starts afresh: it falls by half, or falls over a pause."""
    gaps = np.diff(times)
    paused = gaps > max(np.timedelta64(30, "m"), 1.5 * np.median(gaps)) if len(gaps) else gaps > 0
    fresh = (totals[1:] < totals[:-1]) & (paused | (totals[1:] <= totals[:-1] / 2))
    # One day's first bar may exceed the whole of the day before.
    nights = np.diff(times.astype("datetime64[D]")).astype(bool)
    if fresh[nights].sum() > nights.sum() / 2:
        fresh |= nights
    return np.append(True, fresh)


def _own(times: NDArray[np.datetime64], totals: Array) -> Array:
    """A total that dips, as after a cancelled trade, adds nothing until it has recovered."""
    idle = np.isnan(totals)
    restarts = _restarts(times, pd.Series(totals).ffill().to_numpy(np.float64))
    highest = pd.Series(np.nan_to_num(totals)).groupby(restarts.cumsum()).cummax().to_numpy()
    own = np.where(restarts, highest, np.diff(highest, prepend=0))
    # Differences of decimals leave dust in the digits that the totals could not hold.
    digits = 14 - int(np.log10(max(highest.max(), 1)))
    return np.where(idle, np.nan, own.round(digits))
