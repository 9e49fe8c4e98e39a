"""Give night rows the date on which they traded, where a vendor dates a whole session alike.

The vendor's order of rows shows this: within one date, the clock runs to late evening and then
starts again. In a sorted file the weekends, the holidays and the run of the prices show it.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_HOUR = pd.Timedelta(hours=1)
_DAY = 24 * _HOUR
_DAWN = 6.5 * _HOUR  # No night session runs later, unless the market trades round the clock.
_JUDGED_ROWS = 50_000


def redate_nights(times: pd.Series, notes: list[str]) -> pd.Series:
    """`times` are in the file's order. They change only if that puts them in order."""
    if times.dt.tz is not None or not (jumps := _jumps_back(times)).any():
        return times
    dates = times.dt.normalize()
    clocks = times - dates
    turns = jumps & (dates == dates.shift()) & (clocks.shift() >= 22 * _HOUR)
    turning = clocks[dates.isin(dates[turns])].groupby(dates)
    opens, closes = turning.first().median(), turning.last().median()
    # Two halves of one day, joined the wrong way round, turn once and leave no break.
    if not turns.any() or opens - closes <= (3 * _HOUR if turns.sum() == 1 else 0 * _HOUR):
        return times
    moved, note = _moved(times, (opens + closes) / 2)
    if _jumps_back(moved).sum() > jumps.sum() / 10:
        return times
    notes.append(note)
    return moved


def _moved(times: pd.Series, turn: pd.Timedelta) -> tuple[pd.Series, str]:
    """`turn` is a time of day between the sessions of one written date and those of the next."""
    dates = times.dt.normalize()
    clocks = times - dates
    if turn >= 12 * _HOUR:
        moved, carried = _to_evening_before(dates, clocks, turn), "their trading day's date"
    else:
        moved, carried = times.mask(clocks < turn, times + _DAY), "the date of the evening before"
    changed = moved != times
    return moved, (
        f"Moved {changed.sum():,} night rows, which carried {carried}, to the date on which they "
        f"traded: {times[changed].iloc[0]} is read as {moved[changed].iloc[0]}."
    )


def _redate_sorted(bars: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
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
    before, after = _votes(day, evening["first"], dawn["last"].fillna(evening["last"]))
    # A night that crosses midnight leaves no small hours on a Monday, if it is dated truly.
    crosses = clocks.max() >= 23.5 * _HOUR and clocks.min() <= 0.5 * _HOUR
    mondays = dawn["last"].notna() & (dawn.index.to_series().dt.day_of_week == 0)
    fridays = evening["last"].notna() & (dawn.index.to_series().dt.day_of_week == 4)
    if crosses and mondays.any() and fridays.any():
        turn = _DAWN if after > before and not clocks.between(_DAWN, _DAWN + _HOUR).any() else dusk
        if before == after:
            notes.append(
                "The nights are misdated, and nothing shows whether a date's night comes before "
                "its day, as was assumed, or after it. The vendor's own order of rows would."
            )
    elif before >= 2 and not after and not crosses:
        turn = dusk
    else:
        if before > after:
            notes.append(
                "The night rows may carry the date of the trading day that follows them, but were "
                "read as dated. If they do, keep the vendor's own order of rows."
            )
        return bars
    moved, note = _moved(bars["time"], turn)
    notes.append(note)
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


def _jumps_back(times: pd.Series) -> pd.Series:
    return times.diff() < -6 * _HOUR


def _to_evening_before(dates: pd.Series, clocks: pd.Series, middle: pd.Timedelta) -> pd.Series:
    """Monday's night is Friday's, unless the market trades through dawn and so opens on Sunday."""
    evening = clocks > middle
    if clocks.between(_DAWN, _DAWN + _HOUR).any():
        return dates.mask(evening, dates - _DAY) + clocks
    before = dates - pd.offsets.BDay()
    return dates.mask(evening, before).mask(clocks < _DAWN, before + _DAY) + clocks
