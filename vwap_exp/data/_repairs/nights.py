"""Nights that carry another date, in a file that was sorted and so lost the order that shows it.

The weekends, the holidays and the run of the prices still do.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data._repairs.known import Known
from vwap_exp.data.reading.nights import _DAWN, _HOUR, _moved

_JUDGED_ROWS = 50_000


def sorted_nights(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """`bars` are in order of their written times, and so is the result."""
    if bars["time"].dt.tz is not None or (dusk := _dusk(bars["time"].head(_JUDGED_ROWS))) is None:
        return bars
    dates = bars["time"].dt.normalize()
    clocks = bars["time"] - dates
    if (dates.dt.day_of_week >= 5).any():
        return bars  # Friday's night reaches Saturday, or Sunday's begins the week.
    parts = {"dawn": clocks < _DAWN, "day": clocks.between(_DAWN, dusk), "evening": clocks > dusk}
    prices = {
        name: bars["close"][rows].groupby(dates[rows]).agg(["first", "last"])
        for name, rows in parts.items()
    }
    dawn, day, evening = (frame.reindex(dates.unique()) for frame in prices.values())
    if unbroken := clocks.between(_DAWN, _DAWN + _HOUR).any():  # The small hours join the day.
        day["first"], closes = dawn["first"].fillna(day["first"]), evening["last"]
    else:
        closes = dawn["last"].fillna(evening["last"])
    before, after = _votes(day, evening["first"], closes)
    # A night that crosses midnight leaves no small hours on a Monday, if it is dated truly.
    crosses = clocks.max() >= 23.5 * _HOUR and clocks.min() <= 0.5 * _HOUR
    mondays = dawn["last"].notna() & (dawn.index.to_series().dt.day_of_week == 0)
    fridays = evening["last"].notna() & (dawn.index.to_series().dt.day_of_week == 4)
    if crosses and mondays.any() and fridays.any():
        if after > before and unbroken:
            return bars  # It trades round the clock, and its week happens to turn at midnight.
        turn = _DAWN if after > before else dusk
        if before == after:
            known.notes.append(
                "The nights are misdated, and nothing shows whether a date's night comes before "
                "its day, as was assumed, or after it. The vendor's own order of rows would."
            )
    elif before >= 2 and not after and not crosses:
        turn = dusk
    else:
        if before > after:
            known.notes.append(
                "The night rows may carry the date of the trading day that follows them, but were "
                "read as dated. If they do, keep the vendor's own order of rows."
            )
        return bars
    moved, note = _moved(bars["time"], turn)
    known.notes.append(note)
    return bars.assign(time=moved).sort_values("time", kind="stable")


def _dusk(times: pd.Series) -> pd.Timedelta | None:
    """The middle of a pause between a day session and one that runs to late evening."""
    quarters = np.unique(times.to_numpy("datetime64[m]").astype(np.int64) % 1440 // 15) / 4
    pauses = np.diff(quarters)
    found = (pauses >= 1) & (pauses > 1.5 * np.median(pauses) if len(pauses) else False)
    found &= (quarters[:-1] >= 13) & (quarters[1:] >= 15) & (quarters[1:] <= 22)
    if not found.any() or quarters[-1] < 22 or not ((quarters > 7) & (quarters < 13)).any():
        return None
    at = np.flatnonzero(found)[-1]
    return (quarters[at] + 0.25 + quarters[at + 1]) / 2 * _HOUR


def _votes(day: pd.DataFrame, opens: pd.Series, closes: pd.Series) -> tuple[int, int]:
    """The evidence that a date's night comes before its day, and that it comes after.

    Prices that run on in only one order count for two. So do two holidays: no night precedes one.
    """
    early = (opens - day["last"].shift()).abs() + (day["first"] - closes).abs()
    late = (opens - day["last"]).abs() + (day["first"].shift(-1) - closes).abs()
    both = early.notna() & late.notna()
    dates = day.index.to_numpy("datetime64[D]")
    holidays = np.flatnonzero(np.busday_count(dates[:-1], dates[1:]) > 1)
    eve, morrow = (opens.notna().to_numpy()[holidays + shift] for shift in (0, 1))

    def votes(own: pd.Series, other: pd.Series, nights: NDArray[np.bool_]) -> int:
        smoother = (
            both.sum() >= 5
            and (own < other)[both].mean() >= 0.8
            and own[both].sum() < other[both].sum() / 2
        )
        return 2 * bool(smoother) + min(int(nights.sum()), 2)

    return votes(early, late, eve & ~morrow), votes(late, early, morrow & ~eve)
