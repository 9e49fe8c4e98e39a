"""What the general networks see: the clock, the signals, and the agent's own trading."""

import math
from typing import Any

import torch
from torch import Tensor

from vwap_exp.market._arrays import library
from vwap_exp.market.state import State
from vwap_exp.networks.scales import Scales

MEMORY_SPANS = (1 / 30, 1 / 10, 1 / 3)  # of the horizon
CLOCKS = 5
OWN = 2 + len(MEMORY_SPANS)  # the last inputs, which its trades move


def count(scales: Scales) -> int:
    return CLOCKS + len(scales.signal_mean) + 1 + OWN


def inputs(scales: Scales, state: State[Tensor]) -> Tensor:
    """[inputs, ...] in single precision, each of a size near 1."""
    inventory = state.inventory
    averages = memory_of(scales, state).unbind(-1)
    own = zip([inventory, inventory, *averages], own_maps(scales, state.time), strict=True)
    rows = [each.float() for each in outside(scales, state.time, state.signals)]
    # Squashed, so that no weights can make a rollout feed on itself without bound.
    rows += [(gain * each + offset).float().asinh() for each, (gain, offset) in own]
    return torch.stack(torch.broadcast_tensors(*rows))


def outside(scales: Scales, time: Any, signals: Any) -> list[Any]:
    """The inputs that no trade moves, as arrays or as tensors."""
    log, steps = library(time).log, scales.mandate.steps
    left = share_left(scales, time)
    rows = [2 * left - 1]
    # The best speed changes fastest in the first and the last few steps.
    for distance in (1 + steps * left, 1 + steps * (1 - left)):
        rows += [log(distance) * (2 / math.log(1 + steps)) - 1.5, 2.5 / distance]
    usual = zip(scales.signal_mean, scales.signal_std, strict=True)
    rows += [(signals[..., index] - mean) / std for index, (mean, std) in enumerate(usual)]
    return [*rows, 2 * log(relative_volume(scales, signals))]


def own_maps(scales: Scales, time: Any) -> list[tuple[Any, Any]]:
    """Gains and offsets that measure its trading from the even schedule.

    They apply to the inventory twice, as a lead and as the speed that would finish, and then to
    each average of its speed.
    """
    mandate = scales.mandate
    even = mandate.inventory / scales.inventory
    lead = (2 / scales.inventory, -2 * even * share_left(scales, time))
    finishing = (1 / (scales.speed * time_left(scales, time)), -even)
    return [lead, finishing, *[(1 / scales.speed, -even)] * len(MEMORY_SPANS)]


def memory_of(scales: Scales, state: State[Tensor]) -> Tensor:
    """A state that comes with no memory is taken to follow even selling."""
    if state.memory is not None:
        remembered: Tensor = state.memory
        return remembered
    even = scales.mandate.inventory / scales.mandate.horizon
    return state.inventory.new_full((*state.inventory.shape, len(MEMORY_SPANS)), even)


def relative_volume(scales: Scales, signals: Any) -> Any:
    """The first signal, which on the simulator is volume, over its usual size. It is never 0."""
    size = math.hypot(scales.signal_mean[0], scales.signal_std[0])
    return (abs(signals[..., 0]) / size).clip(min=0.01)


def share_left(scales: Scales, time: Any) -> Any:
    return (1 - time / scales.mandate.horizon).clip(0, 1)


def time_left(scales: Scales, time: Any) -> Any:
    return (scales.mandate.horizon - time).clip(min=scales.mandate.dt)
