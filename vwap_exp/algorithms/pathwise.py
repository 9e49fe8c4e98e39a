"""The pathwise gradient: a reference, since it alone differentiates through the step rule."""

from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from vwap_exp.algorithms.learner import Learner
from vwap_exp.market import step as rules
from vwap_exp.market.parameters import Market
from vwap_exp.market.rollout import settle
from vwap_exp.market.state import Episodes
from vwap_exp.market.trials import Trial
from vwap_exp.networks.base import Network


class Pathwise(Learner):
    """Climbs the gradient of the return itself. It has no critic."""

    exploratory = False

    def __init__(self, *, temperature: object = None, **shared: Any) -> None:
        super().__init__(**shared)

    def build_critic(self, network: Network) -> nn.Module:
        return nn.Identity()

    def update(self, episodes: Episodes[Tensor], rng: np.random.Generator) -> dict[str, Tensor]:
        loss = (episodes.states.wealth[0] - episodes.returns).mean() / self.scales.cost
        self.descend(loss)
        return {"actor_loss": loss}

    def _play(self, trial: Trial) -> Episodes[Tensor]:
        market, paths, first, noise = trial._opened(partial(torch.as_tensor, device=self.device))
        noise = noise if self._player.exploratory else torch.zeros_like(noise)
        rule = self.actor.rule(noise.new_tensor(market.times[:-1, None]), paths.signals[:-1])
        if rule is None or market._has_limits:
            speeds = self._speeds_by_step(market, paths, first, noise)
        else:
            offset = rule.offset + rule.std.detach() * noise
            speeds = _speeds_by_rule(rule.gain, offset, first.inventory, market.dt)
        return settle(market, paths, first, speeds)

    def _speeds_by_step(self, market: Market, paths: Any, state: Any, noise: Tensor) -> Tensor:
        start = self.policy.first_memory()
        memory = None if start is None else noise.new_tensor(start).expand(noise.shape[1], -1)
        speeds = []
        for index, draws in enumerate(noise):
            mean, std = self.actor(state.with_memory(memory))
            speeds.append(mean + std.detach() * draws)
            if memory is not None:
                traded = rules.limit(market, speeds[-1], state.volume)
                memory = self.actor._remembered(memory, traded, market.dt)
            state = rules.step(market, paths, index, state, speeds[-1]).state
        return torch.stack(speeds)


def _speeds_by_rule(gain: Tensor, offset: Tensor, first: Tensor, dt: float) -> Tensor:
    """A step turns q into kept·q + added. Each pass composes twice as many steps as the last."""
    kept, added = torch.broadcast_tensors(1 - gain * dt, -offset * dt)
    reach = 1
    while reach < len(kept):
        added = torch.cat([added[:reach], added[reach:] + kept[reach:] * added[:-reach]])
        kept = torch.cat([kept[:reach], kept[reach:] * kept[:-reach]])
        reach *= 2
    return gain * torch.cat([first[None], (kept * first + added)[:-1]]) + offset
