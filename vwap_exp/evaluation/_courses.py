"""What a learner is given of recorded days, and what becomes of the policy that it learns."""

from copy import deepcopy
from dataclasses import replace
from functools import cached_property

import numpy as np

from vwap_exp._replay.days import RecordedDays, UnitMarket, replay
from vwap_exp._replay.planning import Upcoming, Windows
from vwap_exp._replay.pool import Pool, PooledDays
from vwap_exp._replay.signals import VolumeCurve
from vwap_exp.data.days import TradingDays
from vwap_exp.evaluation._panel import Fold, Panel
from vwap_exp.evaluation.validation import Validation
from vwap_exp.market._objectives import RealisedCurve
from vwap_exp.market.parameters import Array
from vwap_exp.policies._pooled import PooledPolicy
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.base import Policy
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.orders import OrderRules

_VALIDATION_BARS = 120_000  # More would cost more than the epoch that they follow.
_MOST_STEPS = 100
_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)
_SURE = 1.5  # standard errors


class CurveCourse:
    """For a network that bends one symbol's static curve."""

    def __init__(self, past: TradingDays, train: int, market: UnitMarket, rules: OrderRules):
        self._past, self._market, self._rules = past, market, rules
        curve = VolumeCurve.fit(past.volume[:train])
        # The first day has no past from which to take a level.
        self.source = RecordedDays(market, replay(market, curve, past.volume[:train], first=1))
        self.validation = Validation(market, curve, past.volume, first=train)

    def test(self, policy: Policy) -> dict[str, float]:
        return self.validation.scores(policy)

    def for_trading(self, policy: NeuralPolicy) -> BarPolicy:
        """The actor, on the curve of all days before the test, as far as validation trusts it."""
        curve, trust = VolumeCurve.fit(self._past.volume), self.validation.trust(policy)
        return BarPolicy(policy, self._market, self._past.calendar, curve, trust, self._rules)


class PooledCourse:
    """For the pooled network. `start` is the policy that it adds to, if any.

    A refit trains on the validation days too, so it has no validation of its own.
    """

    def __init__(
        self,
        panel: Panel,
        fold: Fold,
        objective: RealisedCurve,
        market: UnitMarket,
        rules: OrderRules,
        start: PooledPolicy | None,
        refitting: bool,
    ) -> None:
        self._refitting = refitting
        self._panel, self._fold, self._objective = panel, fold, objective
        self._market, self._rules, self._start = market, rules, start
        # One symbol's policy reads volumes alone, as `start` and the MLflow model give it no more.
        self._dated = len(panel.symbols) > 1

    @cached_property
    def source(self) -> PooledDays:
        train, validation = self._fold.train, self._fold.validation
        dates = np.union1d(train, validation) if self._refitting else train
        pool = Pool.of(self._panel.on(dates), self._objective, self._dated)
        # Without impact each bar's order stands alone, so an episode need not hold every bar.
        bars = pool.volume.shape[1]
        steps = bars if self._market.temporary_impact else min(bars, _MOST_STEPS)
        market = replace(self._market, steps=steps)
        return PooledDays(market, pool, self._start._inform if self._start else None)

    def test(self, policy: Policy) -> dict[str, float]:
        assert isinstance(policy, NeuralPolicy)
        return {} if self._refitting else self._validation.scores(self._whole(policy))

    def scores(self, policy: PooledPolicy) -> dict[str, float]:
        """Of any pooled policy, wherever it was trained."""
        return self._validation_of(policy.dated, policy.start_from).scores(policy)

    def for_trading(self, policy: NeuralPolicy) -> PooledPolicy:
        """Validation days change the policy only where they are sure of the gain.

        They may add what was learned to a starting policy, or go back towards the usual curve.
        """
        whole = self._whole(policy)
        if self._refitting:
            return whole
        if self._start:
            whole = self._validation.surest([_keeping(whole, share) for share in _SHARES])
        chosen = self._validation.surest([replace(whole, trust=share) for share in _SHARES[::-1]])
        return replace(chosen, validated=self._validation.scores(chosen))

    def _whole(self, policy: NeuralPolicy) -> PooledPolicy:
        first = next(iter(self._panel.symbols.values()))
        bars = self._market.steps
        return PooledPolicy(
            policy,
            self._market,
            None if self._dated else first.calendar,  # type: ignore[arg-type]
            VolumeCurve((1 / bars,) * bars, 1.0),
            1.0,
            self._rules,
            dated=self._dated,
            start_from=self._start,
            learned_until=str(self._fold.validation[-1]),
        )

    @cached_property
    def _validation(self) -> "_PooledValidation":
        return self._validation_of(self._dated, self._start)

    def _validation_of(self, dated: bool, start: PooledPolicy | None) -> "_PooledValidation":
        chosen = self._panel.on(self._fold.validation) or self._panel.on(self._fold.train)
        pool = Pool.of(_thinned(chosen), self._objective, dated)
        return _PooledValidation(pool, self._market.temporary_impact, start)


