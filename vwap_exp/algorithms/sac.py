"""Soft actor-critic (Haarnoja et al., 2018), with no discount since the horizon is finite."""

from copy import deepcopy
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from vwap_exp.algorithms.learner import Learner
from vwap_exp.algorithms.replay import ReplayBuffer, Transitions
from vwap_exp.algorithms.returns import log_density
from vwap_exp.checks import check_count, check_number
from vwap_exp.market.state import Episodes, State
from vwap_exp.networks.base import Network
from vwap_exp.networks.scales import Scales

MAX_BUFFER = 20_000_000
MAX_BATCH = 1_000_000


class Twins(nn.Module):
    """Two action critics. The lower of their values guards against either one's optimism."""

    def __init__(self, first: nn.Module, second: nn.Module) -> None:
        super().__init__()
        self.first = first
        self.second = second

    def forward(self, states: State[Tensor], speeds: Tensor) -> tuple[Tensor, Tensor]:
        return self.first(states, speeds), self.second(states, speeds)


class Sac(Learner):
    _squashes = True

    def __init__(
        self,
        *,
        temperature: float,
        gradient_steps: int,
        buffer_size: int,
        batch_steps: int,
        batch_paths: int,
        target_rate: float,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        check_number("algo.temperature", temperature, above=0)
        check_count("algo.gradient_steps", gradient_steps)
        check_count("algo.buffer_size", buffer_size, most=MAX_BUFFER)
        check_count("algo.batch_steps", batch_steps, most=MAX_BATCH)
        most_paths = MAX_BATCH // (batch_steps * self.sampling.group)
        check_count("algo.batch_paths", batch_paths, most=most_paths)
        check_number("algo.target_rate", target_rate, above=0, most=1)
        self.temperature = temperature
        self.gradient_steps = gradient_steps
        self.buffer_size = buffer_size
        self.batch_shape = (batch_steps, batch_paths)
        self.target_rate = target_rate

    def build(self, network: Network, scales: Scales) -> None:
        super().build(network, scales)
        self.target_critic = deepcopy(self.critic).requires_grad_(False)
        memory = len(self.actor._memory_spans)
        self.replay = ReplayBuffer(scales, self.buffer_size, self.sampling.group, memory)

    def build_critic(self, network: Network) -> nn.Module:
        return Twins(network.action_critic(self.scales), network.action_critic(self.scales))

    def update(self, episodes: Episodes[Tensor], rng: np.random.Generator) -> dict[str, Tensor]:
        self.replay.add(episodes)
        for _ in range(self.gradient_steps):
            batch = self.replay.sample(rng, *self.batch_shape)

            targets = self.soft_targets(batch, rng)
            first, second = (
                self.critic_error(values, targets, batch.states.wealth, batch.steps)
                for values in self.critic(batch.states, batch.speeds)
            )
            critic_loss = first + second
            self.descend(critic_loss)

            soft_values = self.soft_values(self.critic, batch.states, rng)
            actor_loss = -(soft_values - batch.states.wealth).mean() / self.scales.cost
            self.descend(actor_loss, only=self.actor.parameters())

            self.follow_critic()
        return {"critic_loss": critic_loss, "actor_loss": actor_loss}

    @torch.no_grad()
    def soft_targets(self, batch: Transitions, rng: np.random.Generator) -> Tensor:
        ahead = self.soft_values(self.target_critic, batch.next_states, rng)
        return batch.rewards + ahead.masked_fill(batch.last, 0)

    def soft_values(
        self, critic: nn.Module, states: State[Tensor], rng: np.random.Generator
    ) -> Tensor:
        """min Q(s, v) − γh·log π(v), at a speed drawn so that gradients pass through it."""
        mean, std = self.actor(states)
        # A group shares its draws, so that they cancel in its contrasts.
        noise = mean.new_tensor(rng.standard_normal(self.batch_shape)).tile(self.sampling.group)
        speeds = mean + std * noise
        entropy_weight = self.temperature * self.scales.mandate.dt
        log_densities = log_density(speeds, mean, std, self.scales.speed)
        if self.actor._bound is not None:
            speeds, log_slopes = self.actor._squashed(speeds)
            log_densities = log_densities - log_slopes
        # The value is that of the speed traded. The gradient passes, to lead back within a limit.
        speeds = speeds + (self.scales.mandate.limit(speeds, states.volume) - speeds).detach()
        return torch.minimum(*critic(states, speeds)) - entropy_weight * log_densities

    @torch.no_grad()
    def follow_critic(self) -> None:
        pairs = zip(self.target_critic.parameters(), self.critic.parameters(), strict=True)
        for target, weight in pairs:
            target.lerp_(weight, self.target_rate)
