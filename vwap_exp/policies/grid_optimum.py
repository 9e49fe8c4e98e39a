"""The exact optimum of a linear-quadratic market as it is simulated, step by step."""

import numpy as np

from vwap_exp.errors import InputError
from vwap_exp.market._frictions import SIGNAL, TRANSIENT
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.rollout import LinearRule, _Ahead
from vwap_exp.market.state import Episodes, State, fit_signals
from vwap_exp.policies._optimum import Optimum, step_numbers
from vwap_exp.policies.base import LinearPolicy

# The value and one step's reward are quadratic forms in these. All but the speed are the state,
# and the last two are left out of a market that has neither a signal nor a transient impact.
INVENTORY, VOLUME, ONE, SPEED, _SIGNAL, _DISPLACEMENT = range(6)


class GridOptimum(LinearPolicy, Optimum):
    """The solution of a backward Riccati pass.

    In terms of wealth, a step earns q times the price's expected move, less (k·v² + φ(v − ρμ)² +
    risk·q²)h, and the end costs α·q². It works out the displacement from its own trades.
    """

    def __init__(self, market: Market) -> None:
        if not market._is_quadratic:
            raise InputError(
                "GridOptimum needs a linear-quadratic market: SimulatedProblem(market, …).optimum"
                " is the reference of any market that has one"
            )
        self.market = market
        size = 6 if market.signal_size or market.transient_impact else 4
        states = [each for each in range(size) if each != SPEED]
        # The best speed is this times (q, μ, 1), or times (q, μ, 1, a, D).
        self.feedback = np.empty((market.steps, len(states)))
        self.curvature = np.empty(market.steps)  # a speed off by e loses this times e²

        reward = _reward_form(market)[:size, :size]
        profile = market.volume_profile
        value = np.zeros((len(states), len(states)))
        value[INVENTORY, INVENTORY] = -market.terminal_penalty
        for index in reversed(range(market.steps)):
            move, variances = _motion(market, profile[index], profile[index + 1])
            move = move[states, :size]
            expected = move.T @ value @ move
            expected[ONE, ONE] += value.diagonal() @ variances[states]
            total = reward + expected
            self.curvature[index] = -total[SPEED, SPEED]
            if not self.curvature[index] > 0:
                raise _unbounded(market)
            self.feedback[index] = total[SPEED, states] / self.curvature[index]
            value = total[states][:, states] + np.outer(total[states, SPEED], self.feedback[index])

        start = np.array([market.inventory, market.volume * profile[0], 1.0, 0.0, 0.0])[: size - 1]
        wealth = market.cash + market.inventory * market.price
        self.expected_return = float(wealth + start @ value @ start)
        if market.signal_size:  # It starts from its stationary distribution.
            self.expected_return += float(value[-2, -2]) * market.signal_size**2

    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array] | None:  # type: ignore[override]
        """None under a transient impact, where the best speed depends on earlier trades too."""
        return None if self.market.transient_impact else self._rule(time, volume, signals)[0]

    def act(self, state: State[Array]) -> tuple[Array, Array]:
        (gain, offset, std), recoil = self._rule(state.time, state.volume, state.signals)
        mean = gain * state.inventory + offset
        if self.market.transient_impact and state.memory is not None:
            mean = mean + recoil * state.memory[..., 0]
        return mean, std

    def first_memory(self) -> Array | None:
        return np.zeros(1) if self.market.transient_impact else None

    def remember(self, memory: Array, speed: Array, dt: float) -> Array:
        displacement: Array = TRANSIENT.displaced(self.market, memory, speed[:, None], dt)
        return displacement

    def _ahead(self, time: Array, volume: Array, signals: Array) -> _Ahead | None:
        if not self.market.transient_impact:
            return None
        (gain, offset, std), recoil = self._rule(time, volume, signals)
        return lambda at, inventory, memory: (
            gain[at] * inventory + offset[at] + recoil[at] * memory[:, 0],
            std[at],
        )

    def _losses(self, episodes: Episodes[Array]) -> tuple[Array, Array]:
        states = episodes.states[:-1].with_memory(None)
        if (start := self._first_memories(episodes.speeds.shape[1])) is not None:
            memories = [start]
            for speed in episodes.speeds[:-1]:
                memories.append(self.remember(memories[-1], speed, self.market.dt))
            states = states.with_memory(np.stack(memories))
        errors = (episodes.speeds - self.act(states)[0]) ** 2
        return self.curvature @ errors, errors

    def _rule(self, time: Array, volume: Array, signals: Array) -> tuple[LinearRule[Array], Array]:
        """The rule at no displacement, and what a unit of displacement adds to the speed."""
        feedback = self.feedback[step_numbers(self.market, time)]
        gain = feedback[..., INVENTORY]
        offset = feedback[..., VOLUME] * volume + feedback[..., ONE]
        if self.market.signal_size:
            offset = offset + feedback[..., -2] * fit_signals(signals, 2)[..., 1]
        return LinearRule(gain, offset, np.zeros_like(gain)), feedback[..., -1]


def _unbounded(market: Market) -> InputError:
    if market.transient_impact and market.permanent_impact <= 2 * market.terminal_penalty:
        return InputError(
            f"env.transient_impact={market.transient_impact} is too large: pushing the price and "
            "holding pays without limit. Lower it, raise env.terminal_penalty, or set "
            "env.participation_cap"
        )
    return InputError(
        f"env.permanent_impact={market.permanent_impact} is too large for "
        f"env.terminal_penalty={market.terminal_penalty}: pushing the price up and "
        "holding pays without limit. Keep the penalty above half the impact"
    )


def _reward_form(market: Market) -> Array:
    unit = np.eye(6)
    speed, inventory = unit[SPEED], unit[INVENTORY]
    gap = speed - market.participation * unit[VOLUME]
    displaced = TRANSIENT.displaced(market, unit[_DISPLACEMENT], speed, market.dt)
    fall = market.permanent_impact * speed - unit[_SIGNAL]  # of the price, in a unit of time
    fall += (displaced - unit[_DISPLACEMENT]) / market.dt
    cost: Array = (
        market.temporary_impact * np.outer(speed, speed)
        + (np.outer(fall, inventory) + np.outer(inventory, fall)) / 2
        + market.tracking_penalty * np.outer(gap, gap)
        + market.inventory_risk * np.outer(inventory, inventory)
    )
    return -cost * market.dt


def _motion(market: Market, profile: float, next_profile: float) -> tuple[Array, Array]:
    """The next state's mean, as linear in this step's state and speed; and its variances."""
    jumps = market.jump_rate * market.dt
    jump_size = market.jump_mean * next_profile
    move, variances = np.eye(6), np.zeros(6)
    move[INVENTORY, SPEED] = -market.dt
    move[VOLUME, VOLUME] = (1 - market.decay * market.dt) * next_profile / profile
    move[VOLUME, ONE] = jumps * jump_size
    variances[VOLUME] = (1 if market.jump_size == "constant" else 2) * jumps * jump_size**2
    move[_SIGNAL, _SIGNAL] = SIGNAL.kept(market)
    variances[_SIGNAL] = market.signal_size**2 * (1 - SIGNAL.kept(market) ** 2)
    move[_DISPLACEMENT] = TRANSIENT.displaced(market, move[_DISPLACEMENT], move[SPEED], market.dt)
    return move, variances
