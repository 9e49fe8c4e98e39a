"""What a symbol's earlier days say of a day to come. Nothing here has a unit but the level."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from vwap_exp._replay.planning import Indices, stacked
from vwap_exp.data.calendar import Dates, weekday
from vwap_exp.data.days import TradingDays
from vwap_exp.market.parameters import Array

MEMORY = 130  # days: half a year, which holds two ends of a quarter

_CURVE_HALF_LIFE, _LEVEL_HALF_LIFE = 40, 7  # in days
_RECENT_HALF_LIVES = (1, 3, 10)
_DOUBT = 1.0  # days' worth of belief that a kind of day is like any other
_DATES_AT_ONCE = 256
UNDATED = np.datetime64("NaT", "D")


@dataclass(frozen=True, eq=False)
class Usual:
    """A row for each day to come."""

    bars: Indices
    level: Array  # of a day's volume; 0 with no earlier day
    # [rows, curves, bars + 1]: the share of a day before each bar, as usual and by other guesses
    curves: NDArray[np.float32]
    traits: NDArray[np.float32]  # [rows, traits]

    @classmethod
    def of(cls, volume: Array, dates: Dates, upcoming: Dates, known: Indices) -> Self:
        """Each `upcoming` date knows that many of the days of `volume`. Dates may be `UNDATED`."""
        parts = []
        for start in range(0, max(len(known), 1), _DATES_AT_ONCE):
            some = slice(start, start + _DATES_AT_ONCE)
            newest = known[some].max(initial=0)
            read = slice(max(0, known[some].min(initial=newest) - MEMORY), newest)
            age = known[some, None] - 1 - np.arange(read.start, read.stop)
            parts.append(cls(*_summary(volume[read], age, dates[read], upcoming[some])))
        return cls.join(parts)

    @classmethod
    def before(cls, days: TradingDays, upcoming: Dates, dated: bool) -> Self:
        """Unless `dated`, it takes every day for an ordinary one."""
        known = np.searchsorted(days.dates, upcoming)
        if dated:
            return cls.of(days.volume, days.dates, upcoming, known)
        return cls.of(days.volume, np.full(len(days), UNDATED), np.full(len(known), UNDATED), known)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([each.bars for each in parts]),
            np.concatenate([each.level for each in parts]),
            stacked([each.curves for each in parts]),
            np.concatenate([each.traits for each in parts]),
        )


def _summary(
    volume: Array, age: Indices, dates: Dates, upcoming: Dates
) -> tuple[Indices, Array, NDArray[np.float32], NDArray[np.float32]]:
    """`age` is [upcoming, days]: 0 for the day before, and negative for one that is not past."""
    bars, totals = volume.shape[1], volume.sum(1)
    seen = (age >= 0) & (age < MEMORY) & (totals > 0)
    count = seen.sum(1)
    totals = np.where(totals > 0, totals, 1)
    shares, size = volume / totals[:, None], np.log(totals)

    def fading(half_life: float) -> Array:
        weights = seen * 0.5 ** (np.arange(MEMORY) / half_life)[age.clip(0, MEMORY - 1)]
        return weights / np.maximum(weights.sum(1, keepdims=True), 1e-300)

    slow, recent = fading(_CURVE_HALF_LIFE), [fading(each) for each in _RECENT_HALF_LIVES]
    curve, level, yesterday = slow @ shares, fading(_LEVEL_HALF_LIFE) @ size, seen & (age == 0)
    # One huge bar stays in a mean for months. The mean of roots hardly notices it.
    roots = slow @ np.sqrt(shares)
    curves = [curve, roots**2, *(weights @ shares for weights in recent)]
    traits = [3 * (weights @ size - level) for weights in (yesterday, *recent[:2], slow)]

    for late in (bars * 3 // 4, bars * 15 // 16):
        ending = yesterday @ volume[:, late:].sum(1) / np.exp(level)
        traits.append(np.log((ending + 0.01) / (curve[:, late:].sum(1) + 0.01)))
    done = shares.cumsum(1)
    paired = slow * (seen & np.roll(seen, 1, axis=1) & (np.arange(len(size)) > 0))
    jumps = paired @ np.abs(size - np.roll(size, 1)) / np.maximum(paired.sum(1), 1e-300)
    spread = (slow @ (done**2).mean(1) - (curve.cumsum(1) ** 2).mean(1)).clip(0)
    traits += [
        np.log((jumps + 0.05) / 0.3),
        np.log((spread + 1e-4) / 0.005) / 2,
        np.log((1.01 - (roots**2).sum(1)) / 0.15),  # how lumpy a bar's volume is
        2 * slow @ (volume == 0).mean(1),
        2 / np.sqrt(1 + count),
    ]

    kinds, flags = _kinds(upcoming)
    for theirs, ours in zip(_kinds(dates)[0], kinds, strict=True):
        alike = seen & (ours[:, None] == theirs) & (ours[:, None] > 0)
        weights = (alike - alike.sum(1, keepdims=True) * seen / np.maximum(count, 1)[:, None]) / (
            alike.sum(1, keepdims=True) + _DOUBT
        )
        curves.append((curve + weights @ shares).clip(0))
        traits.append(2 * weights @ size)

    stack = np.stack(curves, 1)
    stack = 0.99 * stack / np.maximum(stack.sum(2, keepdims=True), 1e-300) + 0.01 / bars
    running = np.pad(stack.cumsum(2), ((0, 0), (0, 0), (1, 0)))
    return (
        np.full(len(age), bars),
        np.where(count > 0, np.exp(level), 0),
        (running / running[..., -1:]).astype(np.float32),
        np.stack([*traits, *(2 * flag for flag in flags)], 1).astype(np.float32),
    )


def _kinds(dates: Dates) -> tuple[list[Indices], list[NDArray[np.bool_]]]:
    """Ways to sort dates into kinds, where 0 is no kind; and the kinds that many markets mark.

    All come from the calendar, and never from which days a file holds.
    """
    dated = ~np.isnat(dates)
    dates = np.where(dated, dates, np.datetime64(0, "D"))
    month, day = dates.astype("datetime64[M]"), weekday(dates)
    next_month = (month + 1).astype("datetime64[D]")
    week = (dates - month).astype(int) // 7
    last_week = (next_month - dates).astype(int) <= 7
    month_end = dates == np.busday_offset(next_month, -1, roll="forward")
    third_friday, quarter = (day == 4) & (week == 2), month.astype(int) % 3 == 2
    # Derivatives expire on a month's nth or last such weekday, and indices change at its end.
    monthly = np.where(month_end, 1, 2 + day + 7 * np.where(last_week, 4, week))
    flags = [day == 0, day == 4, month_end, third_friday, third_friday & quarter]
    flags.append(month_end & (month.astype(int) % 3 == 1))
    return [dated * (1 + day), dated * monthly], [dated & flag for flag in flags]
