"""The interface that everything which trades shares."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from vwap_exp.market.parameters import Array
from vwap_exp.market.rollout import LinearRule
from vwap_exp.market.state import State


class Policy(ABC):
    """A Gaussian distribution over the selling speed, given the state."""

    @abstractmethod
    def act(self, state: State[Array]) -> tuple[Array, Array]:
        """The mean and the standard deviation of the speed."""

    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array] | None:
        """The policy as a linear rule in inventory, if it is one. Rollouts are then faster."""
        return None

    def speed(
        self,
        t: ArrayLike,
        price: ArrayLike,
        cash: ArrayLike,
        inventory: ArrayLike,
        volume: ArrayLike,
    ) -> Array:
        """The mean speed, in the inputs' broadcast shape."""
        return self._act_on(t, price, cash, inventory, volume)[0]

    def speed_std(
        self,
        t: ArrayLike,
        price: ArrayLike,
        cash: ArrayLike,
        inventory: ArrayLike,
        volume: ArrayLike,
    ) -> Array:
        """The standard deviation of the speed: zero for a deterministic policy."""
        return self._act_on(t, price, cash, inventory, volume)[1]

    def _simulated_horizon(self) -> float | None:
        """The one horizon that it can trade on the simulator, if it is tied to one."""
        return None

    def _act_on(self, *fields: ArrayLike) -> tuple[Array, Array]:
        arrays = np.broadcast_arrays(*(np.asarray(field, dtype=float) for field in fields))
        time, price, cash, inventory, volume = (array.flatten() for array in arrays)
        mean, std = self.act(State(time, price, cash, inventory, volume, volume[:, None]))
        zeros = np.zeros_like(time)
        shape = arrays[0].shape
        return (mean + zeros).reshape(shape)[()], (std + zeros).reshape(shape)[()]


class LinearPolicy(Policy):
    """A policy that is linear in inventory and ignores price and cash."""

    @abstractmethod
    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array]: ...

    def act(self, state: State[Array]) -> tuple[Array, Array]:
        gain, offset, std = self.rule(state.time, state.volume, state.signals)
        return gain * state.inventory + offset, std
