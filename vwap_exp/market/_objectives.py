"""What an order is meant to track. The running penalty is −φ(speed − target)²."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vwap_exp.market.parameters import Array, Market
    from vwap_exp.market.paths import Paths

TERMINAL_RATIO = 100  # α / (k + φ): about 1% of a day's shortfall is then left to the last bar


class Objective(ABC):
    name: str
    follows_curve: bool  # as `Mandate.tracks_vwap` stores it

    @abstractmethod
    def target_speed(
        self, market: "Market", paths: "Paths", steps: int | slice, inventory: "Array"
    ) -> "Array": ...

    @abstractmethod
    def unit_terms(self, impact: float) -> dict[str, float]:
        """Its terms in a market whose order, horizon, volume and φ are 1. `impact` is k."""

    def hindsight(self, remaining: "Array") -> "Array | None":
        """What its target needs of the share of the day's volume that is still to come."""
        return None

    @abstractmethod
    def miss(self, lead: "Array", excess: "Array") -> "Array":
        """Which of a plan's errors it charges: the lead over the market, or a bar's excess."""

    def criterion(self, impact: float) -> str:
        """The validation score that ranks its policies."""
        return "validation_cost"

    def trusted(self, validated: float) -> float:
        """How much to keep of a policy's departure from the static curve."""
        return 1.0


class Participation(Objective):
    """The paper's: a share of the market's latest speed."""

    name = "participation"
    follows_curve = False

    def target_speed(
        self, market: "Market", paths: "Paths", steps: int | slice, inventory: "Array"
    ) -> "Array":
        return market.participation * paths.volume[steps]

    def unit_terms(self, impact: float) -> dict[str, float]:
        return {"terminal_penalty": TERMINAL_RATIO * (1 + impact), "participation": 1.0}

    def miss(self, lead: "Array", excess: "Array") -> "Array":
        return excess


class RealisedCurve(Objective):
    """True VWAP: the speed that lands on the day's own volume curve, and so finishes."""

    name = "vwap"
    follows_curve = True
    # For the pooled policy: the share of a bar's weight that goes by the squared move in price,
    # and the times before and after the bar, in days, over which that move is taken.
    price_share = 0.5
    move_spans: tuple[float, ...] = (0.0,)

    def target_speed(
        self, market: "Market", paths: "Paths", steps: int | slice, inventory: "Array"
    ) -> "Array":
        assert paths.remaining is not None
        return (inventory - market.inventory * paths.remaining[steps]) / market.dt

    def unit_terms(self, impact: float) -> dict[str, float]:
        return {"terminal_penalty": 0.0, "participation": 0.0}

    def hindsight(self, remaining: "Array") -> "Array | None":
        return remaining

    def miss(self, lead: "Array", excess: "Array") -> "Array":
        return lead

    def criterion(self, impact: float) -> str:
        return "validation_cost" if impact else "validation_gap"

    def trusted(self, validated: float) -> float:
        return validated


class Slippage(RealisedCurve):
    """Slippage is the sum of each bar's gap times the next move in price.

    Its own square is too noisy to learn from. This keeps the terms of that square that do not
    average out: those of bars that are close enough to share a trend.
    """

    name = "slippage"
    price_share = 0.9
    move_spans = (0.03, 0.08, 0.25)

    def criterion(self, impact: float) -> str:
        return "validation_cost"


PARTICIPATION, REALISED_CURVE = Participation(), RealisedCurve()
BY_NAME = {each.name: each for each in (REALISED_CURVE, PARTICIPATION, Slippage())}
