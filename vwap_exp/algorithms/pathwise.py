"""The pathwise gradient: a reference, since it alone differentiates through the step rule."""

from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from vwap_exp.algorithms import _unrolling
from vwap_exp.algorithms.learner import Learner
from vwap_exp.market.rollout import settle
from vwap_exp.market.state import Episodes
from vwap_exp.market.trials import Trial
from vwap_exp.networks.base import Network


class Pathwise(Learner):
    """Climbs the gradient of the return itself. It has no critic."""

    exploratory = False

    def __init__(self, *, temperature: object = None, **shared: Any) -> None:
        """`temperature` is unused. It lets one sweep give that key to every learner."""
        super().__init__(**shared)

    def build_critic(self, network: Network) -> nn.Module:
        return nn.Identity()

    def update(self, episodes: Episodes[Tensor], rng: np.random.Generator) -> dict[str, Tensor]:
        loss = (episodes.states.wealth[0] - episodes.returns).mean() / self.scales.cost
        self.descend(loss)
        return {"actor_loss": loss}

    def _play(self, trial: Trial) -> Episodes[Tensor]:
        convert = partial(torch.as_tensor, device=self.device)
        market, paths, first, noise = trial._opened(convert)
        return settle(
            market, paths, first, _unrolling.speeds(self._player, market, paths, first, noise)
        )
