"""The structured networks for true VWAP. They start on the static curve, and learn to bend it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from torch import Tensor, nn

from vwap_exp._replay.signals import CURVE, SURPRISES
from vwap_exp.market.rollout import LinearRule
from vwap_exp.market.state import State
from vwap_exp.networks.base import Actor
from vwap_exp.networks.features import Coefficients, Signals, affine
from vwap_exp.networks.scales import Scales

RESOLUTIONS = 2  # of `knots`, the coarsest: a few hundred days cannot fill finer ones
USUAL_GAP = 0.05  # of the order, which sizes the value of a day


class Aim(nn.Module):
    """The inventory to hold after a bar: the static curve's, with its logit shifted by signals."""

    def __init__(self, scales: Scales, knots: Sequence[int]) -> None:
        super().__init__()
        self.mandate = scales.mandate
        self.signals = Signals(scales)
        surprises = len(scales.signal_mean[SURPRISES])
        self.coefficients = Coefficients(scales, knots[:RESOLUTIONS], 1 + surprises)

    def forward(self, time: Tensor, signals: Tensor) -> Tensor:
        # The clock runs backwards, so that the tents crowd at the open, where news counts most.
        coefficients = self.coefficients(self.mandate.horizon - time)
        shift = affine(coefficients, self.signals(signals)[..., SURPRISES])
        return self.mandate.inventory * (signals[..., CURVE].logit(eps=1e-12) + shift).sigmoid()


class CurveActor(Actor):
    """mean = (q − aim + slack · drift)/(h + slack), where the drift sells the aim evenly.

    Slack spreads a correction over several bars. It pays only if the agent's fills show impact.
    """

    def __init__(self, scales: Scales, knots: Sequence[int], initial_std: float) -> None:
        super().__init__(scales, initial_std)
        self.aim = Aim(scales, knots)
        self.coefficients = Coefficients(scales, knots, 2)
        self.slack = _usual_slack(scales)

    def rule(self, time: Tensor, signals: Tensor) -> LinearRule[Tensor]:
        mandate = self.scales.mandate
        log_slack, log_std = self.coefficients(time).unbind(-1)
        later = (mandate.horizon - mandate.dt - time).clamp(min=0)
        gain, kept = _approach(self.slack * log_slack.exp(), later, mandate.dt)
        return LinearRule(gain, -gain * kept * self.aim(time, signals), self.std(log_std))

    def forward(self, state: State[Tensor]) -> tuple[Tensor, Tensor]:
        gain, offset, std = self.rule(state.time, state.signals)
        return gain * state.inventory + offset, std


class CurveCritic(nn.Module):
    """V = wealth + level − the impact of selling q. With no impact, any q is mended in one bar."""

    def __init__(self, scales: Scales, knots: Sequence[int]) -> None:
        super().__init__()
        self.scales = scales
        self.signals = Signals(scales)
        self.sizes = [1, 1, 1 + self.signals.count]
        self.coefficients = Coefficients(scales, knots, sum(self.sizes))

    def forward(self, state: State[Tensor]) -> Tensor:
        scales, mandate = self.scales, self.scales.mandate
        slope, bend, level = self.coefficients(state.time).split(self.sizes, -1)
        time_left = self._time_left(state).clamp(min=mandate.dt)
        tracking = mandate.tracking_penalty * (USUAL_GAP * mandate.inventory / mandate.dt) ** 2
        level = (tracking + scales.cost) * time_left * affine(level, self.signals(state.signals))
        selling = scales.speed * slope[..., 0] + bend[..., 0].exp() * state.inventory / time_left
        return state.wealth + level - _observed_impact(scales) * selling * state.inventory

    def _time_left(self, state: State[Tensor]) -> Tensor:
        return self.scales.mandate.horizon - state.time


class CurveActionCritic(nn.Module):
    """Q = the value of what is left, less the impact and the cost of missing its own aim."""

    def __init__(
        self,
        scales: Scales,
        knots: Sequence[int],
        _parts: tuple[nn.Module, nn.Module] | None = None,
    ) -> None:
        super().__init__()
        self.scales = scales
        self.after, self.aim = _parts or (CurveCritic(scales, knots), Aim(scales, knots))

    def forward(self, state: State[Tensor], speed: Tensor) -> Tensor:
        mandate = self.scales.mandate
        sold = speed * mandate.dt
        paid = state.price - _observed_impact(self.scales) * speed
        after = replace(state, cash=state.cash + sold * paid, inventory=state.inventory - sold)
        miss = after.inventory - self.aim(state.time, state.signals)
        return self.after(after) - mandate.tracking_penalty / mandate.dt * miss**2


def _approach(slack: Tensor, later: Tensor, dt: float | Tensor) -> tuple[Tensor, Tensor]:
    """The gain on the inventory, and the share of the aim to head for, with `later` time left."""
    slack = slack.minimum(later)
    return 1 / (dt + slack), 1 - slack / later.clamp(min=dt)


def _usual_slack(scales: Scales) -> float:
    ratio = _observed_impact(scales) / scales.mandate.tracking_penalty
    return scales.mandate.dt * (math.sqrt(0.25 + ratio) - 0.5)


def _observed_impact(scales: Scales) -> float:
    """k, as the warm-up's fills showed it."""
    return max(scales.speed_cost - scales.mandate.tracking_penalty, 0.0)
