"""ADP: a Monte Carlo critic, and an actor that follows the HJB equation's first-order condition."""

from dataclasses import replace
from typing import Any

import numpy as np
import torch
from torch import Tensor

from vwap_exp.algorithms._cost_model import CostModel
from vwap_exp.algorithms.learner import Learner
from vwap_exp.algorithms.returns import returns_to_go
from vwap_exp.checks import check_switch
from vwap_exp.market.impact import permanent_evidence, temporary_evidence
from vwap_exp.market.state import Episodes
from vwap_exp.networks.base import Network
from vwap_exp.networks.scales import Scales


class Adp(Learner):
    exploratory = False
    evidence: Tensor  # the numerators and denominators of b̂ and k̂, over all fills so far

    def __init__(self, *, look_ahead: bool, temperature: object = None, **shared: Any) -> None:
        """`temperature` is unused. It lets one sweep give that key to every learner."""
        super().__init__(**shared)
        check_switch("algo.look_ahead", look_ahead)
        self.look_ahead = look_ahead
        self.register_buffer("evidence", torch.zeros(2, 2, dtype=torch.float64))

    def build(self, network: Network, scales: Scales) -> None:
        super().build(network, scales)
        self._costs: CostModel | None = None
        if not network._assumes_linear_impact:
            self._costs = CostModel(scales, len(self.actor._memory_spans), self.sampling.group)

    def update(self, episodes: Episodes[Tensor], rng: np.random.Generator) -> dict[str, Tensor]:
        permanent, temporary = self.estimate_impacts(episodes)
        values, best_speeds, curvature = self.consult_critic(episodes, permanent, temporary)
        mean, std = self.actor(episodes.states[:-1])
        if self._costs is not None:
            # One step of Newton's method from the mean, with k̂ for the fitted cost's curvature.
            speeds = mean.detach()
            marginal = self._costs.marginal(speeds, episodes.states[:-1])
            best_speeds = best_speeds - (marginal - 2 * temporary * speeds) / (2 * curvature)
        rewards, spread_loss = self.explore(episodes, mean, std, curvature)

        returns = returns_to_go(rewards, episodes.terminal)
        critic_loss = self.critic_error(values, returns, episodes.states.wealth)

        errors = (mean - best_speeds) / self.scales.speed
        squares = errors.square()
        if episodes.weights is not None:  # An error costs what the step's curvature makes it cost.
            usual = temporary + self.scales.mandate.tracking_penalty
            stakes = (curvature / usual).clamp(min=0)
            errors, squares = errors * stakes, squares * stakes
        actor_loss = (squares / (self.step_sizes(errors) if self.normalise else 1)).mean()
        actor_loss = actor_loss + spread_loss

        self.descend(critic_loss + actor_loss, only=self.parameters())
        return {
            "critic_loss": critic_loss,
            "actor_loss": actor_loss,
            "permanent_impact_estimate": permanent,
            "temporary_impact_estimate": temporary,
        }

    def estimate_impacts(self, episodes: Episodes[Tensor]) -> tuple[Tensor, Tensor]:
        prices, speeds = episodes.states.price, episodes.speeds
        permanent = permanent_evidence(prices.diff(dim=0), speeds, self.scales.mandate.dt)
        temporary = temporary_evidence(prices[1:], episodes.fill_prices, speeds)
        self.evidence += torch.stack([*permanent, *temporary]).view(2, 2)
        estimates = self.evidence[:, 0] / self.evidence[:, 1]
        if self._costs is not None:
            return self._costs.fit(episodes), estimates[1]
        return estimates[0], estimates[1]

    def consult_critic(
        self, episodes: Episodes[Tensor], permanent: Tensor, temporary: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The value of every state; then each step's best speed, and its curvature k·∂ₓV + φ.

        v̂ = (S·∂ₓV − ∂qV − b·∂ₛV + 2φ·target) / 2(k·∂ₓV + φ)
        """
        states, mandate = episodes.states, self.scales.mandate
        inputs = {
            name: getattr(states, name).detach().requires_grad_()
            for name in ("price", "cash", "inventory", "memory")
            if getattr(states, name) is not None
        }
        values = self.critic(replace(states, **inputs))
        slopes = torch.autograd.grad(values.sum(), list(inputs.values()), retain_graph=True)

        # On a grid the condition is exact at the state after the step, where the fill has also
        # paid for its own permanent impact. The paper's is the limit for short steps.
        at = slice(1, None) if self.look_ahead else slice(None, -1)
        by_price, by_cash, by_inventory, *by_memory = (slope[at] for slope in slopes)
        if self.look_ahead:
            temporary = temporary + permanent * mandate.dt / 2
        tracking = mandate.tracking_penalty * (1 if episodes.weights is None else episodes.weights)
        curvature = temporary * by_cash + tracking
        gain = states.price[at] * by_cash - by_inventory - permanent * by_price
        for slope in by_memory:
            gain = gain + slope @ slope.new_tensor(self.actor._uptake(mandate.dt) / mandate.dt)
        best_speeds = (gain + 2 * tracking * episodes.targets) / (2 * curvature)
        return values, best_speeds, curvature

    def explore(
        self, episodes: Episodes[Tensor], mean: Tensor, std: Tensor, curvature: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The rewards to learn from, and the loss on the spread. Plain ADP has no spread."""
        return episodes.rewards, mean.new_zeros(())
