"""Networks for any market: they assume no cost model, and remember their own trades."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from vwap_exp.market._arrays import library
from vwap_exp.market.parameters import Array
from vwap_exp.market.rollout import _Ahead
from vwap_exp.market.state import State
from vwap_exp.networks import _inputs
from vwap_exp.networks.base import Actor, Network, _remembered, checked_sizes
from vwap_exp.networks.scales import Scales

_FIRST_BAND = 0.8  # the untrained band's half width, in natural speeds
_LAST_SLOPE = 0.01  # within the band, at the end of training
_SLACK = 0.2  # of the horizon: keeps the untrained critic's curvature finite at the end


class _Perceptron(nn.Module):
    """ReLU layers on [inputs, ...]. With the batch last, thin layers are several times quicker.

    A layer's bias is its first column, so that an optimiser turns it along with the weights.
    """

    def __init__(self, widths: Sequence[int]) -> None:
        super().__init__()
        layers = [
            torch.empty(after, 1 + before).uniform_(-1, 1) / before**0.5
            for before, after in pairwise(widths)
        ]
        layers[-1] *= 0.1
        self.layers = nn.ParameterList(layers)

    def forward(self, inputs: Tensor) -> Tensor:
        values = inputs.reshape(len(inputs), -1)
        for number, layer in enumerate(self.layers):
            bias, weight = layer.split([1, layer.shape[1] - 1], 1)
            values = torch.addmm(bias, weight, values.relu_() if number else values)
        return values.view(len(values), *inputs.shape[1:]).double()

    def frozen(self, width: int) -> Callable[[Array], Array]:
        """Itself in NumPy, on [1 + inputs, width] whose first row is 1.

        A rollout comes here at every step, where a call to PyTorch costs more than its work.
        """
        *layers, last = (layer.numpy(force=True) for layer in self.layers)
        work = [np.ones((1 + len(layer), width), np.float32) for layer in layers]
        stages = [(a, b, b[1:], np.zeros_like(b)) for a, b in zip(layers, work, strict=True)]

        def outputs(values: Any) -> Any:
            for layer, units, sums, zeros in stages:
                np.dot(layer, values, out=sums)
                values = np.maximum(units, zeros, out=units)
            return np.dot(last, values).astype(float)

        return outputs


class _Actor(Actor):
    """mean = n₀·(natural speed) + sigmoid(n₁)·q/(T − t), flattened in a learned band around 0."""

    _memory_spans = _inputs.MEMORY_SPANS
    band_depth: Tensor

    def __init__(self, scales: Scales, hidden: Sequence[int], initial_std: float) -> None:
        super().__init__(scales, initial_std)
        self.perceptron = _Perceptron([_inputs.count(scales), *hidden, 3])
        self.register_buffer("band_depth", torch.zeros((), dtype=torch.float64))

    def forward(self, state: State[Tensor]) -> tuple[Tensor, Tensor]:
        outputs = self.perceptron(_inputs.inputs(self.scales, state))
        finishing = state.inventory / _inputs.time_left(self.scales, state.time)
        mean = self._mean(outputs, finishing, self.band_depth)
        return mean, self.std(mean.new_zeros(())).expand_as(mean)

    def _ahead(self, time: Array, signals: Array) -> _Ahead:
        scales, (steps, paths) = self.scales, signals.shape[:2]
        table = np.ones((steps, 1 + _inputs.count(scales), paths), np.float32)
        for number, row in enumerate(_inputs.outside(scales, time, signals), 1):
            table[:, number] = row
        maps = np.empty((2, steps, _inputs.OWN, paths), np.float32)
        for number, pair in enumerate(_inputs.own_maps(scales, time)):
            maps[0, :, number], maps[1, :, number] = pair
        gains, offsets = maps
        time_left = _inputs.time_left(scales, time)[:, 0].tolist()
        perceptron = self.perceptron.frozen(paths)
        depth = self.band_depth.item()
        std = (scales.speed * self.log_std_level.exp()).numpy(force=True)

        def act(index: int, inventory: Array, memory: Array) -> tuple[Array, Array]:
            own = table[index, -_inputs.OWN :]
            own[:2], own[2:] = inventory, memory.T
            own *= gains[index]
            own += offsets[index]
            np.arcsinh(own, out=own)
            outputs = perceptron(table[index])
            return self._mean(outputs, inventory / time_left[index], depth), std

        return act

    def _mature(self, done: float) -> None:
        # A policy that starts within a flat band never learns to leave it.
        self.band_depth.fill_(1 - _LAST_SLOPE**done)

    def _mean(self, outputs: Any, finishing: Any, depth: Any) -> Any:
        tanh = library(finishing).tanh
        free = self.scales.speed * outputs[0] + (0.5 + 0.5 * tanh(0.5 * outputs[1])) * finishing
        band = self.scales.speed * (_FIRST_BAND + outputs[2])
        return free - (0.5 * depth) * (abs(free + band) - abs(free - band))


class _Critic(nn.Module):
    """V = wealth + n₀ + n₁·e − exp(n₂)·e² + Σ nᵢ·(an average), where e is q less its even share."""

    def __init__(self, scales: Scales, hidden: Sequence[int]) -> None:
        super().__init__()
        self.scales = scales
        terms = 2 + len(_inputs.MEMORY_SPANS)
        self.perceptron = _Perceptron([_inputs.count(scales), *hidden, 1 + terms])
        # A cost that the warm-up does not show, such as transient impact, can dwarf those it does.
        self.log_gains = nn.Parameter(torch.zeros(terms, dtype=torch.float64))

    def forward(self, state: State[Tensor]) -> Tensor:
        scales, inputs = self.scales, _inputs.inputs(self.scales, state)
        log_bend, *slopes = self.perceptron(inputs)
        left = _inputs.share_left(scales, state.time)
        excess = (state.inventory - scales.mandate.inventory * left) / scales.inventory
        terms = [1, excess, *inputs[-len(_inputs.MEMORY_SPANS) :]]
        linear = sum(g * n * x for g, n, x in zip(self.log_gains.exp(), slopes, terms, strict=True))
        return state.wealth + scales.cost * (linear - log_bend.exp() * excess**2 / (left + _SLACK))


class _ActionCritic(nn.Module):
    """Q = the value of what is left after trading, less a cost that is convex in speed."""

    def __init__(self, scales: Scales, hidden: Sequence[int]) -> None:
        super().__init__()
        self.scales = scales
        self.after = _Critic(scales, hidden)
        self.perceptron = _Perceptron([_inputs.count(scales), *hidden, 3])

    def forward(self, state: State[Tensor], speed: Tensor) -> Tensor:
        scales, dt = self.scales, self.scales.mandate.dt
        step = dt / scales.mandate.horizon
        slope, kink, log_bend = self.perceptron(_inputs.inputs(scales, state))
        size = speed / scales.speed
        cost = slope * size + kink.abs() * size.abs() + log_bend.exp() * size**2
        sold = speed * dt
        after = replace(
            state, cash=state.cash + sold * state.price, inventory=state.inventory - sold
        )
        memory = _remembered(_inputs.MEMORY_SPANS, _inputs.memory_of(scales, state), speed, step)
        return self.after(after.with_memory(memory)) - scales.cost * step * cost


class General(Network):
    """The arguments are described in conf/network/general.yaml."""

    name = "general"
    _assumes_linear_impact = False

    def __init__(self, hidden: Sequence[int], initial_std: float) -> None:
        super().__init__(initial_std)
        self.hidden = checked_sizes("network.hidden", hidden)

    def actor(self, scales: Scales) -> Actor:
        return _Actor(scales, self.hidden, self.initial_std)

    def critic(self, scales: Scales) -> nn.Module:
        return _Critic(scales, self.hidden)

    def action_critic(self, scales: Scales) -> nn.Module:
        return _ActionCritic(scales, self.hidden)
