"""The one step rule: what trading at a speed does, and what it earns.

Each function works on one step or, with a leading axis, on all steps at once.
"""

from typing import NamedTuple

import numpy as np

from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.paths import Paths
from vwap_exp.market.state import State


class Step(NamedTuple):
    state: State[Array]  # after the step
    fill_price: Array
    target: Array
    reward: Array


def price_move(market: Market, speed: Array, shock: Array) -> Array:
    return shock - (market.permanent_impact * market.dt) * speed


def fill_price(market: Market, speed: Array, price_after: Array) -> Array:
    return price_after - market.temporary_impact * speed


def target_speed(market: Market, paths: Paths, steps: int | slice, inventory: Array) -> Array:
    """A share of the market's speed; for true VWAP, the speed that lands on the day's curve."""
    return paths._objective.target_speed(market, paths, steps, inventory)


def running_reward(market: Market, speed: Array, target: Array) -> Array:
    return (-market.tracking_penalty * market.dt) * (speed - target) ** 2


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
    """Sell at `speed` through step `index` of every path."""
    price = state.price + price_move(market, speed, paths.price_shocks[index])
    filled_at = fill_price(market, speed, price)
    sold = speed * market.dt
    after = State(
        time=np.array([(index + 1) * market.dt]),
        price=price,
        cash=state.cash + filled_at * sold,
        inventory=state.inventory - sold,
        volume=paths.volume[index + 1],
        signals=paths.signals[index + 1],
    )
    target = target_speed(market, paths, index, state.inventory)
    return Step(after, filled_at, target, running_reward(market, speed, target))
