"""Networks that serve any symbol: they hold no curve, and forecast from the symbol's own days."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn.functional import linear, silu

from vwap_exp._replay.inputs import DONE, INPUTS, LEFT, NEXT, REST, SIGNALS, START
from vwap_exp.market.rollout import LinearRule
from vwap_exp.market.state import State
from vwap_exp.networks.base import Actor, checked_sizes
from vwap_exp.networks.curve import CurveActionCritic, CurveCritic, _approach, _usual_slack
from vwap_exp.networks.scales import Scales
from vwap_exp.networks.structured import Structured

_GAIN = 0.3  # on what it learns: under weight decay, only lasting patterns then move the plan
_MOST_SHIFT = 10


class _Forecast(nn.Module):
    """The share of the window's volume that will come after this bar.

    It is rest·eᵇ / (done + next·eᵃ + rest·eᵇ). The shifts a and b begin at those of the policy
    that training starts from, or at 0. The network works in the precision of its signals.
    """

    kept: Tensor  # how much of what it learned is added to those shifts

    def __init__(self, hidden: Sequence[int]) -> None:
        super().__init__()
        inputs = SIGNALS - INPUTS.start
        self.layers = nn.ModuleList(nn.Linear(*sizes) for sizes in pairwise([inputs, *hidden]))
        self.last = nn.Parameter(torch.zeros(2, hidden[-1]))
        self.skip = nn.Parameter(torch.zeros(2, inputs))
        self.bias = nn.Parameter(torch.zeros(2))
        self.register_buffer("kept", torch.ones(()))

    def shifts(self, signals: Tensor) -> Tensor:
        values = inputs = signals[..., INPUTS].contiguous()
        for layer in self.layers:
            values = silu(linear(values, *(each.to(values) for each in layer.parameters())))
        learned = linear(values, self.last.to(values), self.bias.to(values))
        learned = learned + linear(inputs, self.skip.to(values))
        return signals[..., START] + _GAIN * self.kept * learned

    def forward(self, time: Tensor | None, signals: Tensor) -> Tensor:
        replays = _replays(signals)
        signals = signals[..., : signals.shape[-2] // replays, :]
        a, b = self.shifts(signals).double().clamp(-_MOST_SHIFT, _MOST_SHIFT).exp().unbind(-1)
        rest = signals[..., REST] * b
        remaining = rest / (signals[..., DONE] + signals[..., NEXT] * a + rest + 1e-30)
        return remaining.tile(replays)


class _PooledActor(Actor):
    """Heads for the forecast, as `CurveActor` does for its aim."""

    def __init__(self, scales: Scales, hidden: Sequence[int], initial_std: float) -> None:
        super().__init__(scales, initial_std)
        self.aim = _Forecast(hidden)
        self.slack = _usual_slack(scales)
        self.log_slack = nn.Parameter(torch.zeros((), dtype=torch.float64))

    def approach(self, signals: Tensor, dt: Tensor) -> tuple[Tensor, Tensor]:
        """The gain on the inventory, and the inventory to head for, in bars of length `dt`."""
        later = dt * (signals[..., LEFT] - 1).clamp(min=0) * (signals[..., NEXT] > 0)
        gain, kept = _approach(self.slack * self.log_slack.exp(), later.double(), dt)
        return gain, kept * self.aim(None, signals)

    def rule(self, time: Tensor, signals: Tensor) -> LinearRule[Tensor]:
        gain, aim = self.approach(signals, self.log_slack.new_tensor(self.scales.mandate.dt))
        return LinearRule(gain, -gain * aim, self.std(torch.zeros_like(time)))

    def forward(self, state: State[Tensor]) -> tuple[Tensor, Tensor]:
        gain, offset, std = self.rule(state.time, state.signals)
        return gain * state.inventory + offset, std


class _PooledCritic(CurveCritic):
    """Its clock is the window's, and its only signal the window's length."""

    def __init__(self, scales: Scales, knots: Sequence[int]) -> None:
        steps = float(scales.mandate.steps)
        super().__init__(replace(scales, signal_mean=(0.0,), signal_std=(steps,)), knots)

    def forward(self, state: State[Tensor]) -> Tensor:
        return super().forward(replace(state, signals=state.signals[..., LEFT, None].double()))

    def _time_left(self, state: State[Tensor]) -> Tensor:
        return state.signals[..., 0] * self.scales.mandate.dt


class Pooled(Structured):
    """On a problem that lacks its signals, such as the simulator, it is the structured network."""

    name = "pooled"

    def __init__(self, hidden: Sequence[int], knots: Sequence[int], initial_std: float) -> None:
        super().__init__(knots, initial_std)
        self.hidden = checked_sizes("network.hidden", hidden)

    def actor(self, scales: Scales) -> Actor:
        if len(scales.signal_mean) != SIGNALS:
            return super().actor(scales)
        return _PooledActor(scales, self.hidden, self.initial_std)

    def critic(self, scales: Scales) -> nn.Module:
        if len(scales.signal_mean) != SIGNALS:
            return super().critic(scales)
        return _PooledCritic(scales, self.knots)

    def action_critic(self, scales: Scales) -> nn.Module:
        if len(scales.signal_mean) != SIGNALS:
            return super().action_critic(scales)
        return CurveActionCritic(scales, self.knots, (self.critic(scales), _Forecast(self.hidden)))


def _replays(signals: Tensor) -> int:
    """How many times a batch repeats its paths, so that the network need pass over them once."""
    if signals.dim() != 3:
        return 1
    count = signals.shape[1]
    for replays in (8, 4, 2):
        paths = count // replays
        if count % replays == 0 and torch.equal(signals[:, paths:], signals[:, :-paths]):
            return replays
    return 1
