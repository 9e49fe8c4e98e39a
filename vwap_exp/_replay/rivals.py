"""Planners that never look at today: an even pace, and the mean curve of earlier days."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vwap_exp._replay.planning import Plans, Upcoming, Windows, cut, stacked
from vwap_exp.data.calendar import Dates
from vwap_exp.data.days import TradingDays
from vwap_exp.market.parameters import Array


@dataclass(frozen=True)
class MeanCurve:
    """The mean share of each bar, over the last `memory` days. With no day, the pace is even."""

    memory: int
    calendar: ClassVar[None] = None
    stiffness: ClassVar[float] = 0.0

    def prepare(self, upcoming: Sequence[Upcoming]) -> Plans:
        return _Fixed(stacked([self._curves(*each) for each in upcoming]))

    def _curves(self, days: TradingDays, dates: Dates) -> Array:
        shares = days.volume / days.volume.sum(1, keepdims=True).clip(1e-300)
        known = np.searchsorted(days.dates, dates)
        sums = np.pad(shares.cumsum(0), ((1, 0), (0, 0)))
        recent = sums[known] - sums[(known - self.memory).clip(0)]
        return recent.cumsum(1) / np.minimum(known, self.memory).clip(1)[:, None]


@dataclass(frozen=True, eq=False)
class _Fixed(Plans):
    days: Array  # [rows, bars]: the plan for each whole day

    def _draft(self, volume: Array, windows: Windows) -> Array:
        return cut(self.days[windows.row], windows)


STATIC, RECENT, TWAP = MeanCurve(10**6), MeanCurve(20), MeanCurve(0)
