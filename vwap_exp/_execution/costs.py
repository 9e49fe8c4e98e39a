"""What a fill costs. The same figures price each child and set the pace of catching up."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from vwap_exp.checks import check_number
from vwap_exp.market.parameters import Array

BASIS_POINTS = 10_000

Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Costs:
    """The fields are described in conf/env/shared/costs.yaml."""

    half_spread_bp: float = 0.0
    fee_bp: float = 0.0
    impact_bp: float = 0.0
    permanent_impact: float = 0.0
    temporary_impact: float = 0.0
    tracking_weight: float = 1.0

    def __post_init__(self) -> None:
        for name in ("half_spread_bp", "impact_bp"):
            check_number(f"env.{name}", getattr(self, name), least=0, most=BASIS_POINTS)
        check_number("env.fee_bp", self.fee_bp, least=-BASIS_POINTS, most=BASIS_POINTS)
        check_number("env.permanent_impact", self.permanent_impact, least=0)
        check_number("env.temporary_impact", self.temporary_impact, least=0)
        check_number("env.tracking_weight", self.tracking_weight, above=0)

    def concession(
        self, size: Array, done: Array, volume: Array, price: Array, bars_a_day: Counts | int
    ) -> Array:
        """How much worse than the bar's price a fill is. `done` includes the fill."""
        points = self.half_spread_bp + self.impact_bp * _over(np.sqrt(size), np.sqrt(volume))
        linear = self.permanent_impact * done + self.temporary_impact * size * bars_a_day
        return np.abs(price) * points / BASIS_POINTS + linear

    def stiffness(
        self,
        quantity: Array | float,
        price: Array | float,
        volume: Array | float,
        bars: Counts | int,
        bars_a_day: Counts | int,
    ) -> Array:
        """What a child costs over what a gap of its size costs for a bar, both being squares.

        `price` and `volume` are those usual in the order's window of `bars`. The square-root law
        enters by its curvature at an even pace.
        """
        # Of the permanent impact's cost, only b/2 for each squared child depends on the plan.
        linear = (self.temporary_impact * bars_a_day + self.permanent_impact / 2) * quantity
        root = 3 / 8 * self.impact_bp / BASIS_POINTS * np.sqrt(_over(quantity, volume)) * bars
        return (_over(linear, np.abs(price)) + root) * bars / self.tracking_weight

    def describe(self) -> str:
        parts = {
            "half_spread_bp": "a half spread of {:g} bp",
            "impact_bp": "impact of {:g} bp × √(the child's share of its bar)",
            "permanent_impact": "a permanent impact b of {:g}",
            "temporary_impact": "a temporary impact k of {:g}",
            "fee_bp": "fees of {:g} bp",
        }
        values = {name: getattr(self, name) for name in parts}
        stated = [parts[name].format(value) for name, value in values.items() if value]
        return ", ".join(stated) or "no spread, impact or fee"


COST_KEYS = tuple(field.name for field in fields(Costs))


def _over(top: Array | float, bottom: Array | float) -> Array:
    """0 where nothing is known of the bottom."""
    return top / np.where(np.asarray(bottom) > 0, bottom, np.inf)
