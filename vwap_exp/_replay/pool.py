"""The days of many symbols side by side, as paths for the pooled policy to learn on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from vwap_exp._replay.days import UnitMarket
from vwap_exp._replay.inputs import signals_at
from vwap_exp._replay.planning import Indices, Upcoming, Windows, stacked
from vwap_exp._replay.usual import Usual
from vwap_exp.data.calendar import Dates
from vwap_exp.market._objectives import RealisedCurve
from vwap_exp.market.parameters import Array
from vwap_exp.market.paths import Paths

_WINDOWED = 0.5  # the share of training orders that are for part of a day
_WINDOW_LENGTHS = (0.05, 0.8)  # in days
_LEAST_WEIGHT = 1e-3


@dataclass(frozen=True, eq=False)
class Pool:
    """A row for each day of each symbol."""

    usual: Usual
    volume: Array  # [rows, bars]
    risk: Array  # [rows, bars]: the objective's weight on each bar's gap, about 1 on average
    symbol: Indices
    dates: Dates

    @classmethod
    def of(cls, chosen: Sequence[Upcoming], objective: RealisedCurve, dated: bool) -> Self:
        rows = [np.searchsorted(days.dates, dates) for days, dates in chosen]
        pairs = [(each.days, own) for each, own in zip(chosen, rows, strict=True)]
        return cls(
            Usual.join([Usual.before(*each, dated) for each in chosen]),
            stacked([days.volume[own] for days, own in pairs]),
            stacked([_risk(days.bar_price[own], objective) for days, own in pairs]),
            np.repeat(np.arange(len(rows)), list(map(len, rows))),
            np.concatenate([each.dates for each in chosen]),
        )

    def signals(self, windows: Windows, bars: Indices) -> Array:
        return signals_at(self.usual, self.volume[windows.row], windows, bars, np.float32)

    def by_symbol(self, values: Array) -> Array:
        """The mean over each symbol's rows."""
        return np.bincount(self.symbol, values) / np.bincount(self.symbol)

    @cached_property
    def market_done(self) -> Array:
        done = self.volume.cumsum(1)
        return done / done[:, -1:].clip(1e-300)

    @cached_property
    def usual_error(self) -> Array:
        """For each row, the mean squared gap of its symbol's usual curve."""
        lead = self.usual.curves[:, 0, 1:] - self.market_done
        inside = Windows.whole(self.usual.bars).inside(lead.shape[1])
        errors = self.by_symbol((lead**2).mean(1, where=inside))
        return errors.clip(np.median(errors) / 10 + 1e-12)[self.symbol]


@dataclass(frozen=True, eq=False)
class PooledDays:
    """Draws orders for whole days and for windows, so that every symbol counts alike.

    Prices stand still, as in `replay`. They enter by the weight of each bar's gap. Of a day with
    more bars than the market has steps, an episode takes every second or third, and so on.
    """

    market: UnitMarket
    pool: Pool
    inform: Callable[[Array], None] | None  # writes in what the starting policy makes of signals

    def draw(self, rng: np.random.Generator, count: int) -> Paths:
        pool, steps = self.pool, self.market.steps
        rows = np.searchsorted(self._chances, rng.uniform(high=self._chances[-1], size=count))
        windows = _windows(rows, pool.usual.bars[rows], rng)
        stride = self._strides[rows]
        bars = rng.integers(stride) + stride * np.arange(steps + 1)[:, None]
        signals = pool.signals(windows, bars)
        if self.inform:
            self.inform(signals)

        inside = windows.inside(pool.volume.shape[1])
        volume = pool.volume[rows] * inside
        done = volume.cumsum(1)
        remaining = 1 - done / done[:, -1:].clip(1e-300)
        weights = _held(pool.risk[rows] * inside / self._mean_risk[rows, None], volume > 0)
        still = np.zeros((steps + 1, count))
        taken = np.arange(count), bars[:-1].clip(0, volume.shape[1] - 1)
        weights = (weights[taken] * (bars[:-1] < volume.shape[1])).clip(_LEAST_WEIGHT)
        return Paths(still[1:], still + 1, signals, remaining[taken], weights=weights)

    @cached_property
    def _strides(self) -> Indices:
        return -(-self.pool.usual.bars // self.market.steps)

    @cached_property
    def _mean_risk(self) -> Array:
        return self.pool.risk.sum(1) / self.pool.usual.bars

    @cached_property
    def _chances(self) -> Array:
        """A day that weighs more is drawn more often instead, which steadies the gradient."""
        return np.cumsum(
            self._mean_risk / self.pool.usual_error * self._strides / self.pool.usual.bars
        )


def _windows(rows: Indices, bars: Indices, rng: np.random.Generator) -> Windows:
    """Some windows begin at the open or end at the close, as many orders do."""
    length = (rng.uniform(*_WINDOW_LENGTHS, len(rows)) * bars).astype(int).clip(2, bars)
    length = np.where(rng.uniform(size=len(rows)) < _WINDOWED, length, bars)
    first = np.rint(rng.uniform(-0.1, 1.1, len(rows)).clip(0, 1) * (bars - length)).astype(int)
    return Windows(rows, first, first + length - 1)


def _held(weights: Array, traded: NDArray[np.bool_]) -> Array:
    """An empty bar fills nothing, so its gap is charged to the last bar that traded."""
    rows, bars = weights.shape
    holder = np.maximum.accumulate(np.where(traded, np.arange(bars), 0), axis=1)
    cells = (holder + bars * np.arange(rows)[:, None]).ravel()
    held = np.bincount(cells, weights.ravel(), rows * bars).reshape(rows, bars)
    return np.where(traded, held, 0.0)


def _risk(price: Array, objective: RealisedCurve) -> Array:
    """One symbol's weights. A bar's gap is exposed to the move from its price to the next one's."""
    bars = np.arange(price.shape[1])
    price = price / np.abs(price).mean(1, keepdims=True).clip(1e-300)
    moves = np.zeros_like(price)
    for span in objective.move_spans:
        reach = round(span * len(bars))
        before, after = (bars - reach).clip(0), (bars + 1 + reach).clip(0, bars[-1])
        moves += (price[:, after] - price[:, before]) ** 2 / (after - before).clip(1)
    moves = moves.clip(0, np.quantile(moves, 0.9995))  # One bad price must not outweigh a year.
    if not moves.any():
        return np.ones_like(moves)
    return 1 + objective.price_share * (moves / moves.mean() - 1)
