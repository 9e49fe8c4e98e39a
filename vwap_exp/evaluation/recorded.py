"""Training on the recorded days of one symbol or many, and scoring on the latest dates."""

import zlib
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from vwap_exp._execution.costs import Costs
from vwap_exp._progress import Track, silently
from vwap_exp._replay.days import OBJECTIVES, UnitMarket
from vwap_exp._replay.signals import VolumeCurve
from vwap_exp._sources import absolute
from vwap_exp.checks import check_choice, check_count, check_switch
from vwap_exp.data.days import Split, TradingDays
from vwap_exp.errors import InputError
from vwap_exp.evaluation._courses import CurveCourse, PooledCourse, refitted
from vwap_exp.evaluation._panel import Fold, Panel, listed, training_days
from vwap_exp.evaluation._trading import Stretch, backtests, in_lots
from vwap_exp.evaluation._words import about_folds, about_order, about_policy, usual_price
from vwap_exp.evaluation.backtest import Backtest, Impacts
from vwap_exp.evaluation.comparison import _compare
from vwap_exp.evaluation.problem import Result, _BaseProblem, check_finite
from vwap_exp.evaluation.validation import Validation
from vwap_exp.market._objectives import BY_NAME, REALISED_CURVE, RealisedCurve
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.networks.pooled import _PooledActor
from vwap_exp.policies._pooled import PooledPolicy
from vwap_exp.policies.bar_policy import BarPolicy, _learned_since
from vwap_exp.policies.base import Policy
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.orders import OrderRules
from vwap_exp.policies.storage import _pretrained, load_policy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL_ORDER = 0.01  # of a day's volume, when no quantity is given

# Training starts from the pretrained policy with fewer days over all symbols, or fewer dates.
_ENOUGH_DAYS, _ENOUGH_DATES = 200, 60
_PLENTY_OF_DAYS = 10_000  # With more, a refit is not worth doubling the time of training.
_REFIT = "refit"


