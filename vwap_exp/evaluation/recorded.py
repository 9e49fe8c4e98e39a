"""Training on recorded days, and scoring on the latest of them."""

import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vwap_exp._replay.days import OBJECTIVES, RecordedDays, UnitMarket, replay
from vwap_exp._replay.signals import VolumeCurve
from vwap_exp._sources import absolute
from vwap_exp.checks import check_choice, check_count, check_number
from vwap_exp.data.days import TradingDays, split_days
from vwap_exp.errors import InputError
from vwap_exp.evaluation.backtest import BASIS_POINTS, Backtest, Impacts
from vwap_exp.evaluation.comparison import compare
from vwap_exp.evaluation.problem import Result, _BaseProblem, check_finite
from vwap_exp.evaluation.validation import Validation
from vwap_exp.market.parameters import MAX_STEPS, Array
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.policies._own import OwnPolicy
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Pov, Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.curves import StaticCurve
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.orders import OrderRules
from vwap_exp.policies.plans import plan_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL_ORDER = 0.01  # of a day's volume, when no quantity is given


class RecordedProblem(_BaseProblem):
    """The arguments are described in conf/env/bars.yaml."""

    def __init__(
        self,
        days: TradingDays,
        *,
        seed: int,
        test_fraction: float,
        objective: str,
        side: str,
        quantity: float | None,
        lot: float | None,
        max_participation: float | None,
        permanent_impact: float,
        temporary_impact: float,
        tracking_weight: float,
    ) -> None:
        check_count("seed", seed, least=0)
        check_choice("env.objective", objective, OBJECTIVES)
        check_number("env.tracking_weight", tracking_weight, above=0)
        _check_bars(days)
        self.days, self.seed, self.tracking_weight = days, seed, tracking_weight
        self.split = train, validation, _ = split_days(days, test_fraction)
        self.past = days[: len(train) + len(validation)]
        self.curve = VolumeCurve.fit(self.past.volume)
        self.impacts = Impacts(permanent_impact, temporary_impact)
        if quantity is None:
            quantity = float(f"{USUAL_ORDER * VolumeCurve.fit(train.volume).level:.1g}")
        self.rules = OrderRules(side, quantity, lot, max_participation)

        self.market = self._unit_market(objective)
        curve = VolumeCurve.fit(train.volume)
        # The first day has no past from which to take a level.
        self.source = RecordedDays(self.market, replay(self.market, curve, train.volume, first=1))
        self.validation = Validation(self.market, curve, self.past.volume, first=len(train))

    def describe(self) -> list[str]:
        lines = [self.days.describe()]
        for name, days in zip(("Training", "Validation", "Test"), self.split, strict=True):
            lines.append(f"{name} days: {len(days):,}, {days.dates[0]} to {days.dates[-1]}.")
        rules = self.rules
        even = np.full((1, self.market.steps), rules.quantity / self.market.steps)
        cost = BASIS_POINTS * self.impacts.concession(even).mean() / self._price
        lines.append(
            f"Order: {rules.side} {rules.quantity:,.12g} a day, which is "
            f"{rules.quantity / self.curve.level:.2%} of a usual day's volume. "
            + (f"Traded evenly, its impact costs {cost:,.3g} bp." if cost else "It has no impact.")
        )
        return lines

    def test(self, policy: Policy, epoch: int) -> dict[str, float]:
        metrics = self.validation.scores(policy)
        check_finite(metrics)
        return metrics

    def for_trading(self, policy: NeuralPolicy) -> BarPolicy:
        """The actor, on the curve of all days before the test, as far as validation trusts it."""
        trust = self.validation.trust(policy)
        return BarPolicy(policy, self.market, self.days.calendar, self.curve, trust, self.rules)

    def score(self, policy: Policy) -> Result:
        suited, notes = self._suited(policy)
        checked = self.validation.scores(suited.neural, suited.trust)
        result = compare(
            self.backtests(policy),
            random_stream(self.seed, Stream.FINAL_TESTS),
            tracking_weight=self.tracking_weight,
            validation_score=checked[self.validation.criterion],
        )
        if suited.trust < 1:
            notes.append(
                f"The policy keeps {suited.trust:.0%} of the learner's departure from the static "
                "curve: its training and validation days support no more."
            )
        metrics = result.metrics | {"trust": suited.trust}
        return replace(result, metrics=metrics, notes=[*result.notes, *notes])

    def backtests(self, policy: Policy) -> dict[str, Backtest]:
        """The policy and its rivals, on the test days."""
        learned = self._suited(policy)[0].plan(self.days.volume, first=len(self.past))
        return {
            name: Backtest.run(plan, self.split.test, self.rules, self.impacts)
            for name, plan in {"learned": learned, **self._rival_plans()}.items()
        }

    def _checksum(self) -> int | None:
        return zlib.crc32(self.past.volume.tobytes())

    def _portable(self, settings: dict[str, Any]) -> dict[str, Any]:
        env = settings["env"] | {"path": absolute(settings["env"]["path"])}
        return settings | {"env": env, "learned_until": str(self.past.dates[-1])}

    def _admit(self, policy: Policy, trained_with: Mapping[str, Any]) -> list[str]:
        until = trained_with.get("learned_until", "")
        if not any(str(date) <= until for date in self.split.test.dates):
            return []
        return [
            f"Warning: the policy learned from days up to {until}, and some test days are no"
            " later. The score may flatter it."
        ]

    def _figures(self, policy: Policy) -> "dict[str, Figure]":
        from vwap_exp.evaluation._backtest_figure import backtest_figure  # Matplotlib is slow.

        return {"backtest": backtest_figure(self.backtests(policy))}

    def _suited(self, policy: Policy) -> tuple[BarPolicy | OwnPolicy, list[str]]:
        """The policy as it can trade these days, and a note if that took a change."""
        if not isinstance(policy, BarPolicy):
            return OwnPolicy.of(policy, self.market, self.curve), []
        if policy.calendar.slots == self.days.calendar.slots:
            return policy, []
        note = "These days have other bars than the policy's, so it bends this file's own curve."
        return policy.moved_to(self.days.calendar, self.curve), [note]

    def _rival_plans(self) -> dict[str, Array]:
        market = self._unit_market("participation")
        past = replay(market, self.curve, self.past.volume, first=1)
        rivals = {
            "regression": self.validation.regression(),
            "static_curve": StaticCurve(market.mandate),
            "closed_form": ClosedForm(market.calibrated(past)),
            "pov": Pov(market.mandate),
            "twap": Twap(market.mandate),
        }
        paths = replay(market, self.curve, self.days.volume, first=len(self.past))
        return {name: plan_of(rival, market, paths) for name, rival in rivals.items()}

    @property
    def _price(self) -> float:
        return float(np.abs(self.split.train.close).mean()) or 1.0

    def _unit_market(self, objective: str) -> UnitMarket:
        bars = len(self.days.calendar)
        # Of the permanent impact's cost, only b·h/2 for each squared speed depends on the plan.
        impact = self.impacts.temporary + self.impacts.permanent / (2 * bars)
        tracking_penalty = self.tracking_weight / bars**2
        ratio = impact * self.rules.quantity / self._price / tracking_penalty
        return UnitMarket.of(bars, objective, ratio)


def _check_bars(days: TradingDays) -> None:
    bars = len(days.calendar)
    if not 2 <= bars <= MAX_STEPS:
        raise InputError(
            f"a schedule needs from 2 to {MAX_STEPS:,} bars in a day, and these days have "
            f"{bars:,}: change env.bar or env.hours"
        )
