"""Playing a policy through whole episodes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, NamedTuple, Protocol

import numpy as np

from vwap_exp.market import step as rules
from vwap_exp.market._arrays import like, running_total, stacked
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.parts import Effect, Moment, Part
from vwap_exp.market.paths import Paths
from vwap_exp.market.state import A, Episodes, State

# A policy that ignores price and cash, on known paths: from a step's number, the inventory and the
# memory, to the mean speed and its standard deviation.
_Ahead = Callable[[int, Array, Any], tuple[Array, Array]]


class LinearRule(NamedTuple, Generic[A]):
    """A Gaussian speed whose mean is `gain * inventory + offset`."""

    gain: A
    offset: A
    std: A


class Trader(Protocol):
    """What a rollout needs of a policy; `policies.base.Policy` describes it."""

    def act(self, state: State[Array]) -> tuple[Array, Array]: ...

    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array] | None: ...


def play(
    market: Market,
    paths: Paths,
    policy: Trader,
    *,
    noise: Array | None = None,
    inventory: Array | None = None,
) -> Episodes[Array]:
    """Play one episode on each path.

    `noise` is standard normal, [steps, paths]; without it the policy trades at its mean.
    `inventory` is each episode's order, if not the market's.
    """
    first = rules.first_state(market, paths, inventory)
    # A policy that blows up is reported by whoever reads the result, in words.
    with np.errstate(over="ignore", invalid="ignore"):
        known = market.times[:-1, None], paths.volume[:-1], paths.signals[:-1]
        rule = policy.rule(*known)
        if rule is not None and not market._has_limits:
            speeds = _speeds_by_rule(market, rule, first.inventory, noise)
            return settle(market, paths, first, speeds)
        ahead = _ahead_of(policy, *known) if rule is None else _following(rule, known[1].shape)
        wanted, memory = _speeds_by_step(market, paths, policy, ahead, first, noise)
        episodes = settle(market, paths, first, wanted)
        return replace(episodes, states=episodes.states.with_memory(memory))


def settle(market: Market, paths: Paths, first: State[Any], speeds: Any) -> Episodes[Any]:
    """Apply the step rule to every step at once, given all the wanted speeds: arrays or tensors."""
    if market._has_own_parts:
        return _settle_by_step(market, paths, first, speeds)
    wanted, speeds = speeds, rules.limit(market, speeds, paths.volume[:-1])
    # No interim array has a name, so that each one's memory serves the next.
    inventory = running_total(first.inventory, speeds * -market.dt)
    effects = _all_effects(market, paths, inventory[:-1], speeds)
    price = running_total(
        first.price, rules.price_move(market, speeds, paths.price_shocks, effects)
    )
    fill_prices = rules.fill_price(market, speeds, price[1:], effects)
    cash = running_total(first.cash, speeds * market.dt * fill_prices)
    time = like(price, market.times[:, None])
    states = State(time, price, cash, inventory, paths.volume, paths.signals)
    targets = rules.target_speed(market, paths, slice(market.steps), inventory[:-1])
    rewards = rules.running_reward(market, speeds, targets, effects, paths.weights)
    terminal = rules.terminal_reward(market, states[-1])
    return Episodes(states, speeds, fill_prices, targets, rewards, terminal, wanted, paths.weights)


def _all_effects(market: Market, paths: Paths, inventory: Array, speeds: Array) -> list[Effect]:
    """Those of the built-in parts, which read neither the time nor the price."""

    def effect(part: Part, number: int, steps: int | slice, held: Any) -> Effect:
        known = inventory[steps], paths.volume[steps], speeds[steps]
        return part.trade(
            market, Moment(None, None, *known, rules._drawn(paths, steps, number), held)
        )

    effects = []
    for number, part in enumerate(market._parts):
        if part.start is None:
            effects.append(effect(part, number, slice(market.steps), None))
        else:
            rows = [effect(part, number, 0, part.start)]
            for index in range(1, market.steps):
                rows.append(effect(part, number, index, rows[-1].held))
            effects.append(Effect(*map(stacked, zip(*(row[:3] for row in rows), strict=True))))
    return effects


def _settle_by_step(
    market: Market, paths: Paths, first: State[Array], wanted: Array
) -> Episodes[Array]:
    """A user's part may read the price, which then has to be known a step at a time."""
    visited, traded, outcomes = [first], [], []
    for index, speed in enumerate(wanted):
        traded.append(rules.limit(market, speed, visited[-1].volume))
        after, *outcome = rules.step(market, paths, index, visited[-1], speed)
        visited.append(after)
        outcomes.append(outcome)
    _, *fields = zip(*(state._observed() for state in visited), strict=True)
    states = State(like(first.price, market.times[:, None]), *map(stacked, fields))
    fill_prices, targets, rewards = map(stacked, zip(*outcomes, strict=True))
    terminal = rules.terminal_reward(market, states[-1])
    speeds = stacked(traded)
    return Episodes(states, speeds, fill_prices, targets, rewards, terminal, wanted, paths.weights)


def _ahead_of(policy: Any, time: Array, volume: Array, signals: Array) -> _Ahead | None:
    """A `Trader` need have no more than its two methods."""
    return policy._ahead(time, volume, signals) if hasattr(policy, "_ahead") else None


def _following(rule: LinearRule[Array], shape: tuple[int, ...]) -> _Ahead:
    gain, offset, std = (np.broadcast_to(each, shape) for each in rule)
    return lambda index, inventory, _: (gain[index] * inventory + offset[index], std[index])


def _speeds_by_step(
    market: Market,
    paths: Paths,
    policy: Any,
    ahead: _Ahead | None,
    state: State[Array],
    noise: Array | None,
) -> tuple[Array, Array | None]:
    """The speeds that the policy wants, and its memory at every state."""
    wanted = np.empty((market.steps, len(paths)))
    start = policy.first_memory() if hasattr(policy, "first_memory") else None
    memory = None if start is None else np.tile(start, (len(paths), 1)).astype(float)
    memories = [memory]
    inventory, dt = state.inventory, market.dt
    limited = market._has_limits
    for index, speed in enumerate(wanted):
        std: Array | None
        if ahead is not None:
            mean, std = ahead(index, inventory, memory)
        elif noise is not None and hasattr(policy, "_drawn"):
            mean, std = policy._drawn(state.with_memory(memory), noise[index]), None
        else:
            mean, std = policy.act(state.with_memory(memory))
        speed[:] = mean if noise is None or std is None else mean + std * noise[index]
        traded = rules.limit(market, speed, paths.volume[index]) if limited else speed
        if ahead is None:
            state = rules.step(market, paths, index, state, speed).state
        else:
            inventory = inventory - traded * dt
        if memory is not None:
            memory = policy.remember(memory, traded, dt)
            memories.append(memory)
    return wanted, None if memory is None else stacked(memories)


def _speeds_by_rule(
    market: Market, rule: LinearRule[Array], inventory: Array, noise: Array | None
) -> Array:
    """Only the inventory feeds back into a linear rule, so the loop carries nothing else."""
    speeds = np.empty((market.steps, len(inventory)))
    speeds[:] = rule.offset if noise is None else rule.offset + rule.std * noise
    dt = market.dt
    for speed, gain in zip(speeds, np.broadcast_to(rule.gain, speeds.shape), strict=True):
        speed += gain * inventory
        inventory = inventory - speed * dt
    return speeds
