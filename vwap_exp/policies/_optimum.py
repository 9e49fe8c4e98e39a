"""What regret is measured against."""

from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.state import Episodes
from vwap_exp.policies.base import Policy


class Optimum(Policy):
    """The best policy of a market, which knows what any other speed gives up."""

    expected_return: float
    error = 0.0  # an estimate of how far `expected_return` is from the true one

    @abstractmethod
    def _losses(self, episodes: Episodes[Array]) -> tuple[Array, Array]:
        """What each episode's speeds gave up, and each speed's squared distance from the best."""


def step_numbers(market: Market, time: Array) -> NDArray[np.integer]:
    return np.clip((time / market.dt + 1e-9).astype(int), 0, market.steps - 1)
