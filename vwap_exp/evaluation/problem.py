"""What training needs of a market, simulated or recorded."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import pandas as pd

from vwap_exp.errors import InputError, diverged
from vwap_exp.market.paths import PathSource
from vwap_exp.policies.base import Policy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from vwap_exp.policies.neural import NeuralPolicy


@dataclass(frozen=True)
class Result:
    """The final score of a policy."""

    metrics: dict[str, float]
    table: pd.DataFrame  # a row for the policy and for each baseline
    validation_score: float  # for tuning: lower is better, and it never uses test days
    notes: list[str] = field(default_factory=list)  # lines to print under the table
    files: dict[str, pd.DataFrame] = field(default_factory=dict)  # to write as CSV, by name


class Problem(Protocol):
    """Any object with these four will do. `_BaseProblem` has what else a run asks."""

    @property
    def source(self) -> PathSource:
        """The paths to train on."""

    def describe(self) -> list[str]:
        """Lines to print before training."""

    def test(self, policy: Policy, epoch: int) -> dict[str, float]:
        """A quick score, between epochs."""

    def score(self, policy: Policy) -> Result:
        """The final score, beside the baselines."""


class _BaseProblem(ABC):
    """What a run asks beyond those four, with the answers of a problem that has nothing to add."""

    source: PathSource

    @abstractmethod
    def describe(self) -> list[str]: ...

    @abstractmethod
    def test(self, policy: Policy, epoch: int) -> dict[str, float]: ...

    @abstractmethod
    def score(self, policy: Policy) -> Result: ...

    def for_trading(self, policy: "NeuralPolicy") -> Policy:
        """The policy to save and to score, given the learner's."""
        return policy

    def _further(self, policy: Any) -> "Mapping[str, _BaseProblem]":
        """The problems to train on once this one has its policy, such as earlier folds, by name."""
        return {}

    def _joined(self, policy: Any, further: Mapping[str, Any]) -> Any:
        """The policy of the whole run, given those of the further problems."""
        return policy

    def _stopping_rule(self, target_regret: float) -> Callable[[Policy], bool]:
        """A test of whether a policy has reached that regret."""
        raise InputError("target_regret needs the simulator: recorded days have no optimum")

    def _checksum(self) -> int | None:
        """Of whatever can change while the settings stay the same, such as a file."""
        return None

    def _portable(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The run's settings, as they should be saved with its policy."""
        return settings

    def _admit(self, policy: Policy, trained_with: Mapping[str, Any]) -> list[str]:
        """Refuse a policy that cannot be scored here, and warn of what would flatter it."""
        return []

    def _figures(self, policy: Policy) -> "dict[str, Figure]":
        """The pictures that go with the policy's score, by name."""
        return {}


class _Completed(_BaseProblem):
    def __init__(self, problem: Problem) -> None:
        self._problem, self.source = problem, problem.source

    def describe(self) -> list[str]:
        return self._problem.describe()

    def test(self, policy: Policy, epoch: int) -> dict[str, float]:
        return self._problem.test(policy, epoch)

    def score(self, policy: Policy) -> Result:
        return self._problem.score(policy)


def _completed(problem: Problem) -> _BaseProblem:
    """A user's own problem need have only the four members of `Problem`."""
    return problem if isinstance(problem, _BaseProblem) else _Completed(problem)


def check_finite(metrics: Mapping[str, float]) -> None:
    for name, value in metrics.items():
        if not math.isfinite(value):
            raise diverged(f"its {name} is not finite")
