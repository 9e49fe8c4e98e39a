"""A market's regular hours, found from the times of day at which a file has trades.

Which rows exist is read from the whole file, but volumes only from its earlier half. So no
price, and no volume of a test day, has a say in the hours.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data.calendar import Stamp
from vwap_exp.data.options import DAY, HOUR, MINUTE, Span
from vwap_exp.data.rows import most_common

Seconds = NDArray[np.int64]

_RECENT = 28 * DAY
_ROUND_THE_CLOCK = 20 * HOUR  # such a market has quiet hours, but no extended ones
_EXTENDED_VOLUME = 0.1  # of a typical bar's
_AUCTION = 15 * MINUTE  # the furthest that one lies from the open or the close
_CLIFF = 0.5  # volume jumps by this share at an open or a close; a slow fade is neither


@dataclass(frozen=True)
class Hours:
    """Stamps are times of day, in the order of the trading day, and go on past DAY."""

    regular: Seconds
    stamp: Stamp
    presence: pd.Series  # for every stamp in the file, the share of days that have it


def find_hours(
    time: Seconds,
    volume: NDArray[np.float64],
    step: int,
    given: list[Span],
    *,
    auctions: bool = True,
) -> Hours:
    """`time` holds one distinct stamp a bar. The `given` hours only help to tell what it marks."""
    days = _day_count(time)
    presence = pd.Series(time % DAY).value_counts().sort_index() / days
    early = time // DAY <= np.median(np.unique(time // DAY))
    volumes = pd.Series(volume[early], time[early] % DAY)
    traded = (volumes > 0).groupby(level=0).mean() if volumes.any() else pd.Series(dtype=float)
    activity = presence * traded.reindex(presence.index, fill_value=1.0)

    stamps = _in_day_order(_active_stamps(activity, time, days, step), time, step)
    sessions = _sessions(stamps, step)
    edges = [(session[0], session[-1]) for session in sessions]
    if len(stamps) * step >= _ROUND_THE_CLOCK:
        return Hours(stamps, _stamped_end(edges, step, given or [(0, DAY)]), presence)

    sizes = volumes[volumes > 0].groupby(level=0).median() * activity
    sizes = pd.Series(sizes.reindex(stamps % DAY).to_numpy(), stamps)
    first, last = _busy_range(sizes.fillna(sizes.median()), step)
    stamp = _stamped_end(edges if first == stamps[0] else [*edges, (first, last)], step, given)
    if last != stamps[-1]:
        last = _closing_stamp(sizes, last, step, stamp)
    if auctions:
        first, last = _with_auctions(sizes.fillna(0), first, last, step)
    return Hours(stamps[(first <= stamps) & (stamps <= last)], stamp, presence)


def _day_count(time: Seconds) -> int:
    """The days on which the busiest quarter of the clock traded, wherever midnight falls."""
    return int(np.bincount(np.unique(time // (6 * HOUR)) % 4).max())


def _typical(values: NDArray[np.float64]) -> float:
    """The median, with each value weighted by itself, so that many small ones do not count."""
    ordered = np.sort(values)
    return float(ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)])


def _active_stamps(activity: pd.Series, time: Seconds, days: int, step: int) -> Seconds:
    """The times of day that usually trade, and still do at the end of the file."""
    level = _typical(activity.to_numpy())
    active = activity >= level * max(level, 0.5) / 2  # half the days; fewer for a thin share
    recent = time[time > time[-1] - _RECENT]
    if level > 0.8:
        counts = pd.Series(recent % DAY).value_counts().reindex(activity.index, fill_value=0)
        active &= counts >= 0.2 * counts.max()
    stamps = (activity.index[active] if active.any() else activity.index).to_numpy()

    filled = [stamps]
    for before, after in zip(stamps, np.append(stamps[1:], stamps[0] + DAY), strict=True):
        hole = np.arange(before + step, after - step + 1, step) % DAY
        if len(hole):
            by_chance = level < 0.8 and level * days * len(hole) < 20
            quiet = activity.reindex(hole, fill_value=0).mean() > level / 10
            if by_chance or (quiet and len(hole) * step <= HOUR / 2) or _is_lull(hole, step, days):
                filled.append(hole)
    sessions = _sessions(np.unique(np.concatenate(filled)), step)
    # A lone bar is an auction if it trades on most days, and otherwise a late report.
    kept = [session for session in sessions if activity.reindex(session).sum() >= 0.5]
    return np.concatenate(kept or sessions)


def _is_lull(hole: Seconds, step: int, days: int) -> bool:
    """Whether no trade happened to fall here. A break begins and ends at round times."""
    start, length = int(hole[0]), len(hole) * step
    is_round = length % (5 * MINUTE) == 0 and any(
        (start - shift) % (5 * MINUTE) == 0 for shift in (0, step)
    )
    if days > 3:
        return length <= MINUTE and MINUTE < start % (15 * MINUTE) < 14 * MINUTE
    return length < 15 * MINUTE and (len(hole) <= 2 or not is_round)


def _sessions(stamps: Seconds, step: int) -> list[Seconds]:
    return np.split(stamps, np.flatnonzero(np.diff(stamps) > step) + 1)


def _in_day_order(stamps: Seconds, time: Seconds, step: int) -> Seconds:
    """Start the day with its night session, or else after the longest break."""
    breaks = np.diff(stamps, prepend=stamps[-1] - DAY) - step
    first = stamps[breaks.argmax()] if breaks.max() > 0 else _unbroken_start(time, step)
    ordered = np.sort((stamps - first) % DAY) + first
    for opens in stamps[(breaks >= HOUR / 2) & (stamps >= 15 * HOUR)]:
        evening = np.sort((stamps - opens) % DAY) + opens
        if _sessions(evening, max(step, HOUR // 2))[0][-1] >= 22 * HOUR:
            return evening
    return ordered


def _unbroken_start(time: Seconds, step: int) -> int:
    """With no daily break, the day starts when the week does, or else at midnight."""
    resumed = time[1:][np.diff(time) > DAY] % DAY
    if len(resumed) >= max(1, (time[-1] - time[0]) // (14 * DAY)):
        return most_common(resumed)
    return step if time[0] % DAY == step and time[-1] % DAY == 0 else 0


def _stamped_end(edges: list[Span], step: int, given: list[Span]) -> Stamp:
    """Sessions open and close at round times: 09:35 to 15:00 are the ends of five-minute bars."""

    def roundness(shift: int) -> float:
        opens = [first - shift for first, _ in edges]
        closes = [last - shift + step for _, last in edges]
        marks = sum(time % (size * MINUTE) == 0 for time in opens + closes for size in (5, 15, 30))
        return marks + 0.5 * any(time % DAY == span[0] for time in opens for span in given)

    return "end" if roundness(step) > roundness(0) else "start"


def _busy_range(sizes: pd.Series, step: int) -> Span:
    """The first and last stamps once extended hours, a trickle at either end, are set aside."""
    stamps = sizes.index.to_numpy()
    if not sizes.any():
        return stamps[0], stamps[-1]
    # An auction can hold a third of the day, and must not pass for the typical bar.
    typical = _typical(np.minimum(sizes.to_numpy(), sizes.quantile(0.8)))
    smooth = sizes.rolling(2 * (10 * MINUTE // step) + 1, center=True, min_periods=1).median()
    busy = stamps[smooth >= _EXTENDED_VOLUME * typical]
    first, last = stamps[0], stamps[-1]
    if (stamps < busy[0]).sum() * step >= HOUR / 2:
        rises = sizes.diff().loc[busy[0] - step : busy[0] + 2 * HOUR]
        first = _cliff(rises, sizes, otherwise=first)
    if (stamps > busy[-1]).sum() * step >= HOUR / 2:
        last = busy[-1]
    return first, last


def _closing_stamp(sizes: pd.Series, last: int, step: int, stamp: Stamp) -> int:
    """Late trades blur the close: it is the quarter hour at which volume falls the most."""
    width = max(1, 15 * MINUTE // step)
    before = sizes.rolling(width, min_periods=1).median()
    falls = (before - before.shift(-width, fill_value=0)).loc[last - HOUR : last + step]
    ends = falls.index + (step if stamp == "start" else 0)
    return _cliff(falls[ends % (15 * MINUTE) == 0], before, otherwise=sizes.index[-1])


def _with_auctions(sizes: pd.Series, first: int, last: int, step: int) -> Span:
    """Take in a bar just outside the hours that is about as busy as they are, amid a trickle."""
    typical, reach = sizes.loc[first:last].median(), max(step, _AUCTION)

    def auction(outside: pd.Series, edge: int) -> int:
        near = outside[np.abs(outside.index - edge) <= reach]
        if near.empty:
            return edge
        stamp = int(near.idxmax())
        size, beside = near[stamp], outside.reindex([stamp - step, stamp + step]).fillna(0).max()
        stands_out = size >= max(3 * beside, typical / 4, min(10 * beside, typical))
        return stamp if stands_out else edge

    return auction(sizes[sizes.index < first], first), auction(sizes[sizes.index > last], last)


def _cliff(changes: pd.Series, sizes: pd.Series, otherwise: int) -> int:
    """The stamp of the largest change, if it is abrupt."""
    largest = changes.dropna().nlargest(1)
    abrupt = largest[largest >= _CLIFF * sizes[largest.index]]
    return int(abrupt.index[0] if len(abrupt) else otherwise)
