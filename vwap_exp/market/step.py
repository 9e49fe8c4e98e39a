"""The one step rule: what trading at a speed does, and what it earns.

It is the paper's rule plus the effects of the market's parts. Each function but `step` works on one
step or, with a leading axis, on all steps at once, and all work on arrays and on tensors.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vwap_exp.market._arrays import like
from vwap_exp.market._frictions import within_limits
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.parts import Effect, Moment
from vwap_exp.market.paths import Paths
from vwap_exp.market.state import A, State


class Step(NamedTuple):
    state: State[Array]  # after the step
    fill_price: Array
    target: Array
    reward: Array


def limit(market: Market, speed: A, volume: A) -> A:
    """The speed that is traded when this one is wanted. The mandate's limits have the last word."""
    for part in market.parts:
        speed = part.limit(market, speed, volume)
    traded: A = within_limits(market, speed, volume)
    return traded


def price_move(market: Market, speed: Array, shock: Array, effects: Sequence[Effect] = ()) -> Array:
    move = (-market.permanent_impact * market.dt) * speed + shock
    return _plus(move, 1, [each.move for each in effects])


def fill_price(
    market: Market, speed: Array, price_after: Array, effects: Sequence[Effect] = ()
) -> Array:
    price = -market.temporary_impact * speed + price_after
    return _plus(price, -1, [each.concession for each in effects])


def target_speed(market: Market, paths: Paths, steps: int | slice, inventory: Array) -> Array:
    """A share of the market's speed; for true VWAP, the speed that lands on the day's curve."""
    return paths._objective.target_speed(market, paths, steps, inventory)


def running_reward(
    market: Market,
    speed: Array,
    target: Array,
    effects: Sequence[Effect] = (),
    weights: Array | None = None,
) -> Array:
    reward = (speed - target) ** 2 * (-market.tracking_penalty * market.dt)
    if weights is not None:
        reward = weights * reward
    return _plus(reward, -market.dt, [each.penalty for each in effects])


def terminal_reward(market: Market, state: State[Array]) -> Array:
    return state.wealth - market.terminal_penalty * state.inventory**2


def first_state(market: Market, paths: Paths, inventory: Array | None = None) -> State[Array]:
    """Episodes that start from another `inventory` have traded the difference at no cost."""
    if inventory is None:
        inventory = np.full(len(paths), market.inventory, dtype=float)
    return State(
        time=np.zeros(1),
        price=np.full(len(paths), market.price, dtype=float),
        cash=market.cash + market.price * (market.inventory - inventory),
        inventory=inventory,
        volume=paths.volume[0],
        signals=paths.signals[0],
    )


def step(market: Market, paths: Paths, index: int, state: State[Array], speed: Array) -> Step:
    """Sell at `speed`, or as near it as the limits allow, through step `index` of every path."""
    speed = limit(market, speed, state.volume)
    parts = market._parts
    known = state.time, state.price, state.inventory, state.volume, speed
    before = state._held or [part.start for part in parts]
    effects = [
        part.trade(market, Moment(*known, _drawn(paths, index, number), held))
        for number, (part, held) in enumerate(zip(parts, before, strict=True))
    ]
    price = state.price + price_move(market, speed, paths.price_shocks[index], effects)
    filled_at = fill_price(market, speed, price, effects)
    sold = speed * market.dt
    after = State(
        time=like(state.price, [(index + 1) * market.dt]),
        price=price,
        cash=state.cash + filled_at * sold,
        inventory=state.inventory - sold,
        volume=paths.volume[index + 1],
        signals=paths.signals[index + 1],
    )._carrying(None, tuple(each.held for each in effects))
    target = target_speed(market, paths, index, state.inventory)
    weights = None if paths.weights is None else paths.weights[index]
    return Step(after, filled_at, target, running_reward(market, speed, target, effects, weights))


def _drawn(paths: Paths, steps: int | slice, part: int) -> Array | None:
    return None if paths.drawn is None else paths.drawn[steps, :, part]


def _plus(total: Array, factor: float, terms: Sequence[Any]) -> Array:
    for term in terms:
        if not isinstance(term, float) or term:  # Most parts leave most terms at 0.
            total = total + factor * term
    return total
