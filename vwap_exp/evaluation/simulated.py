"""Scoring policies on the simulator, where the optimum is known."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from vwap_exp.checks import check_count, check_switch
from vwap_exp.errors import InputError
from vwap_exp.evaluation.problem import Result, _BaseProblem, check_finite
from vwap_exp.evaluation.regret import regrets, squared_errors
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.paths import Paths
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.state import Episodes
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Pov, Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.grid_optimum import GridOptimum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FINAL_REGRET_PATHS = 4000
STANDARD_ERRORS = 4  # of margin, before a regret on few paths is taken to meet a target
MAX_FINAL_TESTS = 1_000_000
MAX_EPOCH_CELLS = 20_000_000  # steps × paths in the tests between epochs
CHUNK_STEPS = 50_000  # steps × paths played at a time in a final score, which fits the CPU's cache
CHUNK_PATHS = 100  # but no fewer paths than this, or the loop over steps would dominate


class SimulatedProblem(_BaseProblem):
    """The arguments are described in conf/evaluation/default.yaml."""

    def __init__(
        self,
        market: Market,
        *,
        seed: int,
        epoch_tests: int,
        epoch_regret_paths: int,
        final_tests: int,
        sample_actions: bool,
    ) -> None:
        most = MAX_EPOCH_CELLS // (2 * market.steps)
        check_count("seed", seed, least=0)
        check_count("evaluation.epoch_tests", epoch_tests, most=most)
        check_count("evaluation.epoch_regret_paths", epoch_regret_paths, most=most)
        check_count("evaluation.final_tests", final_tests, least=2, most=MAX_FINAL_TESTS)
        check_switch("evaluation.sample_actions", sample_actions)
        self.market = market
        self.source = Simulator(market)
        self.optimum = GridOptimum(market)
        self.closed_form = ClosedForm(market)
        self.seed = seed
        self.epoch_tests = epoch_tests
        self.final_tests = final_tests
        self.sample_actions = sample_actions
        # The same paths at every epoch, so that the curve shows the policy's changes alone.
        rng = random_stream(seed, Stream.EPOCH_REGRET)
        self._epoch_paths = self.source.draw(rng, epoch_regret_paths)

    def describe(self) -> list[str]:
        market = self.market
        return [f"Selling {market.inventory:g} in {market.steps} steps of a simulated market."]

    def test(self, policy: Policy, epoch: int) -> dict[str, float]:
        rng = random_stream(self.seed, Stream.EPOCH_TESTS, epoch)
        tests = self.epoch_tests
        # One rollout serves both: the first paths are the tests, and the rest measure regret.
        paths = self.source.draw(rng, tests).join(self._epoch_paths)
        noise = self._noise(rng, paths)
        if noise is not None:
            noise[:, tests:] = 0
        episodes = play(self.market, paths, policy, noise=noise)
        returns = episodes.returns[:tests]
        metrics = {
            "regret": float(regrets(self.optimum, episodes)[tests:].mean()),
            "policy_mse": float(squared_errors(self.closed_form, episodes)[:, tests:].mean()),
            "test_return_mean": float(returns.mean()),
            "test_return_min": float(returns.min()),
            "test_return_max": float(returns.max()),
            "policy_std": self._middle_std(policy, episodes),
        }
        check_finite(metrics)
        return metrics

    def is_within(self, policy: Policy, target: float) -> bool:
        """Whether regret is at or below `target`, by enough that the final figure will be too."""
        each = regrets(self.optimum, play(self.market, self._epoch_paths, policy))
        return bool(each.mean() + STANDARD_ERRORS * each.std() / np.sqrt(len(each)) <= target)

    def regret(self, policy: Policy) -> float:
        """The regret of the policy's mean action, as the final score measures it."""
        return self._accuracy(policy)["regret"]

    def score(self, policy: Policy) -> Result:
        mandate = self.market.mandate
        policies = {
            "learned": policy,
            "optimum": self.optimum,
            "TWAP": Twap(mandate),
            "POV": Pov(mandate),
        }
        accuracy = {name: self._accuracy(each) for name, each in policies.items()}
        tests = {name: self._final_tests(each) for name, each in policies.items()}
        learned, twap = tests["learned"], tests["TWAP"]
        gains = (learned - twap) / twap.mean().abs()
        metrics = {
            **accuracy["learned"],
            "optimal_return": self.optimum.expected_return,
            "twap_regret": accuracy["TWAP"]["regret"],
            "return_mean": learned["total"].mean(),
            "return_std": learned["total"].std(),
            "twap_return": twap["total"].mean(),
            "delta_pnl": gains["cash"].mean(),
            "delta_pnl_std": gains["cash"].std(),
            "delta_return": gains["total"].mean(),
            "delta_return_std": gains["total"].std(),
            **{name: learned[name].mean() for name in learned.columns if name.endswith("_cost")},
        }
        metrics = {name: float(value) for name, value in metrics.items()}
        check_finite(metrics)
        table = pd.DataFrame(
            {
                "regret": accuracy[name]["regret"],
                "expected return": self.optimum.expected_return - accuracy[name]["regret"],
                "test mean": tests[name]["total"].mean(),
                "test sd": tests[name]["total"].std(),
            }
            for name in policies
        ).set_index(pd.Index(policies, name="policy"))
        return Result(metrics, table, validation_score=metrics["regret"])

    def _stopping_rule(self, target_regret: float) -> Callable[[Policy], bool]:
        return lambda policy: self.is_within(policy, target_regret)

    def _admit(self, policy: Policy, trained_with: Mapping[str, Any]) -> list[str]:
        # A policy's clock runs to its own horizon. Any number of steps may sample that clock.
        horizon = self.market.horizon
        if (own := policy._simulated_horizon()) is not None and not math.isclose(horizon, own):
            raise InputError(
                f"This policy works its order over env.horizon={own:g}, and cannot be told of"
                f" another: leave the horizon alone, or train with env.horizon={horizon:g}"
            )
        return []

    def _figures(self, policy: Policy) -> "dict[str, Figure]":
        from vwap_exp.evaluation._policy_figure import policy_figure  # Matplotlib loads slowly.

        return {"policy": policy_figure(self, policy)}

    def _accuracy(self, policy: Policy) -> dict[str, float]:
        rows = []
        for paths in self._chunks(
            random_stream(self.seed, Stream.FINAL_REGRET), FINAL_REGRET_PATHS
        ):
            episodes = play(self.market, paths, policy)
            errors = squared_errors(self.closed_form, episodes).mean(0)
            rows.append([regrets(self.optimum, episodes), errors])
        regret, mse = np.concatenate(rows, axis=1).mean(1).tolist()
        return {
            "regret": regret,
            "policy_mse": mse,
            "policy_std": self._middle_std(policy, episodes),
        }

    def _final_tests(self, policy: Policy) -> pd.DataFrame:
        """A row for each test episode. Every policy meets the same paths."""
        rng = random_stream(self.seed, Stream.FINAL_TESTS)
        outcomes = [
            _outcomes(self.market, play(self.market, paths, policy, noise=self._noise(rng, paths)))
            for paths in self._chunks(rng, self.final_tests)
        ]
        return pd.concat(outcomes, ignore_index=True)

    def _chunks(self, rng: np.random.Generator, count: int) -> Iterator[Paths]:
        size = max(CHUNK_PATHS, CHUNK_STEPS // self.market.steps)
        for start in range(0, count, size):
            yield self.source.draw(rng, min(size, count - start))

    def _noise(self, rng: np.random.Generator, paths: Paths) -> Array | None:
        return rng.standard_normal(paths.price_shocks.shape) if self.sample_actions else None

    def _middle_std(self, policy: Policy, episodes: Episodes[Array]) -> float:
        return float(policy.act(episodes.states[self.market.steps // 2])[1].mean())


def _outcomes(market: Market, episodes: Episodes[Array]) -> pd.DataFrame:
    """Each episode's return and cash, and the three costs that part it from the first wealth."""
    speeds, inventory = episodes.speeds, episodes.states.inventory
    with np.errstate(over="ignore", invalid="ignore"):
        impact = market.temporary_impact * speeds + market.permanent_impact * inventory[:-1]
        return pd.DataFrame(
            {
                "total": episodes.returns,
                "cash": episodes.states.cash[-1],
                "impact_cost": (impact * speeds).sum(0) * market.dt,
                "tracking_cost": -episodes.rewards.sum(0),
                "terminal_cost": market.terminal_penalty * inventory[-1] ** 2,
            }
        )
