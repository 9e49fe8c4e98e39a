"""A trained actor, as a policy."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import torch
from torch import Tensor

from vwap_exp.market.parameters import Array, Mandate
from vwap_exp.market.rollout import LinearRule, _Ahead
from vwap_exp.market.state import State, fit_signals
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
        mean, std = self._distribution(state)
        if self.actor._bound is not None:
            mean, log_slopes = self.actor._squashed(mean)
            std = std * log_slopes.exp()
        return mean.numpy(force=True), self._std(std)

    @torch.inference_mode()
    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array] | None:
        rule = self.actor.rule(*map(self._to_tensor(), (time, self._known(signals))))
        if rule is None:
            return None
        gain, offset, std = rule
        return LinearRule(gain.numpy(force=True), offset.numpy(force=True), self._std(std))

    def first_memory(self) -> Array | None:
        """It starts as if it had been selling evenly."""
        count = len(self.actor._memory_spans)
        return np.full(count, self.mandate.inventory / self.mandate.horizon) if count else None

    def remember(self, memory: Array, speed: Array, dt: float) -> Array:
        remembered: Array = self.actor._remembered(memory, speed, dt)
        return remembered

    def _ahead(self, time: Array, volume: Array, signals: Array) -> _Ahead | None:
        ahead = self.actor._ahead(time, self._known(signals))
        if ahead is None or self.exploratory:
            return ahead
        return lambda *known: (ahead(*known)[0], np.zeros(()))

    def _drawn(self, state: State[Array], noise: Array) -> Array:
        if self.actor._bound is None:
            return super()._drawn(state, noise)
        with torch.inference_mode():
            mean, std = self._distribution(state)
            draws = mean + std * mean.new_tensor(noise) * self.exploratory
            return self.actor._squashed(draws)[0].numpy(force=True)

    def _distribution(self, state: State[Array]) -> tuple[Tensor, Tensor]:
        if state.signals.shape[-1] != len(self.actor.scales.signal_mean):
            state = replace(state, signals=self._known(state.signals))
        mean, std = self.actor(state.map(self._to_tensor()))
        return mean, std

    def _known(self, signals: Array) -> Array:
        """The signals that it was trained on, whichever this market has."""
        known: Array = fit_signals(signals, len(self.actor.scales.signal_mean))
        return known

    def _simulated_horizon(self) -> float | None:
        return self.mandate.horizon

    def _to_tensor(self) -> Callable[[Array], Tensor]:
        return partial(torch.as_tensor, device=self.actor.log_std_level.device)

    def _std(self, std: Tensor) -> Array:
        return std.numpy(force=True) if self.exploratory else np.zeros(std.shape)
