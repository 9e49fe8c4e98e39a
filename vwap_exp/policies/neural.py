"""A trained actor, as a policy."""

from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from torch import Tensor

from vwap_exp.market.parameters import Array, Mandate
from vwap_exp.market.rollout import LinearRule
from vwap_exp.market.state import State
from vwap_exp.networks.base import Actor, Network
from vwap_exp.policies.base import Policy


class NeuralPolicy(Policy):
    """Takes and gives NumPy arrays, wherever the actor's weights are."""

    def __init__(self, network: Network, actor: Actor, exploratory: bool) -> None:
        self.network = network
        self.actor = actor
        self.exploratory = exploratory

    @property
    def mandate(self) -> Mandate:
        """The order that the policy was trained for."""
        return self.actor.scales.mandate

    @torch.inference_mode()
    def act(self, state: State[Array]) -> tuple[Array, Array]:
        mean, std = self.actor(state.map(self._to_tensor()))
        return mean.numpy(force=True), self._std(std)

    @torch.inference_mode()
    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array] | None:
        rule = self.actor.rule(*map(self._to_tensor(), (time, signals)))
        if rule is None:
            return None
        gain, offset, std = rule
        return LinearRule(gain.numpy(force=True), offset.numpy(force=True), self._std(std))

    def _simulated_horizon(self) -> float | None:
        return self.mandate.horizon

    def _to_tensor(self) -> Callable[[Array], Tensor]:
        return partial(torch.as_tensor, device=self.actor.log_std_level.device)

    def _std(self, std: Tensor) -> Array:
        return std.numpy(force=True) if self.exploratory else np.zeros(std.shape)