class _PooledValidation:
    """Whole days, judged before lots and caps. An empty bar fills nothing."""

    def __init__(self, pool: Pool, impact: float, start: PooledPolicy | None) -> None:
        self._pool, self._impact = pool, impact
        windows, bars = Windows.whole(pool.usual.bars), pool.volume.shape[1]
        self._inside = windows.inside(bars)
        self._signals = pool.signals(windows, np.tile(np.arange(bars)[:, None], len(pool.dates)))
        if start:
            start._inform(self._signals)

    def scores(self, policy: PooledPolicy) -> dict[str, float]:
        """The gap, and the root of the objective's cost, in % of the order: means over symbols."""
        gap, cost = (np.sqrt(self._pool.by_symbol(each)).mean() for each in self._errors(policy))
        return {"validation_gap": 100 * float(gap), "validation_cost": 100 * float(cost)}

    def surest(self, candidates: list[PooledPolicy]) -> PooledPolicy:
        """The first, unless the gain of another stands clear of its error over dates."""
        _, date = np.unique(self._pool.dates, return_inverse=True)
        costs = [self._errors(each)[1] / self._pool.usual_error for each in candidates]
        gains = np.array([np.bincount(date, costs[0] - each) for each in costs])
        dates = gains.shape[1]
        if dates < 5:
            return candidates[0]
        sure = gains.mean(1) - _SURE * gains.std(1, ddof=1) / np.sqrt(dates - 3)
        return candidates[int(sure.argmax())]

    def _errors(self, policy: PooledPolicy) -> tuple[Array, Array]:
        """Each day's mean squared gap, and its cost."""
        pool = self._pool
        plan = policy._done(self._signals, pool.usual.bars).T
        done = np.maximum.accumulate(plan * (pool.volume > 0), axis=1)
        squares = (done - pool.market_done) ** 2
        costs = pool.risk * squares + self._impact * np.diff(done, prepend=0) ** 2
        return squares.mean(1, where=self._inside), costs.mean(1, where=self._inside)


def refitted(validated: PooledPolicy, refit: PooledPolicy) -> PooledPolicy:
    """The refit's weights, with all that the validation days chose and found."""
    return replace(validated, neural=_keeping(refit, float(validated._actor.aim.kept)).neural)


def _thinned(chosen: list[Upcoming]) -> list[Upcoming]:
    """Whole symbols, evenly spaced, up to the limit."""
    bars = max(len(each.days.calendar) for each in chosen) * sum(len(each.dates) for each in chosen)
    return chosen[:: -(-bars // _VALIDATION_BARS)]


def _keeping(policy: PooledPolicy, share: float) -> PooledPolicy:
    actor = deepcopy(policy._actor)
    actor.aim.kept.fill_(share)
    neural = NeuralPolicy(policy.neural.network, actor, policy.neural.exploratory)
    return replace(policy, neural=neural)