class RecordedProblem(_BaseProblem):
    """The arguments are described in conf/env/bars.yaml. `days` may also be {symbol: days}.

    `_pooled` says whether it serves the pooled network, or one that bends a symbol's static curve.
    It scores any policy. With many symbols, `days`, `split`, `past` and `curve` are the first's.
    """

    def __init__(
        self,
        days: TradingDays | Mapping[str, TradingDays],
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
        half_spread_bp: float = 0.0,
        fee_bp: float = 0.0,
        impact_bp: float = 0.0,
        folds: int = 1,
        fold: int | None = None,
        start_from: str = "auto",
        refit: bool = True,
        _pooled: bool = False,
        _notes: Sequence[str] = (),
        _track: Track = silently,
    ) -> None:
        check_count("seed", seed, least=0)
        check_choice("env.objective", objective, OBJECTIVES)
        check_switch("env.refit", refit)
        self.seed, self.tracking_weight = seed, tracking_weight
        self.impacts = Impacts(permanent_impact, temporary_impact)
        self._costs = Costs(
            half_spread_bp, fee_bp, impact_bp, permanent_impact, temporary_impact, tracking_weight
        )
        symbols = days if isinstance(days, Mapping) else {"": days}
        self._panel = panel = Panel.of(symbols, test_fraction, folds, _notes)
        if fold is not None:
            check_count("env.fold", fold, most=folds)
        self._refit = refit
        self._objective, self._start_from, self._track = BY_NAME[objective], start_from, _track
        self._pooled = _pooled and isinstance(self._objective, RealisedCurve)
        self._given_start = _given_start(start_from) if self._pooled else None
        self._latest: tuple[Policy, dict[str, dict[str, Backtest]]] | None = None

        self._rules, stiffness = {}, []
        for name, each in symbols.items():
            early = panel.early(name)
            level, bars = VolumeCurve.fit(early.volume).level, len(each.calendar)
            size = float(f"{USUAL_ORDER * level:.1g}") if quantity is None else quantity
            self._rules[name] = OrderRules(side, size, lot, max_participation)
            if early.dates[-1] < panel.folds[0].test[0]:
                stiffness.append(self._costs.stiffness(size, usual_price(early), level, bars, bars))
        self.days, self.rules = next(iter(symbols.values())), next(iter(self._rules.values()))
        bars = max(len(each.calendar) for each in symbols.values())
        self.market = UnitMarket.of(bars, objective, float(np.median(stiffness or 0)))
        self._turn_to(panel.folds if fold is None else [panel.folds[fold - 1]])

    @property
    def source(self) -> Any:  # type: ignore[override]
        return self._course.source

    @property
    def validation(self) -> Validation:
        return self._curve_course.validation

    @property
    def curve(self) -> VolumeCurve:
        return VolumeCurve.fit(self.past.volume)

    def describe(self) -> list[str]:
        lines = self._panel.describe() + about_folds(self._folds, len(self._panel.folds) > 1)
        if unscored := [name for name in self._rules if not self._stretches(name)]:
            lines.append(
                f"Not scored, with no test day or under {self._panel.fewest_earlier()} days"
                f" before it: {listed(unscored)}."
            )
        if self._start and self._start_from == "auto":
            lines.append("With so few days, training starts from the pretrained policy.")
        return [*lines, about_order(list(self._rules.values()), self._costs, self.split)]

    def test(self, policy: Policy, epoch: int) -> dict[str, float]:
        metrics = self._validated(policy) if _is_pooled(policy) else self._course.test(policy)
        check_finite(metrics)
        return metrics

    def for_trading(self, policy: NeuralPolicy) -> BarPolicy:
        """The actor, with all else that it needs, as far as validation trusts it."""
        return self._course.for_trading(policy)

    def score(self, policy: Policy) -> Result:
        policy = self._tradable(policy)
        tested = self._backtests(policy)
        checked = self._validated(policy)[self._objective.criterion(self.market.temporary_impact)]
        rng = random_stream(self.seed, Stream.FINAL_TESTS)
        result = _compare(tested, rng, self.tracking_weight, checked, self._panel)
        metrics, notes = about_policy(policy, self._panel, self._folds[0].test[0])
        return replace(result, metrics=result.metrics | metrics, notes=[*result.notes, *notes])

    def backtests(self, policy: Policy, symbol: str | None = None) -> dict[str, Backtest]:
        """The policy and its rivals on the test days of a symbol: by default, the first."""
        tested = self._backtests(policy)
        return dict(tested[next(iter(tested)) if symbol is None else symbol])

    def _further(self, policy: Any) -> dict[str, Self]:
        """The run's own fold is the last. Its refit follows, and then the earlier folds."""
        learned = _is_pooled(policy) and policy.trust and policy._actor.aim.kept
        wanted = self._refit and learned and self._training_days < _PLENTY_OF_DAYS
        problems = {_REFIT: copy(self)} if wanted and not self._refitting else {}
        for problem in problems.values():
            problem._turn_to([self._fold], refitting=True)
        for fold in self._folds[:-1]:
            problems[f"fold {fold.number}"] = problem = copy(self)
            problem._turn_to([fold])
        return problems

    def _joined(self, policy: Any, further: Mapping[str, Any]) -> Any:
        if _REFIT in further:
            policy = refitted(policy, further[_REFIT])
        earlier = tuple(each for name, each in further.items() if name != _REFIT)
        return replace(policy, earlier=earlier) if earlier else policy

    def _checksum(self) -> int | None:
        mark = 0
        for weights in self._start._actor.parameters() if self._start else ():
            mark = zlib.crc32(weights.numpy(force=True).tobytes(), mark)
        for days in self._panel.symbols.values():
            past = days[days.dates < self._fold.test[0]]
            for values in (past.volume, past.bar_price) if self._pooled else (past.volume,):
                mark = zlib.crc32(values.tobytes(), mark)
        return mark

    def _portable(self, settings: dict[str, Any]) -> dict[str, Any]:
        env = settings["env"] | {"path": absolute(settings["env"]["path"])}
        return settings | {"env": env, "learned_until": str(self._fold.validation[-1])}

    def _admit(self, policy: Policy, trained_with: Mapping[str, Any]) -> list[str]:
        if isinstance(policy, PooledPolicy):  # It knows its own days, and `score` tells of them.
            return []
        doubt = _learned_since(trained_with.get("learned_until", ""), self._folds[0].test)
        return [doubt] if doubt else []

    def _figures(self, policy: Policy) -> "dict[str, Figure]":
        from vwap_exp.evaluation import _backtest_figure as figures  # Matplotlib is slow.

        tested = self._backtests(policy)
        if len(tested) > 1:
            return {"backtest": figures._panel_figure(tested)}
        return {"backtest": figures.backtest_figure(self.backtests(policy))}

    def _turn_to(self, folds: list[Fold], refitting: bool = False) -> None:
        """Train the last of these folds: on its training days, or on its validation days too."""
        self._folds, self._fold, self._refitting = folds, folds[-1], refitting
        fold, days = folds[-1], self.days
        self.split = Split(*(days[np.isin(days.dates, dates)] for dates in fold[1:]))
        self.past = days[days.dates < fold.test[0]]
        for name in ("_curve_course", "_pooled_course"):
            vars(self).pop(name, None)

    @property
    def _course(self) -> CurveCourse | PooledCourse:
        if self._pooled:
            return self._pooled_course
        beyond = {
            "many symbols": len(self._rules) > 1,
            "env.folds": len(self._panel.folds) > 1,
            "env.objective=slippage": self._objective.name == "slippage",
            "env.start_from": self._start_from not in ("auto", "scratch"),
        }
        for wish in filter(beyond.get, beyond):
            raise InputError(
                f"training with {wish} needs network=pooled, and env.objective=vwap or slippage"
            )
        return self._curve_course

    @cached_property
    def _curve_course(self) -> CurveCourse:
        return CurveCourse(self.past, training_days(len(self.past)), self.market, self.rules)

    @cached_property
    def _pooled_course(self) -> PooledCourse:
        goal = self._objective if isinstance(self._objective, RealisedCurve) else REALISED_CURVE
        rules = in_lots(self.rules, self.past) if len(self._rules) == 1 else self.rules
        parts = (self._panel, self._fold, goal, self.market, rules, self._start)
        return PooledCourse(*parts, self._refitting)

    @property
    def _start(self) -> PooledPolicy | None:
        if not (self._pooled and self._start_from == "auto"):
            return self._given_start
        short = self._training_days < _ENOUGH_DAYS or len(self._fold.train) < _ENOUGH_DATES
        return _pretrained() if short else None

    @property
    def _training_days(self) -> int:
        return sum(len(each.dates) for each in self._panel.on(self._fold.train))

    def _stretches(self, symbol: str) -> list[Stretch]:
        days, fewest = self._panel.symbols[symbol], self._panel.fewest_earlier()
        edges = [np.searchsorted(days.dates, each.test[[0, -1]] + [0, 1]) for each in self._folds]
        return [Stretch(days, first, end) for first, end in edges if fewest <= first < end]

    def _tradable(self, policy: Policy) -> Policy:
        """A learner's own pooled policy lacks the rest of what trading needs."""
        raw = isinstance(policy, NeuralPolicy) and isinstance(policy.actor, _PooledActor)
        return self._pooled_course.for_trading(policy) if raw else policy  # type: ignore[arg-type]

    def _backtests(self, policy: Policy) -> dict[str, dict[str, Backtest]]:
        """By symbol. The latest are kept for the figures, unless their policy could change."""
        if not (_is_pooled(policy) and self._latest and self._latest[0] is policy):
            scored = [name for name in self._rules if self._stretches(name)]
            if not scored:
                raise InputError("no symbol has days both before and among the test dates")
            traded = self._tradable(policy)
            tested = {
                name: backtests(self._stretches(name), traded, self._rules[name], self._costs)
                for name in self._track(scored, "Backtesting symbols")
            }
            self._latest = policy, tested
        return self._latest[1]

    def _validated(self, policy: Policy) -> dict[str, float]:
        if isinstance(policy, PooledPolicy):
            return policy.validated or self._pooled_course.scores(policy)
        name = next(name for name in self._rules if self._stretches(name))
        return self._stretches(name)[-1].validated(policy, self.market)


def _given_start(name: object) -> PooledPolicy | None:
    if name in ("auto", "scratch"):
        return None
    try:
        policy = load_policy(str(name))
    except InputError as error:
        raise InputError(
            f"env.start_from={name} is neither auto, scratch nor pretrained, and {error}"
        ) from error
    if not isinstance(policy, PooledPolicy):
        raise InputError(f"env.start_from={name} must have been trained on bars by network=pooled")
    return replace(policy, earlier=())


def _is_pooled(policy: Policy) -> bool:
    return isinstance(policy, PooledPolicy)
