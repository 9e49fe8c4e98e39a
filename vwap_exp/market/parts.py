"""A part of the step rule: what a market adds to the paper's. See docs/extending.md."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from vwap_exp.market.parameters import Array, Market


class Moment(NamedTuple):
    """A step as it begins. Each field has a value for each path, or one for them all."""

    time: Any
    price: Any
    inventory: Any
    volume: Any
    speed: Any  # after every limit
    drawn: Any  # this step's row of the part's `draw`
    held: Any  # the part's own state, which no policy sees


class Effect(NamedTuple):
    """What a part does in one step."""

    move: Any = 0.0  # added to the price, before the fill
    concession: Any = 0.0  # taken off the fill's price, so a cost has the sign of the speed
    penalty: Any = 0.0  # a running cost, in money for each unit of time
    held: Any = None  # its state for the next step


class Part:
    """Override what the part needs. It keeps nothing on itself from one call to the next."""

    start: Any = None  # its state at the first step, if it has one
    observed = False  # whether policies see what it draws, as one more of their signals

    def draw(self, market: "Market", rng: np.random.Generator, count: int) -> "Array | None":
        """A process that the agent cannot move, [steps + 1, count], or None."""
        return None

    def limit(self, market: "Market", speed: Any, volume: Any) -> Any:
        """The speed that is traded when this one is wanted."""
        return speed

    def trade(self, market: "Market", now: Moment) -> Effect:
        return Effect()
