"""From a file's rows and the user's settings to a calendar."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vwap_exp.data.calendar import Calendar, Stamp, join_spans, weekday
from vwap_exp.data.clock import Clock
from vwap_exp.data.hours import _AUCTION, Hours, find_hours
from vwap_exp.data.options import DAY, HOUR, MINUTE, Span, format_hours, format_length
from vwap_exp.data.rows import Rows
from vwap_exp.errors import InputError

TRADE_BAR = 5 * MINUTE  # for a file of single trades, which has no length of its own


def find_calendar(rows: Rows, clock: Clock, given: list[Span], bar: int | None) -> Calendar:
    """Infer whatever the `given` hours and `bar` leave open."""
    return _find_calendar(rows, clock, given, bar, auctions=True, official=False)


def _find_calendar(
    rows: Rows, clock: Clock, given: list[Span], bar: int | None, *, auctions: bool, official: bool
) -> Calendar:
    """An exchange's `official` hours leave out its auctions, so they reach to those of the file."""
    bar = bar or rows.step or TRADE_BAR
    step = rows.step or int(np.gcd(bar, MINUTE))
    if bar % step:
        raise InputError(
            f"env.bar={format_length(bar)} cannot be made from the file's bars of "
            f"{format_length(step)}: use a multiple of that"
        )
    time, hours = _hours(rows, step, given, auctions)
    regular = _bars(hours.regular, step, hours.stamp)
    session = (regular[0][0], regular[-1][1])
    if given and official and auctions:
        given = _reaching(given, session, max(step, _AUCTION) if step < HOUR else 0)
    slots = _inside(given, hours, step) if given else regular
    slots = _from_midnight(_resample(slots, step, bar) if bar > step else slots)
    if len(slots) < 2:
        raise InputError(
            f"a day of {format_hours(slots)} is a single bar of {format_length(bar)}, which leaves "
            "nothing to schedule: use shorter bars (env.bar) or longer hours (env.hours)"
        )
    calendar = Calendar(clock, bar, hours.stamp, tuple(slots), _overlap(slots, regular), 0, ())
    calendar = replace(calendar, session=session) if given else calendar
    return _with_week(calendar, time - (hours.stamp == "end"))


def _hours(
    rows: Rows, step: int, given: list[Span], auctions: bool
) -> tuple[NDArray[np.int64], Hours]:
    """The stamps of the file's bars, or of bars of `step` for single trades, and their hours."""
    stamps = rows.time if rows.step else rows.time // step * step
    time, index = np.unique(stamps, return_index=True)
    hours = find_hours(time, np.add.reduceat(rows.volume, index), step, given, auctions=auctions)
    return time, hours if rows.step else replace(hours, stamp="start")


def _session(rows: Rows, stamp: Stamp) -> Span:
    """When the file's regular hours open and close, if its bars are stamped at that end."""
    step = rows.step or MINUTE
    bars = _bars(
        _hours(rows, step, [], auctions=True)[1].regular, step, stamp if rows.step else "start"
    )
    return bars[0][0], bars[-1][1]


def _reaching(given: list[Span], session: Span, most: int) -> list[Span]:
    """The hours, stretched at either end to a session that is up to `most` seconds longer."""
    edges = [list(span) for span in given]
    early, late = (given[0][0] - session[0]) % DAY, (session[1] - given[-1][1]) % DAY
    edges[0][0] -= early * (early <= most)
    edges[-1][1] += late * (late <= most)
    return [(opens, closes) for opens, closes in edges]


