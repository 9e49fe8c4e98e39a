"""Scoring policies on the simulator: by regret where there is an optimum, and always by return."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from vwap_exp.checks import check_count, check_switch
from vwap_exp.errors import InputError
from vwap_exp.evaluation._reference import find_reference
from vwap_exp.evaluation.problem import Result, _BaseProblem, check_finite
from vwap_exp.evaluation.regret import regrets, squared_errors
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.paths import Paths
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.state import Episodes
from vwap_exp.market.step import running_reward
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.policies._optimum import Optimum
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Pov, Twap
from vwap_exp.policies.closed_form import ClosedForm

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
        self.optimum, self._note = find_reference(market)
        self.closed_form = ClosedForm(market) if market._is_the_papers else None
        self.seed = seed
        self.epoch_tests = epoch_tests
        self.final_tests = final_tests
        self.sample_actions = sample_actions
        # The same paths at every epoch, so that the curve shows the policy's changes alone.
        rng = random_stream(seed, Stream.EPOCH_REGRET)
        self._epoch_paths = self.source.draw(rng, epoch_regret_paths)
        if self.optimum is None:
            self._epoch_twap = _steadied(self._epoch_paths, self._play_twap(self._epoch_paths))

    def describe(self) -> list[str]:
        market = self.market
        order = f"Selling {market.inventory:g} in {market.steps} steps of a simulated market."
        return [order, self._note] if self._note else [order]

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
        if self.optimum is None:
            gains = _steadied(paths, episodes)[tests:] - self._epoch_twap
            accuracy = {"gain_over_twap": float(gains.mean())}
        else:
            losses, errors = self._losses(episodes)
            accuracy = {"regret": float(losses[tests:].mean())}
            accuracy["policy_mse"] = float(errors[:, tests:].mean())
        metrics = {
            **accuracy,
            "test_return_mean": float(returns.mean()),
            "test_return_min": float(returns.min()),
            "test_return_max": float(returns.max()),
            "policy_std": self._middle_std(policy, episodes),
        }
        check_finite(metrics)
        return metrics

    def is_within(self, policy: Policy, target: float) -> bool:
        """Whether regret is at or below `target`, by enough that the final figure will be too."""
        each = regrets(self._needed_optimum(), play(self.market, self._epoch_paths, policy))
        return bool(each.mean() + STANDARD_ERRORS * each.std() / np.sqrt(len(each)) <= target)

    def regret(self, policy: Policy) -> float:
        """The regret of the policy's mean action, as the final score measures it."""
        self._needed_optimum()
        return float(self._accuracy({"": policy})["regret"].iloc[0])

    def score(self, policy: Policy) -> Result:
        mandate = self.market.mandate
        policies: dict[str, Policy] = {
            "learned": policy,
            "TWAP": Twap(mandate),
            "POV": Pov(mandate),
        }
        accuracy = self._accuracy(policies)
        if self.optimum is None:
            table = accuracy[["gain_over_twap", "gain_over_twap_error"]]
            table = table.set_axis(["gain over TWAP", "standard error"], axis=1)
            known, score = {}, -accuracy["gain_over_twap"]["learned"]
        else:
            policies = {"learned": policy, "optimum": self.optimum} | policies
            regret, best = (
                accuracy["regret"].reindex(list(policies), fill_value=0.0),
                self.optimum.expected_return,
            )
            table = pd.DataFrame({"regret": regret, "expected return": best - regret})
            known, score = (
                {"optimal_return": best, "twap_regret": regret["TWAP"]},
                regret["learned"],
            )
            if self.optimum.error:
                known["optimal_return_error"] = self.optimum.error
        tests = self._final_tests(policies)
        learned, twap = tests["learned"], tests["TWAP"]
        gains = (learned - twap) / twap.mean().abs()
        metrics = {
            **accuracy.loc["learned"],
            **known,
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
        totals = {name: each["total"] for name, each in tests.items()}
        table["test mean"] = {name: each.mean() for name, each in totals.items()}
        table["test sd"] = {name: each.std() for name, each in totals.items()}
        return Result(metrics, table.rename_axis("policy"), validation_score=float(score))

    def _stopping_rule(self, target_regret: float) -> Callable[[Policy], bool]:
        self._needed_optimum("target_regret")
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

    def _needed_optimum(self, asker: str = "Regret") -> Optimum:
        if self.optimum is None:
            raise InputError(f"{asker} needs a market with an optimum. {self._note}")
        return self.optimum

    def _losses(self, episodes: Episodes[Array]) -> tuple[Array, Array]:
        """Each episode's regret, and each speed's squared error: from the closed form, if any."""
        with np.errstate(over="ignore", invalid="ignore"):
            losses, errors = self._needed_optimum()._losses(episodes)
        return losses, squared_errors(self.closed_form, episodes) if self.closed_form else errors

    def _accuracy(self, policies: Mapping[str, Policy]) -> pd.DataFrame:
        """A row for each policy's mean action: its regret, or else its gain over TWAP."""
        samples: dict[str, list[Any]] = {name: [] for name in policies}
        stds = {}
        for paths in self._chunks(
            random_stream(self.seed, Stream.FINAL_REGRET), FINAL_REGRET_PATHS
        ):
            twap = None if self.optimum else _steadied(paths, self._play_twap(paths))
            for name, policy in policies.items():
                episodes = play(self.market, paths, policy)
                if twap is None:
                    losses, errors = self._losses(episodes)
                    samples[name].append([losses, errors.mean(0)])
                else:
                    samples[name].append([_steadied(paths, episodes) - twap])
                stds[name] = self._middle_std(policy, episodes)
        rows = {}
        for name, chunks in samples.items():
            each = np.concatenate(chunks, axis=1)
            if self.optimum:
                row = dict(zip(("regret", "policy_mse"), each.mean(1), strict=True))
            else:
                error = each.std(ddof=1) / math.sqrt(each.size)
                row = {"gain_over_twap": each.mean(), "gain_over_twap_error": error}
            rows[name] = row | {"policy_std": stds[name]}
        return pd.DataFrame.from_dict(rows, orient="index")

    def _final_tests(self, policies: Mapping[str, Policy]) -> dict[str, pd.DataFrame]:
        """A row for each test episode. Every policy meets the same paths."""
        rng = random_stream(self.seed, Stream.FINAL_TESTS)
        outcomes: dict[str, list[pd.DataFrame]] = {name: [] for name in policies}
        for paths in self._chunks(rng, self.final_tests):
            noise = self._noise(rng, paths)
            for name, policy in policies.items():
                episodes = play(self.market, paths, policy, noise=noise)
                outcomes[name].append(_outcomes(self.market, paths, episodes))
        return {name: pd.concat(each, ignore_index=True) for name, each in outcomes.items()}

    def _play_twap(self, paths: Paths) -> Episodes[Array]:
        return play(self.market, paths, Twap(self.market.mandate))

    def _chunks(self, rng: np.random.Generator, count: int) -> Iterator[Paths]:
        size = max(CHUNK_PATHS, CHUNK_STEPS // self.market.steps)
        for start in range(0, count, size):
            yield self.source.draw(rng, min(size, count - start))

    def _noise(self, rng: np.random.Generator, paths: Paths) -> Array | None:
        return rng.standard_normal(paths.price_shocks.shape) if self.sample_actions else None

    def _middle_std(self, policy: Policy, episodes: Episodes[Array]) -> float:
        return float(policy.act(episodes.states[self.market.steps // 2])[1].mean())


def _steadied(paths: Paths, episodes: Episodes[Array]) -> Array:
    """Returns less the luck of holding through price noise, whose mean is 0 for any policy."""
    with np.errstate(over="ignore", invalid="ignore"):
        return episodes.returns - (episodes.states.inventory[:-1] * paths.price_shocks).sum(0)


def _outcomes(market: Market, paths: Paths, episodes: Episodes[Array]) -> pd.DataFrame:
    """Each episode's return and cash, and the costs that part it from the first wealth."""
    speeds, states = episodes.speeds, episodes.states
    with np.errstate(over="ignore", invalid="ignore"):
        impact = market.temporary_impact * speeds + market.permanent_impact * states.inventory[:-1]
        columns = {
            "total": episodes.returns,
            "cash": states.cash[-1],
            "impact_cost": (impact * speeds).sum(0) * market.dt,
            "tracking_cost": -episodes.rewards.sum(0),
            "terminal_cost": market.terminal_penalty * states.inventory[-1] ** 2,
        }
        if market._parts:
            columns["tracking_cost"] = -running_reward(market, speeds, episodes.targets).sum(0)
            costs = sum(each for name, each in columns.items() if name.endswith("_cost"))
            columns["parts_cost"] = states[0].wealth - costs - _steadied(paths, episodes)
        return pd.DataFrame(columns)
