"""The policy gradient that ML-AC and MO-AC share. They differ only in how the critic learns."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
from torch import Tensor

from vwap_exp.algorithms.groups import contrasts
from vwap_exp.algorithms.learner import Learner
from vwap_exp.algorithms.returns import discounted_sums, log_density, temporal_differences
from vwap_exp.checks import check_number
from vwap_exp.market.state import Episodes


class ActorCritic(Learner):
    def __init__(self, *, temperature: float, advantage_trace: float, **shared: Any) -> None:
        super().__init__(**shared)
        check_number("algo.temperature", temperature, above=0)
        check_number("algo.advantage_trace", advantage_trace, least=0, most=1)
        self.temperature = temperature
        self.advantage_trace = advantage_trace

    @abstractmethod
    def critic_loss(
        self, values: Tensor, episodes: Episodes[Tensor], rng: np.random.Generator
    ) -> Tensor:
        """`values` is [steps, episodes], and the episodes' rewards include the entropy term."""

    def update(self, episodes: Episodes[Tensor], rng: np.random.Generator) -> dict[str, Tensor]:
        states = episodes.states[:-1]
        mean, std = self.actor(states)
        log_densities = log_density(episodes.wanted, mean, std, self.scales.speed)
        entropy_weight = self.temperature * self.scales.mandate.dt
        rewards = episodes.rewards - entropy_weight * log_densities.detach()
        values = self.critic(states)

        critic_loss = self.critic_loss(values, replace(episodes, rewards=rewards), rng)

        # ΔΦ = Σ ∂log π · (ΔV + (r − γ log π − γ)h)
        differences = temporal_differences(values.detach(), rewards, episodes.terminal)
        advantages = discounted_sums(differences, self.advantage_trace) - entropy_weight
        if self.sampling.group > 1:
            advantages = contrasts(advantages, self.sampling.group)
        size = self.step_sizes(advantages) if self.normalise else self.scales.cost
        actor_loss = -(log_densities * (advantages / size)).mean()

        self.descend(critic_loss + actor_loss)
        return {"critic_loss": critic_loss, "actor_loss": actor_loss}
