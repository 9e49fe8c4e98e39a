"""The market as a Gymnasium environment, for agents from other libraries."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vwap_exp.market import step as rules
from vwap_exp.market.checker import check_market
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.paths import Paths
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.state import State, fit_signals
from vwap_exp.policies.base import Policy
from vwap_exp.training.warm_up import observe_scales

try:
    import gymnasium
except ImportError as error:
    raise ImportError('vwap_exp.gym needs the gym extra: pip install ".[gym]"') from error

Floats = NDArray[np.float32]

OBSERVATION_LIMIT = 100.0
_SPANS = np.array([1 / 30, 1 / 10, 1 / 3])  # of the moving averages, as shares of the horizon


class ExecutionEnv(gymnasium.Env[Floats, Floats]):
    """One order on the simulator.

    An observation is the time, inventory, volume, price and cash, each scaled to about 1. Then come
    any signals and, with `memory`, three moving averages of the agent's own speed. That is on by
    default in a market that adds anything to the paper's.

    An action of 0 is TWAP's speed, and ±1 is `speed_range` natural speeds more or less. A reward is
    the change in wealth less the penalties: an episode's sum is its return less the first wealth.
    """

    def __init__(
        self, market: Market, speed_range: float = 2.0, memory: bool | None = None
    ) -> None:
        check_market(market)
        self.market = market
        self.speed_range = speed_range
        self.source = Simulator(market)
        self.scales = observe_scales(self.source, seed=0)
        self._remembers = not market._is_the_papers if memory is None else memory
        size = 4 + len(self.scales.signal_mean) + len(_SPANS) * self._remembers
        self.observation_space = gymnasium.spaces.Box(
            -OBSERVATION_LIMIT, OBSERVATION_LIMIT, (size,)
        )
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (1,))
        self._index = market.steps

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Floats, dict[str, Any]]:
        super().reset(seed=seed)
        self._paths = self.source.draw(self.np_random, 1)
        self._state = rules.first_state(self.market, self._paths)
        self._index = 0
        return self.observe(self._state)[0], {}

    def step(self, action: Floats) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        if self._index == self.market.steps:
            raise gymnasium.error.ResetNeeded("no episode is under way: call reset()")
        actions = np.reshape(action, (1, 1))
        self._state, rewards = self.advance(self._paths, self._index, self._state, actions)
        self._index += 1
        ended = self._index == self.market.steps
        return self.observe(self._state)[0], float(rewards[0]), ended, False, {}

    def advance(
        self, paths: Paths, index: int, state: State[Array], actions: Floats
    ) -> tuple[State[Array], Array]:
        """The next states and the rewards, for any number of paths at once."""
        speed = self.speeds(actions)
        after, _, _, reward = rules.step(self.market, paths, index, state, speed)
        if self._remembers:
            traded = rules.limit(self.market, speed, state.volume)
            memory = self._remember(self._memory(state), traded, self.market.dt)
            after = after._carrying(memory, after._held)
        last = index + 1 == self.market.steps
        worth = rules.terminal_reward(self.market, after) if last else after.wealth
        return after, reward + worth - state.wealth

    def observe(self, state: State[Array]) -> Floats:
        scales = self.scales
        signals = fit_signals(state.signals, len(scales.signal_mean))
        more = [((signals - scales.signal_mean) / scales.signal_std)[..., 1:]]
        if self._remembers:
            more.append(self._memory(state))
        features = np.broadcast_arrays(
            2 * state.time / self.market.horizon - 1,
            2 * state.inventory / scales.inventory - 1,
            (state.volume - scales.signal_mean[0]) / scales.signal_std[0],
            state.price / scales.price - 1,
            (state.cash - scales.cash) / (scales.price * scales.inventory),
            *(column for each in more for column in np.moveaxis(each, -1, 0)),
        )
        return np.stack(features, -1).clip(-OBSERVATION_LIMIT, OBSERVATION_LIMIT).astype(np.float32)

    def speeds(self, actions: Floats) -> Array:
        shift = self.speed_range * self.scales.speed * actions[..., 0].astype(float).clip(-1, 1)
        return self.market.inventory / self.market.horizon + shift

    def _memory(self, state: State[Array]) -> Array:
        return np.zeros(len(_SPANS)) if state.memory is None else state.memory

    def _remember(self, memory: Array, speed: Array, dt: float) -> Array:
        """The averages are of the speed beyond TWAP's, in natural speeds."""
        market = self.market
        excess = (speed[:, None] - market.inventory / market.horizon) / self.scales.speed
        return excess + np.exp(-dt / (market.horizon * _SPANS)) * (memory - excess)


class AgentPolicy(Policy):
    """An outside agent as a policy, so that it gets a regret like any other.

    `predict` takes observations, [episodes, numbers], and gives actions, [episodes, 1].
    """

    def __init__(self, env: ExecutionEnv, predict: Callable[[Floats], Floats]) -> None:
        self.env = env
        self.predict = predict

    def act(self, state: State[Array]) -> tuple[Array, Array]:
        speeds = self.env.speeds(self.predict(self.env.observe(state)))
        return speeds, np.zeros_like(speeds)

    def first_memory(self) -> Array | None:
        return np.zeros(len(_SPANS)) if self.env._remembers else None

    def remember(self, memory: Array, speed: Array, dt: float) -> Array:
        return self.env._remember(memory, speed, dt)
