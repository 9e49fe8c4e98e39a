"""Which optimum a market has, if any."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vwap_exp.errors import InputError
from vwap_exp.evaluation.regret import regrets
from vwap_exp.market.checker import check_market
from vwap_exp.market.parameters import Market
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator
from vwap_exp.policies._optimum import Optimum
from vwap_exp.policies.baselines import Twap
from vwap_exp.policies.grid_optimum import GridOptimum

MAX_CELLS = 30_000_000  # steps × nodes of dynamic programming, each of which keeps two numbers
FINENESSES = (0.7, 1.0, 1.5, 2.2)  # each solution's error is its distance from the one before
GOOD_ERROR, MAX_ERROR = 0.001, 0.01  # as shares of TWAP's regret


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


@lru_cache(maxsize=1)  # A sweep's jobs often share their market. A solution can be large.
def _programmed(market: Market) -> Reference:
    from vwap_exp.policies._dynamic_optimum import DynamicOptimum  # SciPy's splines load slowly.
    from vwap_exp.policies._grids import Grids

    nodes = {each: math.prod(Grids(market, each).shape) for each in FINENESSES}
    fitting = [each for each in FINENESSES if market.steps * nodes[each] <= MAX_CELLS]
    if len(fitting) < 2:
        return _none(f"dynamic programming solves it up to env.steps={MAX_CELLS // nodes[1.0]}")
    with np.errstate(all="ignore"):
        before = DynamicOptimum(market, fitting[0]).expected_return
        for fineness in fitting[1:]:
            optimum = DynamicOptimum(market, fineness)
            optimum.error, before = abs(optimum.expected_return - before), optimum.expected_return
            share = optimum.error / _yardstick(market, optimum)
            if share <= GOOD_ERROR:
                break
    if not share <= MAX_ERROR:
        return _none(f"dynamic programming did not settle: two grids differ by {optimum.error:.2g}")
    return Reference(
        optimum,
        "Regret is against dynamic programming, whose optimal return a coarser grid moves by "
        f"{optimum.error:.1g}.",
    )


def _yardstick(market: Market, optimum: Optimum) -> float:
    """TWAP's regret, unless that is next to nothing or far more than is at stake."""
    paths = Simulator(market).draw(np.random.default_rng(0), 32)
    regret = regrets(optimum, play(market, paths, Twap(market.mandate))).mean()
    speed_cost = market.temporary_impact + market.tracking_penalty
    cost = speed_cost * market.inventory**2 / market.horizon
    stake = abs(optimum.expected_return - market.cash - market.inventory * market.price)
    return float(np.clip(regret, 1e-3 * cost, stake + cost))


def _none(reason: str) -> Reference:
    return Reference(None, f"No regret: {reason}. Policies are compared on the same paths.")
