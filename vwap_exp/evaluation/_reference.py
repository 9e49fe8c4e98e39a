"""Which optimum a market has, if any."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from vwap_exp.errors import InputError
from vwap_exp.market.checker import check_market
from vwap_exp.market.parameters import Market
from vwap_exp.policies._optimum import Optimum
from vwap_exp.policies.grid_optimum import GridOptimum

MAX_CELLS = 40_000_000  # steps × nodes of dynamic programming, each of which is kept
COARSER = 0.7  # the fineness of the second solution, whose distance from the first is the error
MAX_ERROR = 0.01  # of what the optimum gains or loses, in all


class Reference(NamedTuple):
    optimum: Optimum | None
    note: str  # how regret is measured, or why it is not; empty for the paper's market


def find_reference(market: Market) -> Reference:
    """A market that pays for unbounded trading is refused."""
    if market._is_quadratic:
        note = "" if market._is_the_papers else "Regret is exact: the market is linear-quadratic."
        return Reference(GridOptimum(market), note)
    check_market(market)
    if market.parts:
        return _none("a market with parts of your own has no known optimum")
    try:
        GridOptimum(_quadratic_core(market))
    except InputError:
        if market.participation_cap is None and not market.no_buy_back:
            raise
        return _none("only its limits keep this market from paying for pushing the price")
    if market.transient_impact:
        return _none("transient impact has a known optimum only with quadratic costs and no limits")
    return _programmed(market)


def _quadratic_core(market: Market) -> Market:
    """What is left at great speeds. If that has an optimum, the whole problem is concave."""
    shaped = market.impact_concavity or market.volume_exponent
    return replace(
        market,
        temporary_impact=market.temporary_impact * (1e-6 if shaped else 1),
        impact_concavity=0.0,
        volume_exponent=0.0,
        half_spread=0.0,
        fee=0.0,
        participation_cap=None,
        no_buy_back=False,
    )


@lru_cache(maxsize=3)  # The seeds of a sweep share their market.
def _programmed(market: Market) -> Reference:
    from vwap_exp.policies._dynamic_optimum import DynamicOptimum  # SciPy's splines load slowly.
    from vwap_exp.policies._grids import Grids

    nodes = math.prod(Grids(market, 1.0).shape)
    if market.steps * nodes > MAX_CELLS:
        return _none(f"dynamic programming solves this market up to env.steps={MAX_CELLS // nodes}")
    coarse = DynamicOptimum(market, COARSER).expected_return
    optimum = DynamicOptimum(market)
    optimum.error = abs(optimum.expected_return - coarse)
    at_stake = abs(optimum.expected_return - market.cash - market.inventory * market.price)
    cost = (
        (market.temporary_impact + market.tracking_penalty) * market.inventory**2 / market.horizon
    )
    if not optimum.error <= MAX_ERROR * max(at_stake, cost):
        return _none(
            f"dynamic programming did not settle (two grids differ by {optimum.error:.2g})"
        )
    return Reference(
        optimum,
        "Regret is against dynamic programming, whose optimal return a coarser grid moves by "
        f"{optimum.error:.1g}.",
    )


def _none(reason: str) -> Reference:
    return Reference(None, f"No regret: {reason}. Policies are compared on the same paths.")
