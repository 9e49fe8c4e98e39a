"""What saved policies do: each is played again, on the same fresh paths as the optimum."""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vwap_exp.errors import InputError
from vwap_exp.evaluation.simulated import SimulatedProblem
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.rollout import play
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.storage import load_policy
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._runs.runs import Run

PATHS = 1000
COST_PATHS = 4000
_STD_PATHS = 50  # A policy's sd varies little between paths.
_MOST_CELLS = 400_000  # steps × paths in one rollout


@dataclass(frozen=True)
class Behaviour:
    """Means over paths."""

    speed: Array  # at each step
    std: Array  # at each step
    early: float  # the speed in the first fifth of the horizon
    late: float  # and in the last
    error: float  # the standard error of their difference


class Replay:
    """The groups' market, with the policy of each run that still has one."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self.market = _market(groups[0].env)
        self.problem = SimulatedProblem(
            self.market,
            seed=0,
            epoch_tests=1,
            epoch_regret_paths=1,
            final_tests=COST_PATHS,
            sample_actions=False,
        )
        rng = random_stream(0, Stream.FIGURES)
        self.paths = self.problem.source.draw(rng, min(PATHS, _MOST_CELLS // self.market.steps))
        self._noise = rng.standard_normal(self.paths.price_shocks.shape)
        self.optimum = self._watch(self.problem.optimum)
        self.lost: list[Run] = []
        self._behaviours: dict[str, Behaviour] = {}
        for run in (run for group in groups for run in group.runs):
            if policy := _policy(run):
                self._behaviours[run.id] = self._watch(policy)
            else:
                self.lost.append(run)

    def behaviours(self, group: Group) -> list[Behaviour]:
        return [self._behaviours[run.id] for run in group.runs if run.id in self._behaviours]

    def optimal_std(self, group: Group) -> float:
        """The exploratory optimum's, at the group's temperature."""
        optimum = ClosedForm(self.market, float(group.settings.get("algo.temperature", 0)))
        return float(optimum.speed_std(0, 0, 0, 0, 0))

    def reference_metrics(self) -> dict[str, dict[str, float]]:
        """The final metrics of the optimum and of TWAP, less the dust of TWAP's last inventory."""
        references = {"optimum": self.problem.optimum, "TWAP": Twap(self.market.mandate)}
        scores = {name: self.problem.score(each).metrics for name, each in references.items()}
        scores["TWAP"]["terminal_cost"] = round(scores["TWAP"]["terminal_cost"], 10)
        return scores

    def sampled_speeds(self, run: Run) -> Array | None:
        """Actions drawn from the run's policy, [steps, paths]."""
        if (policy := _policy(run)) is None:
            return None
        return play(self.market, self.paths, policy, noise=self._noise).speeds

    def _watch(self, policy: Policy) -> Behaviour:
        episodes = play(self.market, self.paths, policy)
        speeds, fifth = episodes.speeds, max(1, self.market.steps // 5)
        early, late = speeds[:fifth].mean(0), speeds[-fifth:].mean(0)
        std = policy.act(episodes.states.map(lambda array: array[:-1, :_STD_PATHS]))[1]
        return Behaviour(
            speed=speeds.mean(1),
            std=std.mean(1),
            early=early.mean(),
            late=late.mean(),
            error=(late - early).std() / np.sqrt(len(late)),
        )


def _market(env: Mapping[str, str]) -> Market:
    try:
        return Market(**{key.removeprefix("env."): ast.literal_eval(env[key]) for key in env})
    except (SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"its env settings are not the simulator's: {error}") from error


def _policy(run: Run) -> Policy | None:
    file = run.file("policy.pt")
    try:
        return load_policy(file) if file else None
    except InputError:
        return None
