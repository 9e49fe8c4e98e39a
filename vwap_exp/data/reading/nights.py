"""Give night rows the date on which they traded, where a vendor dates a whole session alike.

The vendor's order of rows shows this: within one date, the clock runs to late evening and then
starts again.
"""

import pandas as pd

_HOUR = pd.Timedelta(hours=1)
_DAY = 24 * _HOUR
_DAWN = 6.5 * _HOUR  # No night session runs later, unless the market trades round the clock.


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


def _jumps_back(times: pd.Series) -> pd.Series:
    return times.diff() < -6 * _HOUR


def _to_evening_before(dates: pd.Series, clocks: pd.Series, middle: pd.Timedelta) -> pd.Series:
    """Monday's night is Friday's, unless the market trades through dawn and so opens on Sunday."""
    evening = clocks > middle
    if clocks.between(_DAWN, _DAWN + _HOUR).any():
        return dates.mask(evening, dates - _DAY) + clocks
    before = dates - pd.offsets.BDay()
    return dates.mask(evening, before).mask(clocks < _DAWN, before + _DAY) + clocks
