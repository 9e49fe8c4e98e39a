"""The paper's networks: plain perceptrons of time and the state."""

import math
from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn

from vwap_exp.checks import check_number
from vwap_exp.market.state import State
from vwap_exp.networks.base import Actor, Network, checked_sizes
from vwap_exp.networks.scales import Scales


class StatePerceptron(nn.Module):
    """A ReLU perceptron of time, the state and any further inputs, each over its natural size."""

    origin: Tensor
    size: Tensor

    def __init__(
        self, scales: Scales, hidden: Sequence[int], outputs: int, more_sizes: Sequence[float] = ()
    ) -> None:
        super().__init__()
        notional = scales.price * scales.inventory
        sizes = [scales.mandate.horizon, scales.price, notional, scales.inventory, *more_sizes]
        sizes += map(math.hypot, scales.signal_mean, scales.signal_std)
        origin = torch.zeros(len(sizes), dtype=torch.float64)
        origin[2] = scales.cash
        self.register_buffer("origin", origin, persistent=False)
        self.register_buffer("size", torch.tensor(sizes, dtype=torch.float64), persistent=False)
        widths = pairwise([len(sizes), *hidden, outputs])
        self.layers = nn.ModuleList(nn.Linear(before, after) for before, after in widths)

    def forward(self, state: State[Tensor], *more: Tensor) -> Tensor:
        fields = [state.time, state.price, state.cash, state.inventory, *more]
        inputs = torch.stack(torch.broadcast_tensors(*fields, *state.signals.unbind(-1)), -1)
        values = ((inputs - self.origin) / self.size).float()
        *hidden, last = self.layers
        # A rollout comes here at every step, where calling the modules costs more than their work.
        for layer in hidden:
            values = layer.forward(values).relu_()
        return last.forward(values).double()


class MlpActor(Actor):
    def __init__(self, scales: Scales, hidden: Sequence[int], initial_std: float) -> None:
        super().__init__(scales, initial_std)
        self.perceptron = StatePerceptron(scales, hidden, outputs=2)

    def forward(self, state: State[Tensor]) -> tuple[Tensor, Tensor]:
        mean, log_std = self.perceptron(state).unbind(-1)
        return self.scales.speed * mean, self.std(log_std)


class MlpCritic(nn.Module):
    """The value of a state or, `with_speed`, of a state and a speed."""

    def __init__(self, scales: Scales, hidden: Sequence[int], with_speed: bool) -> None:
        super().__init__()
        self.scales = scales
        self.perceptron = StatePerceptron(scales, hidden, 1, [scales.speed] if with_speed else [])

    def forward(self, state: State[Tensor], *speed: Tensor) -> Tensor:
        notional = self.scales.price * self.scales.inventory
        return self.scales.cash + notional * self.perceptron(state, *speed)[..., 0]


class Mlp(Network):
    name = "mlp"
    speed_bound: float | None = None

    def __init__(
        self, hidden: Sequence[int], initial_std: float, speed_bound: float | None = None
    ) -> None:
        super().__init__(initial_std)
        self.hidden = checked_sizes("network.hidden", hidden)
        if speed_bound is not None:  # A subclass that knows nothing of it must not store it.
            check_number("network.speed_bound", speed_bound, above=0)
            self.speed_bound = float(speed_bound)

    def actor(self, scales: Scales) -> Actor:
        actor = MlpActor(scales, self.hidden, self.initial_std)
        actor._bound = self.speed_bound and self.speed_bound * scales.speed
        return actor

    def critic(self, scales: Scales) -> nn.Module:
        return MlpCritic(scales, self.hidden, with_speed=False)

    def action_critic(self, scales: Scales) -> nn.Module:
        return MlpCritic(scales, self.hidden, with_speed=True)
