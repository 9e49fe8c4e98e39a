"""Fit a clock to a file: a named exchange's, or a stored one that never saw the clocks change."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vwap_exp.data._exchanges import exchange_zone, usual_hours
from vwap_exp.data.calendar import Calendar
from vwap_exp.data.clock import Clock, _ahead_of, _homes, find_clock
from vwap_exp.data.options import DAY, HOUR, MINUTE
from vwap_exp.data.rows import read_rows
from vwap_exp.data.slots import _from_midnight, _session

_LEEWAY = 12 * MINUTE
_CLEARLY = 0.1  # An hour's error costs a day of six hours about three times this.


def in_season(
    calendar: Calendar, bars: pd.DataFrame, timezone: str | None, notes: list[str]
) -> Calendar:
    """The calendar as it is, unless the file shows that its hours lie an hour away.

    The file shows that by its offsets, or by both opening and closing an hour off.
    """
    offsets, stored = bars.attrs.get("utc_offsets", []), calendar.clock
    own = find_clock(bars["time"], offsets, timezone)
    sample = pd.concat([bars["time"].iloc[:: len(bars) // 1000 + 1], bars["time"].tail(1)])
    ahead = set((own.read(sample) - stored.read(sample)).tolist())
    opens, closes = _moves(calendar, bars, own)
    if opens is not None and opens == closes:
        moved = opens
    elif (offsets or timezone) and (opens == 0 or (stored._is_fixed and opens not in ahead)):
        moved = 0  # Part of a day shows little, but the offsets are the exchange's own.
    else:
        return calendar
    errors = {moved - difference for difference in ahead}
    knows_less = len(errors) > 1 and (own.zone is None or own._is_fixed)
    if not any(errors) or not errors <= {-HOUR, 0, HOUR} or knows_less:
        return calendar

    # Keep the times of day where they are the exchange's, and otherwise keep the clock.
    local = stored.zone != "UTC" and (stored._is_fixed or len(errors) > 1)
    if moved and local and (same := _ahead_of(own, -moved, sample)):
        own, moved = same, 0
    elif moved and len(errors) == 1:
        own, moved = stored, errors.pop()
    fitted = shifted(calendar, own, moved)
    notes.append(
        f"This file shows a change of the clocks that the stored hours ({calendar.hours}, "
        f"{stored.describe()}) did not know. They are now {fitted.hours}, {own.describe()}."
    )
    return fitted


def exchange_clock(
    exchange: str, bars: pd.DataFrame, timezone: str | None, known: Clock | None = None
) -> Clock:
    """The exchange's zone, and for stamps with none, the zone that puts most volume in its hours.

    A `known` clock stands unless another is clearly better, as the exchange's own does.
    """
    zone = exchange_zone(exchange)
    own = known or Clock(zone)
    if bars["time"].dt.tz is not None:
        return own
    told = own if timezone is None else find_clock(bars["time"].head(1), [], timezone)
    if told not in (own, Clock(zone)):
        return Clock(zone, told.file_zone or told.zone)
    sample = bars.iloc[np.unique(np.random.default_rng(0).integers(len(bars), size=10_000))]
    stamps, early = sample["time"], np.arange(len(sample)) <= len(sample) / 2
    hours = usual_hours(exchange, np.unique(stamps.to_numpy("datetime64[D]")))
    span = (stamps.max() - stamps.min()).total_seconds()
    if not hours or span < 0.75 * sum(closes - opens for opens, closes in hours):
        return own  # Less than a day fits many clocks.
    volume = sample["volume"].to_numpy() * early

    def fit(clock: Clock) -> float:
        """The shares of the earlier volume and of all the rows that lie in the hours."""
        times = clock.read(stamps)
        inside = np.any([(times - a) % DAY <= b - a for a, b in hours], axis=0)
        return round(float(volume @ inside / (volume.sum() or 1) + inside.mean()), 9)

    if fit(own) > 1.95:
        return own
    best = max((Clock(zone, home) for home in (None, *_homes())), key=fit)
    return best if fit(best) > fit(own) + _CLEARLY else own


def on_exchange(calendar: Calendar, clock: Clock, bars: pd.DataFrame) -> Calendar:
    """A stored calendar on the clock of an exchange that was named later."""
    opens, closes = _moves(calendar, bars, clock)
    if opens is not None and opens == closes:
        return shifted(calendar, clock, opens)
    if calendar.timezone is None:
        return replace(calendar, clock=clock)
    last = bars["time"].tail(1)
    ahead = int((clock.read(last) - calendar.clock.read(last))[0])
    return shifted(calendar, clock, ahead if abs(ahead) > HOUR else 0)


def shifted(calendar: Calendar, clock: Clock, seconds: int) -> Calendar:
    """The same bars on another clock, which shows each of them `seconds` later."""
    slots = [(start + seconds, end + seconds) for start, end in calendar.slots]
    session = calendar.session and (calendar.session[0] + seconds, calendar.session[1] + seconds)
    return replace(calendar, clock=clock, slots=tuple(_from_midnight(slots)), session=session)


def _moves(calendar: Calendar, bars: pd.DataFrame, clock: Clock) -> tuple[int | None, int | None]:
    """How much later than the calendar the file opens and closes, if by round amounts."""
    first, last = calendar.regular
    stored = calendar.session or (calendar.slots[first][0], calendar.slots[last - 1][1])
    rows = read_rows(bars, clock)
    if stored[1] - stored[0] >= DAY or rows.daily or not rows.volume.any():
        return None, None
    moves = (np.subtract(_session(rows, calendar.stamp), stored) + DAY // 2) % DAY - DAY // 2
    opens, closes = (_whole(int(move)) for move in moves)
    return opens, closes


def _whole(move: int) -> int | None:
    """An auction's bar, which only one of two files may have, moves an edge a little."""
    near = round(move / (HOUR / 2)) * (HOUR // 2)
    return near if abs(near - move) <= _LEEWAY else None
