"""Any policy as a planner of orders."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vwap_exp._replay.days import UnitMarket
from vwap_exp._replay.planning import Planner, Plans, Upcoming, Windows, cut
from vwap_exp._replay.signals import MEMORY_DAYS, VolumeCurve
from vwap_exp.data.calendar import Calendar
from vwap_exp.data.days import TradingDays
from vwap_exp.market.parameters import Array
from vwap_exp.policies._own import OwnPolicy, check_trades_bars
from vwap_exp.policies._pooled import PooledPlanner, PooledPolicy
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.base import Policy


def planner_of(policy: Policy) -> Planner:
    check_trades_bars(policy)
    return PooledPlanner(policy) if isinstance(policy, PooledPolicy) else _DayPlanner(policy)


@dataclass(frozen=True)
class _DayPlanner:
    """For a policy that knows only whole days, and a static curve. Its plan is cut to a window."""

    policy: Policy
    memory: int = MEMORY_DAYS

    @property
    def calendar(self) -> Calendar | None:
        return self.policy.calendar if isinstance(self.policy, BarPolicy) else None

    @property
    def stiffness(self) -> float:
        return self.policy.market.temporary_impact if isinstance(self.policy, BarPolicy) else 0.0

    def prepare(self, upcoming: Sequence[Upcoming]) -> Plans:
        rows = [
            self._day(days, known)
            for days, dates in upcoming
            for known in np.searchsorted(days.dates, dates)
        ]
        return _DayPlans(rows)

    def _day(self, days: TradingDays, known: int) -> "_Day":
        policy, earlier, bars = self.policy, days.volume[:known], len(days.calendar)
        if isinstance(policy, BarPolicy) and policy.calendar.slots == days.calendar.slots:
            return _Day(policy, earlier[-self.memory :])
        curve = VolumeCurve.fit(earlier if known else np.ones((1, bars)))
        if isinstance(policy, BarPolicy):
            return _Day(policy.moved_to(days.calendar, curve), earlier[-self.memory :])
        own = OwnPolicy.of(policy, UnitMarket.of(bars, "vwap", 0.0), curve)
        return _Day(own, earlier[-self.memory :])


@dataclass(frozen=True, eq=False)
class _Day:
    policy: BarPolicy | OwnPolicy
    earlier: Array

    def plan(self, volume: Array) -> Array:
        days = np.vstack([self.earlier, volume[: self.earlier.shape[1]]])
        plan = self.policy.plan(days, first=len(self.earlier))[0]
        return np.pad(plan, (0, len(volume) - len(plan)), constant_values=1)

    def usual(self, bars: int) -> Array:
        done = 1 - self.policy.curve.remaining
        return np.pad(done, (0, bars - len(done)), constant_values=1)


@dataclass(frozen=True, eq=False)
class _DayPlans(Plans):
    days: list[_Day]

    def _draft(self, volume: Array, windows: Windows) -> Array:
        rows, which = np.unique(windows.row, return_inverse=True)
        plans = np.stack([self.days[row].plan(volume[row]) for row in rows])
        usual = np.stack([self.days[row].usual(volume.shape[1]) for row in rows])
        return within(plans[which], usual[which], windows)


def within(plan: Array, usual: Array, windows: Windows) -> Array:
    """A whole day's plan in a window, which takes its `usual` share of what the plan has left.

    What the plan will have reached at the window's end depends on bars to come, so it is not read.
    """
    orders = np.arange(len(plan))
    before = np.where(windows.first > 0, plan[orders, windows.first - 1], 0)[:, None]
    later = 1 - usual[orders, windows.last][:, None]
    beyond = np.divide(later, 1 - usual, out=np.ones_like(usual), where=usual < 1 - 1e-9)
    span = 1 - before - np.where(later > 1e-9, (1 - plan) * beyond.clip(0, 1), 0)
    return np.divide(plan - before, span, out=cut(usual, windows), where=span > 1e-9)
