"""Plans: the share of the order that a policy wants done by the end of each bar, [days, bars]."""

import numpy as np

from vwap_exp._replay.signals import CURVE
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.paths import Paths
from vwap_exp.market.rollout import play
from vwap_exp.policies.base import Policy

_ALMOST_ALL = 1 - 1e-12  # a plan of 1 sends the odd lot too, which belongs in the last bar


def plan_of(policy: Policy, market: Market, paths: Paths, trust: float = 1.0) -> Array:
    """Play the policy as if all its orders filled, and finish in the last bar.

    With `trust` below 1, the plan goes only that share of the way from the static curve's.
    """
    left = play(market, paths, policy).states.inventory[1:] / market.inventory
    left = trust * left + (1 - trust) * paths.signals[:-1, :, CURVE]
    plan = np.clip(1 - left.T, 0, _ALMOST_ALL)
    plan[:, -1] = 1
    return plan
