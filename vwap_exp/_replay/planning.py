"""How anything that plans orders on recorded days is asked, many orders at once.

A plan is the share of an order to be done by the end of each bar. It is 0 before the order's
window, 1 from its last bar on, and under 1 until then. It knows of no fill, and it may fall.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.days import TradingDays
from vwap_exp.market.parameters import Array

Indices = NDArray[np.int64]

_ALMOST_ALL = 1 - 1e-12  # a plan of 1 sends the odd lot too, which belongs in the last bar
_BARS_AT_ONCE = 20_000


class Upcoming(NamedTuple):
    """Dates of one symbol to plan for. Each reads only the days before it."""

    days: TradingDays
    dates: Dates


class Windows(NamedTuple):
    """Each order's row among all the upcoming dates, and its first and last bar."""

    row: Indices
    first: Indices
    last: Indices

    @classmethod
    def whole(cls, bars: Indices) -> Self:
        """One order for each row, over all of its `bars`."""
        return cls(np.arange(len(bars)), np.zeros_like(bars), bars - 1)

    def take(self, orders: slice | NDArray[np.bool_]) -> "Windows":
        return Windows(self.row[orders], self.first[orders], self.last[orders])

    def inside(self, bars: int) -> NDArray[np.bool_]:
        return (self.first[:, None] <= np.arange(bars)) & (np.arange(bars) <= self.last[:, None])


class Plans(ABC):
    """Plans for some upcoming dates. `volume` is theirs, [rows, bars], and 0 where it is to come.

    Days with fewer bars than others are padded with 0. No bar's plan reads that bar or a later one.
    """

    def plan(self, volume: Array, windows: Windows) -> Array:
        """Every order's plan, [orders, bars]."""
        bars = np.arange(volume.shape[1])
        plan, at_once = np.empty((len(windows.row), len(bars))), 1 + _BARS_AT_ONCE // len(bars)
        for start in range(0, len(plan), at_once):
            some = slice(start, start + at_once)
            plan[some] = self._draft(volume, windows.take(some))
        return _bounded(plan, windows, bars)

    def plan_at(self, volume: Array, windows: Windows, bar: Indices) -> Array:
        """Every order's plan for one bar of its own."""
        return _bounded(self._draft_at(volume, windows, bar)[:, None], windows, bar[:, None])[:, 0]

    @abstractmethod
    def _draft(self, volume: Array, windows: Windows) -> Array:
        """The plans, of which only the bars inside each window count."""

    def _draft_at(self, volume: Array, windows: Windows, bar: Indices) -> Array:
        return self.plan(volume, windows)[np.arange(len(bar)), bar.clip(0, volume.shape[1] - 1)]


class Planner(Protocol):
    @property
    def memory(self) -> int:
        """How many earlier days it needs to do its best."""

    @property
    def calendar(self) -> Calendar | None:
        """The bars that it was made for, unless it serves any."""

    @property
    def stiffness(self) -> float:
        """The cost of a child over that of a gap, as it learned them."""

    def prepare(self, upcoming: Sequence[Upcoming]) -> Plans:
        """Work out what earlier days tell. The rows are all the dates, in the order given."""


def cut(day: Array, windows: Windows) -> Array:
    """Each order's plan for a whole day, [orders, bars], as a plan for its window."""
    orders, bars = np.arange(len(day)), np.arange(day.shape[1])
    before = np.where(windows.first > 0, day[orders, windows.first - 1], 0)[:, None]
    span = day[orders, windows.last][:, None] - before
    even = (bars + 1 - windows.first[:, None]) / (windows.last + 1 - windows.first)[:, None]
    return np.divide(day - before, span, out=even, where=span > 1e-9)


def stacked(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """The rows of all, padded with 0 on the last axis to the most bars that any has."""
    shape = (sum(map(len, arrays)), *arrays[0].shape[1:-1], max(each.shape[-1] for each in arrays))
    rows, start = np.zeros(shape, arrays[0].dtype), 0
    for each in arrays:
        rows[start : start + len(each), ..., : each.shape[-1]] = each
        start += len(each)
    return rows


def _bounded(plan: Array, windows: Windows, bar: Indices) -> Array:
    within = np.where(bar < windows.first[:, None], 0.0, plan.clip(0, _ALMOST_ALL))
    return np.where(bar >= windows.last[:, None], 1.0, within)
