"""What the agent observes: a state, and the record of whole episodes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

# NumPy arrays in the market, tensors in the networks.
A = TypeVar("A", bound=Any)
B = TypeVar("B", bound=Any)


@dataclass(frozen=True)
class State(Generic[A]):
    """The fields broadcast against each other, but `signals` has one more axis at the end."""

    time: A  # t
    price: A  # S
    cash: A  # X
    inventory: A  # Q
    volume: A  # μ
    signals: A  # on the simulator, μ and any price signal; on recorded days, the day so far

    # What the policy remembers of its own trades, if anything. It too has one more axis.
    memory: ClassVar[Any] = None
    _held: ClassVar[tuple[Any, ...]] = ()  # the states of the market's parts, between two steps

    @property
    def wealth(self) -> A:
        return self.cash + self.inventory * self.price

    def map(self, change: Callable[[A], B]) -> "State[B]":
        memory = None if self.memory is None else change(self.memory)
        return State(*map(change, self._observed())).with_memory(memory)

    def with_memory(self, memory: A | None) -> "State[A]":
        """The state as a policy with this memory sees it: nothing of the market's parts is left."""
        return self._carrying(memory, ())

    def _carrying(self, memory: A | None, held: tuple[Any, ...]) -> "State[A]":
        if memory is None and not held:
            return State(*self._observed()) if isinstance(self, _Carrying) else self
        return _Carrying(*self._observed(), memory, held)

    def _observed(self) -> tuple[A, A, A, A, A, A]:
        return self.time, self.price, self.cash, self.inventory, self.volume, self.signals

    def __getitem__(self, index: int | slice) -> "State[A]":
        return self.map(lambda array: array[index])


@dataclass(frozen=True)
class _Carrying(State[A]):
    memory: Any  # type: ignore[misc]
    _held: tuple[Any, ...]  # type: ignore[misc]


def fit_signals(signals: Any, count: int) -> Any:
    """The first `count` signals, with 0 for any that this market lacks."""
    missing = count - signals.shape[-1]
    if missing <= 0:
        return signals[..., :count]
    return np.concatenate([signals, np.zeros((*signals.shape[:-1], missing))], -1)


@dataclass(frozen=True)
class Episodes(Generic[A]):
    """Whole episodes, side by side. Arrays are [steps, episodes] unless marked."""

    states: State[A]  # [steps + 1, episodes]; its time is [steps + 1, 1]
    speeds: A  # v, as traded
    fill_prices: A  # Ŝ
    targets: A  # the speed that the running penalty measures from
    rewards: A  # r·h: the running penalty of each step, never positive
    terminal: A  # [episodes]: f, the final wealth less the penalty on what is left
    wanted: A = None  # type: ignore[assignment]  # the policy's speeds, before any limit
    weights: A | None = None  # of each step's tracking penalty, if they are not all 1

    def __post_init__(self) -> None:
        if self.wanted is None:
            object.__setattr__(self, "wanted", self.speeds)

    @property
    def returns(self) -> A:
        return self.terminal + self.rewards.sum(0)

    def map(self, change: Callable[[A], B]) -> "Episodes[B]":
        apart = ("states", "wanted") if self.wanted is self.speeds else ("states",)
        arrays = {
            name: change(array)
            for name, array in vars(self).items()
            if name not in apart and array is not None
        }
        return Episodes(states=self.states.map(change), **arrays)
