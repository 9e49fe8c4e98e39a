"""One symbol's test days, traded by a policy and by every rival."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vwap_exp._execution.costs import Costs
from vwap_exp._execution.executor import Terms, execute
from vwap_exp._execution.pace import usual_day
from vwap_exp._execution.sizes import Sizes, default_lot
from vwap_exp._replay.days import UnitMarket, replay
from vwap_exp._replay.log_normal import log_normal_plan
from vwap_exp._replay.planning import Planner, Upcoming, Windows
from vwap_exp._replay.rivals import RECENT, STATIC
from vwap_exp._replay.signals import VolumeCurve, speeds
from vwap_exp.data.days import TradingDays
from vwap_exp.evaluation._panel import training_days
from vwap_exp.evaluation.backtest import Backtest, Impacts
from vwap_exp.evaluation.validation import Validation
from vwap_exp.market.parameters import Array
from vwap_exp.market.paths import Paths
from vwap_exp.policies._own import OwnPolicy
from vwap_exp.policies._pooled import PooledPlanner, PooledPolicy
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Pov, Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.curves import StaticCurve
from vwap_exp.policies.orders import OrderRules
from vwap_exp.policies.plans import plan_of


@dataclass(frozen=True, eq=False)
class Stretch:
    """A symbol's days in one fold: from `first` to before `end`. Rivals fit the days before."""

    days: TradingDays
    first: int
    end: int

    @cached_property
    def curve(self) -> VolumeCurve:
        return VolumeCurve.fit(self.days.volume[: self.first])

    def suited(self, policy: Policy) -> BarPolicy | OwnPolicy:
        """A policy that needs a static curve, with one for these bars."""
        if not isinstance(policy, BarPolicy):
            return OwnPolicy.of(policy, self._market("vwap"), self.curve)
        if policy.calendar.slots == self.days.calendar.slots:
            return policy
        return policy.moved_to(self.days.calendar, self.curve)

    def plans(self, policy: Policy) -> dict[str, Array]:
        volume, market = self.days.volume[: self.end], self._market("participation")
        if isinstance(policy, PooledPolicy):
            learned = self._planned(PooledPlanner(policy))
        else:
            learned = self.suited(policy).plan(volume, self.first)
        validation = self._validation(self._market("vwap"))
        past = speeds(self.curve, volume[: self.first], first=1)
        fitted = market.calibrated(Paths(np.zeros_like(past[1:]), past, past[..., None]))
        paths = replay(market, self.curve, volume, self.first)
        return {
            "learned": learned,
            "regression": plan_of(validation.regression(), market, paths),
            "log_normal": log_normal_plan(volume, self.first),
            "static_curve": plan_of(StaticCurve(market.mandate), market, paths),
            "recent_curve": self._planned(RECENT),
            "closed_form": plan_of(ClosedForm(fitted), market, paths),
            "pov": plan_of(Pov(market.mandate), market, paths),
            "twap": plan_of(Twap(market.mandate), market, paths),
        }

    def validated(self, policy: Policy, market: UnitMarket) -> dict[str, float]:
        """The validation scores of a policy that needs a static curve."""
        suited, market = self.suited(policy), replace(market, steps=len(self.days.calendar))
        return self._validation(market).scores(suited.neural, suited.trust)

    def _validation(self, market: UnitMarket) -> Validation:
        past, train = self.days.volume[: self.first], training_days(self.first)
        return Validation(market, VolumeCurve.fit(past[:train]), past, train)

    def _planned(self, planner: Planner) -> Array:
        return _whole_days(planner, self.days, slice(self.first, self.end))

    def _market(self, objective: str) -> UnitMarket:
        return UnitMarket.of(len(self.days.calendar), objective, 0.0)


def backtests(
    stretches: Sequence[Stretch], policy: Policy, rules: OrderRules, costs: Costs
) -> dict[str, Backtest]:
    """Of one symbol, whose stretches follow one another."""
    all_days, tested = stretches[0].days, slice(stretches[0].first, stretches[-1].end)
    days, bars = all_days[tested].recorded(), len(all_days.calendar)
    by_fold = [each.plans(policy) for each in stretches]
    plans = np.concatenate([fold[name] for name in by_fold[0] for fold in by_fold])

    def repeated(values: Array) -> Array:
        return np.concatenate([values] * len(by_fold[0]))

    stiffness, usual = np.zeros(len(days)), None
    # A policy with a curve of its own has always traded any size, and caught up at once.
    if isinstance(policy, PooledPolicy):
        rules = in_lots(rules, all_days[: tested.start])
        price, volume = usual_day(all_days, days.dates)
        split = all_days.split[tested]
        stated = costs.stiffness(rules.quantity, price / split, volume * split, bars, bars)
        stiffness = np.maximum(stated, policy.market.temporary_impact)
        usual = repeated(np.diff(_whole_days(STATIC, all_days, tested), prepend=0.0))
    sizes = Sizes(rules.quantity, rules.lot or np.nan, rules.max_participation or np.nan)
    terms = Terms(sizes, 1 if rules.side == "buy" else -1, bars, stiffness=repeated(stiffness))
    children = execute(plans, repeated(days.volume), repeated(days.bar_price), terms, costs, usual)
    sent, filled = (each.reshape(-1, len(days), bars) for each in children[:2])
    impacts = Impacts(costs.permanent_impact, costs.temporary_impact)
    return {
        name: Backtest(days, rules, impacts, sent[index], filled[index], costs)
        for index, name in enumerate(by_fold[0])
    }


def in_lots(rules: OrderRules, past: TradingDays) -> OrderRules:
    """With no lot given, whole shares if the symbol has traded no others."""
    whole = rules.lot is None and default_lot(past.recorded().volume) == 1
    return replace(rules, lot=1.0) if whole else rules


def _whole_days(planner: Planner, days: TradingDays, chosen: slice) -> Array:
    volume = days.volume[chosen]
    plans = planner.prepare([Upcoming(days, days.dates[chosen])])
    return plans.plan(volume, Windows.whole(np.full(len(volume), volume.shape[1])))
