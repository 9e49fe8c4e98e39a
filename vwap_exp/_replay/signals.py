"""What is known about a day's volume when each of its bars begins."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from vwap_exp.market.parameters import Array

MEMORY_DAYS = 20  # how many earlier days a signal looks back on

# Places on the last axis of the signals.
CURVE = 0  # the static curve's share of the day that remains after this bar
SURPRISES = slice(2, None)  # those that forecast the day's curve; before them is the speed μ

_BAR_HALF_LIFE = 0.04  # in days, of the average of the latest bars
_DAY_WEIGHTS = 0.5 ** (np.arange(MEMORY_DAYS)[::-1] / 7)  # oldest first, with a half-life of 7 days
_FLOOR = 0.15  # of the expected volume, added before a logarithm so that an empty bar has one


@dataclass(frozen=True)
class VolumeCurve:
    """The static curve: how an average day spreads its volume."""

    shares: tuple[float, ...]  # of the day's volume, in each bar
    level: float  # a day's volume, for a day with no earlier one to go by

    @classmethod
    def fit(cls, volume: Array) -> Self:
        """`volume` is [days, bars], oldest first, as everywhere in this file."""
        shares = (volume / volume.sum(1, keepdims=True)).mean(0)
        return cls(tuple(shares.tolist()), _level(volume[-MEMORY_DAYS:].sum(1)))

    @property
    def remaining(self) -> Array:
        return remaining_shares(np.array([self.shares]))[0]

    @property
    def expected(self) -> Array:
        """The shares, with a little in every bar so that a surprise is always finite."""
        return 0.99 * np.array(self.shares) + 0.01 / len(self.shares)


class Outlook(NamedTuple):
    speed: Array  # [bars + 1, days]: μ, the last bar's volume a day, over the level
    signals: Array  # [bars + 1, days, signals]


def remaining_shares(volume: Array) -> Array:
    """The share of each day's volume that comes after each bar. It is hindsight."""
    done = volume.cumsum(1)
    total = done[:, -1:]
    return np.divide(total - done, total, out=np.zeros_like(done), where=total > 0)


def outlook(curve: VolumeCurve, volume: Array, first: int) -> Outlook:
    """The signals of the days from `first` on. Row i uses earlier days, and bars before i."""
    read = max(0, first - MEMORY_DAYS)
    volume, first = volume[read:], first - read
    levels = _levels(curve, volume, first)
    carried = _from_earlier_days(curve, volume, first, levels)
    relative, expected = volume[first:].T / levels, curve.expected[:, None]
    speed = _speed(curve, relative)
    remaining = np.append(curve.remaining, 0.0)[:, None]
    columns = np.broadcast_arrays(remaining, speed, *_from_today(relative, expected), *carried)
    return Outlook(speed, np.stack(columns, axis=-1))


def speeds(curve: VolumeCurve, volume: Array, first: int) -> Array:
    """The outlook's speed alone."""
    return _speed(curve, volume[first:].T / _levels(curve, volume, first))


def _speed(curve: VolumeCurve, relative: Array) -> Array:
    return len(relative) * _known_next(relative, at_open=curve.expected[0])


def _from_today(volume: Array, expected: Array) -> list[Array]:
    """The surprise in the volume so far, and in its bars. Arrays are [bars, days]."""
    so_far = _surprise(volume.cumsum(0), expected.cumsum(0))
    # One huge bar moves the volume so far for good, but says little of the bars to come. Averages
    # of logarithms hardly notice it.
    bars = pd.DataFrame(_surprise(volume, expected))
    latest = bars.ewm(halflife=_BAR_HALF_LIFE * len(bars)).mean().to_numpy()
    mean = bars.expanding().mean().to_numpy()
    # A busy morning has a part of its own, since it fades in a way that a quiet one does not.
    return [_known_next(each) for each in (so_far, np.maximum(so_far, 0), latest, mean)]


def _from_earlier_days(curve: VolumeCurve, volume: Array, first: int, levels: Array) -> Array:
    """The surprises of yesterday and of its last quarter, and the curve's drift."""
    bars, static = volume.shape[1], curve.remaining
    signals = np.zeros((3, bars + 1, len(levels)))
    days = range(max(first, 1), len(volume))  # The first has no past, and so no surprise.
    if not days:
        return signals
    known, yesterday = slice(days.start - first, None), volume[days.start - 1 : -1]
    signals[0, :, known] = _surprise(yesterday.sum(1), levels[known])
    late = _surprise(yesterday, levels[known, None] * curve.expected)[:, bars * 3 // 4 :]
    signals[1, :, known] = late.mean(1)
    errors = remaining_shares(volume) - static
    drift = np.stack(
        [_DAY_WEIGHTS[-day:] @ errors[max(0, day - MEMORY_DAYS) : day] for day in days]
    )
    signals[2, :-1, known] = (_logit(static + drift / _DAY_WEIGHTS.sum()) - _logit(static)).T
    return signals


def _levels(curve: VolumeCurve, volume: Array, first: int) -> Array:
    """Of each day from `first` on, by the days before it."""
    totals = volume.sum(1)
    earlier = (totals[max(0, day - MEMORY_DAYS) : day] for day in range(first, len(volume)))
    return np.array([_level(each) if len(each) else curve.level for each in earlier])


def _level(totals: Array) -> float:
    """A weighted geometric mean of the days' volumes."""
    weights = _DAY_WEIGHTS[-len(totals) :]
    return float(np.exp((np.log(totals) * weights).sum() / weights.sum()))


def _logit(share: Array) -> Array:
    return np.log((share + 1e-4) / (1 - share + 1e-4))


def _surprise(volume: Array, expected: Array | float) -> Array:
    return np.log((volume / expected + _FLOOR) / (1 + _FLOOR))


def _known_next(values: Array, at_open: float = 0.0) -> Array:
    """Move each bar's values to the next row, which is when they are known."""
    return np.pad(values, ((1, 0), (0, 0)), constant_values=at_open)
