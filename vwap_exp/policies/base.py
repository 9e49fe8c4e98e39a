"""The interface that everything which trades shares."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Array, Mandate
from vwap_exp.market.rollout import LinearRule, _Ahead
from vwap_exp.market.state import State


class Policy(ABC):
    """A Gaussian distribution over the selling speed, given the state."""

    @abstractmethod
    def act(self, state: State[Array]) -> tuple[Array, Array]:
        """The mean and the standard deviation of the speed."""

    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array] | None:
        """The policy as a linear rule in inventory, if it is one. Rollouts are then faster."""
        return None

    def first_memory(self) -> Array | None:
        """The numbers that it starts an episode with, if it remembers its own trades.

        `act` then finds them, for each path, in `state.memory`.
        """
        return None

    def remember(self, memory: Array, speed: Array, dt: float) -> Array:
        """Its memory, [paths, numbers], after trading at `speed` for `dt`. Return a new array."""
        return memory

    def episode(self) -> "_Episode":
        """Start an order, on any number of paths side by side."""
        return _Episode(self)

    def _drawn(self, state: State[Array], noise: Array) -> Array:
        """The speed for a standard normal `noise`, in a rollout that goes through `act`."""
        mean, std = self.act(state)
        return mean + std * noise

    def _ahead(self, time: Array, volume: Array, signals: Array) -> _Ahead | None:
        """The policy on these paths, if it ignores price and cash. Rollouts are then faster."""
        return None

    def speed(
        self,
        t: ArrayLike,
        price: ArrayLike,
        cash: ArrayLike,
        inventory: ArrayLike,
        volume: ArrayLike,
        signal: ArrayLike | None = None,
    ) -> Array:
        """The mean speed, in the inputs' broadcast shape. Only `episode` knows earlier trades."""
        return self._act_on(t, price, cash, inventory, volume, signal)[0]

    def speed_std(
        self,
        t: ArrayLike,
        price: ArrayLike,
        cash: ArrayLike,
        inventory: ArrayLike,
        volume: ArrayLike,
        signal: ArrayLike | None = None,
    ) -> Array:
        """The standard deviation of the speed: zero for a deterministic policy."""
        return self._act_on(t, price, cash, inventory, volume, signal)[1]

    def _simulated_horizon(self) -> float | None:
        """The one horizon that it can trade on the simulator, if it is tied to one."""
        return None

    def _act_on(self, *fields: ArrayLike | None) -> tuple[Array, Array]:
        state, shape = _state_of(*(each for each in fields if each is not None))
        return _shaped(self.act(state.with_memory(self._first_memories(len(state.time)))), shape)

    def _first_memories(self, paths: int) -> Array | None:
        start = self.first_memory()
        return None if start is None else np.tile(start, (paths, 1)).astype(float)


class _Episode:
    """A policy at work on one order. It reads what was traded from the change in inventory."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._last: State[Array] | None = None

    def speed(
        self,
        t: ArrayLike,
        price: ArrayLike,
        cash: ArrayLike,
        inventory: ArrayLike,
        volume: ArrayLike,
        signal: ArrayLike = 0.0,
        *more_signals: ArrayLike,
    ) -> Array:
        """The mean speed on each path, within the policy's mandate.

        Ask once a step, in order, from t = 0. `more_signals` are those of a market's own parts.
        """
        return self._act(t, price, cash, inventory, volume, signal, *more_signals)[0]

    def _act(self, *fields: ArrayLike) -> tuple[Array, Array]:
        state, shape = _state_of(*fields)
        state = state.with_memory(self._memory(state))
        speed, std = self._policy.act(state)
        if isinstance(mandate := getattr(self._policy, "mandate", None), Mandate):
            speed = mandate.limit(speed, state.volume)
        self._last = state
        return _shaped((speed, std), shape)

    def _memory(self, state: State[Array]) -> Array | None:
        last, paths = self._last, len(state.time)
        if self._policy.first_memory() is None:
            return None
        time = float(state.time[0])
        if np.ptp(state.time):
            raise InputError("t differs between paths: an episode takes them all through one step")
        if last is None:
            if time:
                raise InputError(f"t={time:g} is this episode's first step: start from t=0")
            return self._policy._first_memories(paths)
        if (dt := time - float(last.time[0])) <= 0:
            raise InputError(
                f"t={time:g} does not follow t={last.time[0]:g}: ask once a step, in order,"
                " and call policy.episode() for each new order"
            )
        if len(last.time) not in (1, paths):
            raise InputError(f"This episode has {len(last.time)} paths, and was given {paths}")
        memory = np.broadcast_to(last.memory, (paths, last.memory.shape[-1]))
        return self._policy.remember(memory, (last.inventory - state.inventory) / dt, dt)


def _shaped(pair: tuple[Array, Array], shape: tuple[int, ...]) -> tuple[Array, Array]:
    zeros = np.zeros(shape).ravel()
    return (pair[0] + zeros).reshape(shape)[()], (pair[1] + zeros).reshape(shape)[()]


def _state_of(*fields: ArrayLike) -> tuple[State[Array], tuple[int, ...]]:
    """Flat copies of time, price, cash, inventory, volume and any signals; and their own shape."""
    arrays = np.broadcast_arrays(*(np.asarray(field, dtype=float) for field in fields))
    time, price, cash, inventory, *signals = (array.flatten() for array in arrays)
    return State(time, price, cash, inventory, signals[0], np.stack(signals, -1)), arrays[0].shape


class LinearPolicy(Policy):
    """A policy that is linear in inventory and ignores price and cash."""

    @abstractmethod
    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array]: ...

    def act(self, state: State[Array]) -> tuple[Array, Array]:
        gain, offset, std = self.rule(state.time, state.volume, state.signals)
        return gain * state.inventory + offset, std
