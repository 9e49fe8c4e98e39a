"""Paths: the part of an episode that the agent cannot move, drawn ahead of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from vwap_exp.market._objectives import PARTICIPATION, REALISED_CURVE, Objective
from vwap_exp.market.parameters import Array, Market


@dataclass(frozen=True)
class Paths:
    """Every array has steps on its first axis and paths on its second."""

    price_shocks: Array  # [steps, paths]: the move in price that is not the agent's doing
    volume: Array  # [steps + 1, paths]: the market's speed, as known when the step starts
    signals: Array  # [steps + 1, paths, signals]: what is known then, of volume and of the price
    # [steps, paths]: the share of the day's volume still to come after the step. Only the
    # true-VWAP objective has it. It is hindsight, so it enters rewards and never a state.
    remaining: Array | None = None
    drawn: Array | None = None  # [steps + 1, paths, parts]: what each of the market's parts drew
    weights: Array | None = None  # [steps, paths]: multiplies φ; hindsight, like `remaining`

    def __len__(self) -> int:
        return int(self.volume.shape[1])

    def take(self, columns: NDArray[np.integer]) -> "Paths":
        """Copies of the chosen paths, which may repeat."""
        return self.map(lambda array: array.take(columns, axis=1))

    def map(self, change: Callable[[Array], Any]) -> "Paths":
        return Paths(**{name: change(array) for name, array in self._arrays()})

    def join(self, other: "Paths") -> "Paths":
        """These paths, and then the others."""
        pairs = zip(self._arrays(), other._arrays(), strict=True)
        return Paths(**{name: np.concatenate([a, b], axis=1) for (name, a), (_, b) in pairs})

    @property
    def _objective(self) -> Objective:
        """The one whose target these paths can give."""
        return PARTICIPATION if self.remaining is None else REALISED_CURVE

    def _arrays(self) -> list[tuple[str, Array]]:
        return [(name, array) for name, array in vars(self).items() if array is not None]


class PathSource(Protocol):
    """The jump simulator, or recorded days."""

    @property
    def market(self) -> Market: ...

    def draw(self, rng: np.random.Generator, count: int) -> Paths: ...
