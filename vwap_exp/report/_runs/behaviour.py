"""What saved policies do: each is played again, on the same fresh paths as the optimum."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from vwap_exp.errors import InputError
from vwap_exp.evaluation.simulated import SimulatedProblem
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.paths import Paths
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.storage import load_policy
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._runs.runs import Run
from vwap_exp.report._runs.stored import market_of

SPEEDS = "speeds.npy"  # An outside agent has no policy.pt, and may leave its speeds on our paths.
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
    example: Array = field(default_factory=lambda: np.empty(0))  # the speeds on the first path


class Replay:
    """The groups' market, with the policy of each run that still has one."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self.market = market_of(groups[0].runs[0])
        self.problem = SimulatedProblem(
            self.market,
            seed=0,
            epoch_tests=1,
            epoch_regret_paths=1,
            final_tests=COST_PATHS,
            sample_actions=False,
        )
        self.paths, self._noise = replay_paths(self.market)
        self.references: dict[str, Policy] = {"TWAP": Twap(self.market.mandate)}
        self.optimum = None
        if self.problem.optimum:
            self.references = {"optimum": self.problem.optimum} | self.references
            self.optimum = self._watch(self.problem.optimum)
        self.lost: list[Run] = []
        self._behaviours: dict[str, Behaviour] = {}
        for run in (run for group in groups for run in group.runs):
            if policy := _policy(run):
                self._behaviours[run.id] = self._watch(policy)
            elif (speeds := self._stored_speeds(run)) is not None:
                self._behaviours[run.id] = _behaviour(speeds, np.zeros(len(speeds)))
            else:
                self.lost.append(run)

    def behaviours(self, group: Group) -> list[Behaviour]:
        return [self._behaviours[run.id] for run in group.runs if run.id in self._behaviours]

    def optimal_std(self, group: Group) -> float:
        """The exploratory optimum's, at the group's temperature. NaN outside the paper's market."""
        if self.problem.closed_form is None:
            return np.nan
        temperature = float(group.settings.get("algo.temperature", "0").replace("None", "0"))
        optimum = ClosedForm(self.market, temperature)
        return float(optimum.speed_std(0, 0, 0, 0, 0))

    def reference_metrics(self) -> dict[str, dict[str, float]]:
        """The final metrics of the optimum, if there is one, and of TWAP."""
        return {name: self.problem.score(each).metrics for name, each in self.references.items()}

    def reference_costs(self) -> dict[str, dict[str, float]]:
        """The means of their final tests alone, less the dust of TWAP's last inventory."""
        tests = self.problem._final_tests(self.references)
        costs = {
            name: {key: each[key].mean() for key in each.columns} for name, each in tests.items()
        }
        costs["TWAP"]["terminal_cost"] = round(costs["TWAP"]["terminal_cost"], 10)
        return costs

    def sampled_speeds(self, run: Run) -> Array | None:
        """Actions drawn from the run's policy, [steps, paths]."""
        if (policy := _policy(run)) is None:
            return self._stored_speeds(run)
        return play(self.market, self.paths, policy, noise=self._noise).speeds

    def _watch(self, policy: Policy) -> Behaviour:
        episodes = play(self.market, self.paths, policy)
        std = policy.act(episodes.states.map(lambda array: array[:-1, :_STD_PATHS]))[1]
        return _behaviour(episodes.speeds, std.mean(1))

    def _stored_speeds(self, run: Run) -> Array | None:
        file = run.file(SPEEDS)
        try:
            speeds = np.load(file).astype(float) if file else None
        except (ValueError, EOFError):
            return None
        return speeds if np.shape(speeds) == self._noise.shape else None  # type: ignore[arg-type]


def replay_paths(market: Market) -> tuple[Paths, Array]:
    """The paths that every report plays, and noise for the actions on them."""
    rng = random_stream(0, Stream.FIGURES)
    paths = Simulator(market).draw(rng, min(PATHS, _MOST_CELLS // market.steps))
    return paths, rng.standard_normal(paths.price_shocks.shape)


def _behaviour(speeds: Array, std: Array) -> Behaviour:
    fifth = max(1, len(speeds) // 5)
    early, late = speeds[:fifth].mean(0), speeds[-fifth:].mean(0)
    return Behaviour(
        speed=speeds.mean(1),
        std=std,
        early=early.mean(),
        late=late.mean(),
        error=(late - early).std() / np.sqrt(len(late)),
        example=speeds[:, 0].copy(),
    )


def _policy(run: Run) -> Policy | None:
    file = run.file("policy.pt")
    try:
        return load_policy(file) if file else None
    except InputError:
        return None
