"""One order for a whole day, as a policy's file stores it, and its children under a plan.

A plan is the share of the order that should be done by the end of each bar.
"""

from dataclasses import dataclass

import numpy as np

from vwap_exp._execution.costs import Costs
from vwap_exp._execution.executor import Terms, execute
from vwap_exp._execution.sizes import LARGEST, SMALLEST, Sizes
from vwap_exp.checks import check_choice, check_number
from vwap_exp.market.parameters import Array

SIDES = ("buy", "sell")


@dataclass(frozen=True)
class OrderRules:
    """The fields are described in conf/env/bars.yaml. Sizes are never negative, on either side."""

    side: str
    quantity: float
    lot: float | None
    max_participation: float | None

    def __post_init__(self) -> None:
        check_choice("env.side", self.side, SIDES)
        check_number("env.quantity", self.quantity, above=0)
        check_number("env.quantity", self.quantity, least=SMALLEST, most=LARGEST)
        if self.lot is not None:
            check_number("env.lot", self.lot, above=0, most=LARGEST)
        if self.max_participation is not None:
            check_number("env.max_participation", self.max_participation, above=0, most=1)

    def execute(self, plan: Array, volume: Array) -> tuple[Array, Array]:
        """The orders and the fills of whole days. All four arrays are [days, bars]."""
        terms = Terms(self._sizes, sign=1.0, bars_a_day=plan.shape[1])
        return execute(plan, volume, np.zeros_like(plan), terms, Costs())[:2]

    def order(self, planned: Array, done: Array) -> Array:
        """The whole lots that bring `done` nearest to the plan; all the rest once the plan ends."""
        return self._sizes.order(planned, done)

    def fill(self, order: Array, volume: Array) -> Array:
        """All of the order, or the whole lots within the cap. An empty bar fills nothing."""
        return self._sizes.fill(order, volume)

    def add(self, first: Array | float, second: Array | float) -> Array:
        """The sum of two sizes, free of rounding errors."""
        return self._sizes.add(first, second)

    @property
    def _sizes(self) -> Sizes:
        lot, cap = (np.nan if each is None else each for each in (self.lot, self.max_participation))
        return Sizes(float(self.quantity), lot, cap)
