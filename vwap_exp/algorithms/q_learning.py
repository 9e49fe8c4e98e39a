"""q-learning in continuous time (Jia and Zhou, arXiv:2207.00713)."""

from typing import Any

import numpy as np
from torch import Tensor

from vwap_exp.algorithms.learner import Learner
from vwap_exp.algorithms.returns import discounted_sums, log_density, temporal_differences
from vwap_exp.checks import check_number
from vwap_exp.market.state import Episodes


class QLearning(Learner):
    """Seeks the V and q that make V + Σ(r − q)h a martingale. Its policy is π ∝ exp(q/γ).

    So q = γ log π, which is quadratic in speed, and the actor is the q-function.
    """

    def __init__(self, *, temperature: float, trace: float, **shared: Any) -> None:
        super().__init__(**shared)
        check_number("algo.temperature", temperature, above=0)
        check_number("algo.trace", trace, least=0, most=1)
        self._temperature = temperature
        self._trace = trace

    def update(self, episodes: Episodes[Tensor], rng: np.random.Generator) -> dict[str, Tensor]:
        states = episodes.states[:-1]
        values = self.critic(states)
        mean, std = self.actor(states)
        q = self._temperature * log_density(episodes.wanted, mean, std, self.scales.speed)
        earned = q * self.scales.mandate.dt

        # δ = ΔV + (r − q)h, tested against eligibility traces of ∂V and of ∂q.
        differences = temporal_differences(values, episodes.rewards - earned, episodes.terminal)
        predicted = values + earned
        targets = (predicted + discounted_sums(differences.detach(), self._trace)).detach()
        loss = self.critic_error(predicted, targets, states.wealth)
        self.descend(loss)
        return {"critic_loss": loss}
