"""Regret: the optimal expected return less a policy's own, without the noise of returns."""

import numpy as np

from vwap_exp.market.parameters import Array
from vwap_exp.market.state import Episodes
from vwap_exp.policies._optimum import Optimum
from vwap_exp.policies.base import Policy


def regrets(optimum: Optimum, episodes: Episodes[Array]) -> Array:
    """What each episode's speeds gave up against the best ones. Its mean is the player's regret."""
    with np.errstate(over="ignore", invalid="ignore"):
        return optimum._losses(episodes)[0]


def squared_errors(reference: Policy, episodes: Episodes[Array]) -> Array:
    """How far each speed is from the one that `reference` would choose in the same state."""
    with np.errstate(over="ignore", invalid="ignore"):
        return (episodes.speeds - reference.act(episodes.states[:-1])[0]) ** 2
