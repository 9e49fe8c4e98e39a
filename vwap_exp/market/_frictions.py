"""The parts that `env` keys switch on. None reads the price, so all steps can settle at once."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from vwap_exp.market._arrays import library
from vwap_exp.market.parts import Effect, Moment, Part

if TYPE_CHECKING:
    from vwap_exp.market.parameters import Array, Mandate, Market

TINY = 1e-100  # keeps a negative power of 0 finite, and its gradient too


class PriceSignal(Part):
    """The price drifts at a, a stationary Ornstein–Uhlenbeck process."""

    observed = True

    @staticmethod
    def kept(market: "Market") -> float:
        return math.exp(-market.signal_decay * market.dt)

    def draw(self, market: "Market", rng: np.random.Generator, count: int) -> "Array":
        kept = self.kept(market)
        signal = rng.normal(0.0, market.signal_size, (market.steps + 1, count))
        signal[1:] *= math.sqrt(1 - kept**2)
        for before, after in pairwise(signal):
            after += kept * before
        return signal

    def trade(self, market: "Market", now: Moment) -> Effect:
        return Effect(move=now.drawn * market.dt)


class TransientImpact(Part):
    """Selling holds the price down by a displacement D, which fades."""

    start = 0.0

    @staticmethod
    def displaced(market: "Market", displacement: Any, speed: Any, dt: float) -> Any:
        kept = math.exp(-market.resilience * dt)
        return kept * displacement + (market.transient_impact * dt) * speed

    def trade(self, market: "Market", now: Moment) -> Effect:
        after = self.displaced(market, now.held, now.speed, market.dt)
        return Effect(move=now.held - after, held=after)


class ShapedImpact(Part):
    """Bends the concession k·v by (|v|/reference)^(−concavity)·(μ₀/μ)^exponent."""

    @staticmethod
    def thinness(market: "Market", volume: Any) -> Any:
        if not market.volume_exponent:
            return 1.0
        return (volume / market.volume + TINY) ** -market.volume_exponent

    def trade(self, market: "Market", now: Moment) -> Effect:
        shape = self.thinness(market, now.volume)
        if market.impact_concavity:
            size = abs(now.speed) / market.reference_speed + TINY
            shape = shape * size**-market.impact_concavity
        return Effect(concession=market.temporary_impact * now.speed * (shape - 1))


class Spread(Part):
    def trade(self, market: "Market", now: Moment) -> Effect:
        side = library(now.speed).sign(now.speed)
        return Effect(concession=(market.half_spread + market.fee) * side)


class InventoryRisk(Part):
    def trade(self, market: "Market", now: Moment) -> Effect:
        return Effect(penalty=market.inventory_risk * now.inventory**2)


def within_limits(terms: "Market | Mandate", speed: Any, volume: Any) -> Any:
    if terms.participation_cap is not None:
        most = terms.participation_cap * volume
        speed = library(speed).minimum(library(speed).maximum(speed, -most), most)
    return library(speed).clip(speed, 0.0, None) if terms.no_buy_back else speed


SIGNAL, TRANSIENT, SHAPED = PriceSignal(), TransientImpact(), ShapedImpact()
SPREAD, RISK = Spread(), InventoryRisk()


def switched_on(market: "Market") -> tuple[Part, ...]:
    """The signal comes first, so that it is the first of a policy's signals after volume."""
    switches = (
        (SIGNAL, market.signal_size),
        (TRANSIENT, market.transient_impact),
        (SHAPED, market.temporary_impact and (market.impact_concavity or market.volume_exponent)),
        (SPREAD, market.half_spread or market.fee),
        (RISK, market.inventory_risk),
    )
    return tuple(part for part, on in switches if on)
