"""Networks in the shape of the paper's ansatz, with coefficients that are learned over time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from torch import Tensor, nn

from vwap_exp.market.rollout import LinearRule
from vwap_exp.market.state import State
from vwap_exp.networks.base import Actor, Network, checked_sizes
from vwap_exp.networks.curve import CurveActionCritic, CurveActor, CurveCritic
from vwap_exp.networks.features import Coefficients, Signals, affine
from vwap_exp.networks.scales import Scales

INITIAL_SLACK = 0.2  # of the horizon: the untrained actor leaves a sixth of the order unsold
LOG_GAIN = 3.0  # logarithms have further to travel than the other coefficients


class StructuredActor(Actor):
    """mean = (q + slack · drift)/(T − t + slack) + a linear response to the signals.

    With no slack it finishes on time; with much, it trades at the drift whatever is left. It never
    sells more of its inventory in a step than there is, so rollouts are stable for any weights.
    """

    def __init__(self, scales: Scales, knots: Sequence[int], initial_std: float) -> None:
        super().__init__(scales, initial_std)
        self.signals = Signals(scales)
        self.coefficients = Coefficients(scales, knots, 4 + self.signals.count)

    def rule(self, time: Tensor, signals: Tensor) -> LinearRule[Tensor]:
        scales, mandate = self.scales, self.scales.mandate
        outputs = self.coefficients(time)
        log_slack, drift, log_std = outputs[..., :3].unbind(-1)
        slack = INITIAL_SLACK * mandate.horizon * (LOG_GAIN * log_slack).exp()
        gain = 1 / ((mandate.horizon - time).clamp(min=mandate.dt) + slack)
        response = affine(outputs[..., 3:], self.signals(signals))
        offset = (
            scales.speed * gain * slack * drift
            + mandate.participation * scales.volume_std * response
        )
        return LinearRule(gain, offset, self.std(log_std))

    def forward(self, state: State[Tensor]) -> tuple[Tensor, Tensor]:
        gain, offset, std = self.rule(state.time, state.signals)
        return gain * state.inventory + offset, std


class StructuredCritic(nn.Module):
    """V = x + q·S + w₀ + w₁·q + w₂·q², written as wealth + level − weight·(q − ideal)²."""

    def __init__(self, scales: Scales, knots: Sequence[int]) -> None:
        super().__init__()
        self.scales = scales
        self.signals = Signals(scales)
        count = self.signals.count
        self.sizes = [1, 1 + count, 1 + count, 1 + count]
        self.coefficients = Coefficients(scales, knots, sum(self.sizes))

    def forward(self, state: State[Tensor]) -> Tensor:
        scales, mandate = self.scales, self.scales.mandate
        log_weight, ideal, level, bend = self.coefficients(state.time).split(self.sizes, -1)
        signals = self.signals(state.signals)
        time_left = mandate.horizon - state.time + mandate.dt
        weight = scales.speed_cost / (time_left + INITIAL_SLACK * mandate.horizon)
        weight = weight * (LOG_GAIN * log_weight[..., 0]).exp()
        excess = state.inventory - (scales.speed * time_left) * affine(ideal, signals)
        level = affine(level, signals) + affine(bend, signals * signals)
        return (
            state.wealth + (scales.cost / mandate.horizon * time_left) * level - weight * excess**2
        )


class StructuredActionCritic(nn.Module):
    """Q = the value of what is left after trading, less the cost of the trade: concave in speed."""

    def __init__(self, scales: Scales, knots: Sequence[int]) -> None:
        super().__init__()
        self.scales = scales
        self.after = StructuredCritic(scales, knots)
        self.coefficients = Coefficients(scales, knots, 3 + self.after.signals.count)

    def forward(self, state: State[Tensor], speed: Tensor) -> Tensor:
        scales, dt = self.scales, self.scales.mandate.dt
        outputs = self.coefficients(state.time)
        cheapest = scales.speed * affine(outputs[..., 2:], self.after.signals(state.signals))
        cost = outputs[..., 0].exp() * (speed - cheapest) ** 2
        cost = cost + outputs[..., 1] / scales.mandate.horizon * speed * state.inventory
        sold = speed * dt
        after = replace(
            state, cash=state.cash + sold * state.price, inventory=state.inventory - sold
        )
        return self.after(after) - scales.speed_cost * dt * cost


class _Forms(NamedTuple):
    actor: Callable[[Scales, Sequence[int], float], Actor]
    critic: Callable[[Scales, Sequence[int]], nn.Module]
    action_critic: Callable[[Scales, Sequence[int]], nn.Module]


# Each objective's optimum has a form of its own.
_FORMS = {
    "participation": _Forms(StructuredActor, StructuredCritic, StructuredActionCritic),
    "vwap": _Forms(CurveActor, CurveCritic, CurveActionCritic),
}


def _forms(scales: Scales) -> _Forms:
    return _FORMS[scales.mandate._objective.name]


class Structured(Network):
    name = "structured"

    def __init__(self, knots: Sequence[int], initial_std: float) -> None:
        super().__init__(initial_std)
        self.knots = checked_sizes("network.knots", knots)

    def actor(self, scales: Scales) -> Actor:
        return _forms(scales).actor(scales, self.knots, self.initial_std)

    def critic(self, scales: Scales) -> nn.Module:
        return _forms(scales).critic(scales, self.knots)

    def action_critic(self, scales: Scales) -> nn.Module:
        return _forms(scales).action_critic(scales, self.knots)