def _bars(stamps: NDArray[np.int64], step: int, stamp: Stamp) -> list[Span]:
    """The span of each stamp. A bar is cut short where its neighbour is closer than a step."""
    if stamp == "start":
        starts, ends = stamps, np.minimum(stamps + step, np.append(stamps[1:], stamps[0] + DAY))
    else:
        starts, ends = np.maximum(stamps - step, np.append(stamps[-1] - DAY, stamps[:-1])), stamps
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _inside(given: list[Span], hours: Hours, step: int) -> list[Span]:
    """The file's bars that lie within the given hours. A stray row does not fill a lunch break."""
    first, last = hours.regular[[0, -1]]
    seen = (hours.presence.index.to_numpy() - first) % DAY + first
    extra = seen[(seen > last) | (hours.presence.to_numpy() >= 0.1)]
    bars = _bars(np.union1d(hours.regular, extra), step, hours.stamp)
    sessions = join_spans(bars)

    slots = set()
    for opens, closes in given:
        for start, end in bars:
            length = closes - opens
            since = (start - opens + step) % DAY - step if length < DAY else (start - opens) % DAY
            until = since + end - start
            # The odd half hour of a session is a bar too, though its one stamp cannot show that.
            if step >= HOUR and hours.stamp == "start" and end in (edge for _, edge in sessions):
                until = min(until, length)
            if step >= HOUR and hours.stamp == "end" and start in (edge for edge, _ in sessions):
                since = max(since, 0)
            if 0 <= since < until <= length:
                slots.add(((opens + since) % DAY, until - since))
    if not slots:
        raise InputError(
            f"env.hours={format_hours(given)} holds no bar of the file, which trades "
            f"{format_hours(sessions)}: check the hours and env.timezone"
        )
    # A night session opens the day wherever it stands in the list.
    nights = [opens for opens, _ in given if opens >= 15 * HOUR and abs(opens - first) <= HOUR]
    begin = (nights or given[0])[0]
    ordered = sorted(((start - begin) % DAY + begin, length) for start, length in slots)
    return [(start, start + length) for start, length in ordered]


def _resample(slots: list[Span], step: int, bar: int) -> list[Span]:
    """Longer bars that start afresh with each session. An auction's minute joins its neighbour."""
    longer: list[Span] = []
    for opens, closes in join_spans(slots):
        # A thin share's first trade may come late, but its bars still turn at round times.
        unit = min(bar, 5 * MINUTE)
        anchor = opens - opens % unit if opens % step == unit % step == 0 else opens
        if anchor + unit - opens == step < bar / 2 and anchor < opens:
            anchor += unit
        cuts = list(range(anchor + bar, closes, bar))
        if cuts and closes - cuts[-1] == step <= MINUTE and step < bar / 2:
            cuts.pop()
        longer += pairwise([opens, *cuts, closes])
    return longer


def _from_midnight(slots: list[Span]) -> list[Span]:
    """A day that opens after noon and crosses midnight takes the date on which it closes."""
    shift = slots[0][0] // DAY * DAY
    if slots[0][0] - shift >= DAY / 2 and slots[-1][1] - shift > DAY:
        shift += DAY
    return [(start - shift, end - shift) for start, end in slots]


def _overlap(slots: list[Span], regular: list[Span]) -> Span:
    """The range of slots within the regular hours; all of them, if there is none."""
    opens, closes = regular[0][0], regular[-1][1]
    middles = np.array(slots).mean(axis=1)
    inside = np.flatnonzero((middles - opens) % DAY < closes - opens)
    return (int(inside[0]), int(inside[-1]) + 1) if len(inside) else (0, len(slots))


def _with_week(calendar: Calendar, moments: NDArray[np.int64]) -> Calendar:
    """Add the weekdays, and whether the week's first night is Friday's or Sunday's."""
    starts, ends = np.array(calendar.slots).T
    breaks = starts[1:] - ends[:-1]
    if starts[0] < 0 and breaks.max() > 0:
        night = int(breaks.argmax()) + 1
        dates, slots = calendar.place(moments)
        nights = np.bincount(weekday(dates[(slots >= 0) & (slots < night)]), minlength=7)
        days = np.bincount(weekday(dates[slots >= night]), minlength=7)
        if nights[5] > nights[0] and days[5] < days[0]:
            calendar = replace(calendar, night=night)
    dates, slots = calendar.place(moments)
    dates = np.unique(dates[slots >= 0])
    counts = np.bincount(weekday(dates), minlength=7)
    trades = counts > counts.max() / 4
    if len(dates):  # A file of less than a week says nothing against the other working days.
        unseen = weekday(np.arange(dates[-1] + 1, dates[0] + 7))
        trades[unseen[unseen < 5]] = True
    return replace(calendar, weekdays=tuple(np.flatnonzero(trades).tolist()))
