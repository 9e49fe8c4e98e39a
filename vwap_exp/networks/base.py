"""What a learner may ask of a network. Inputs and outputs are in the market's own units."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor, nn

from vwap_exp.checks import check_count, check_number
from vwap_exp.errors import InputError
from vwap_exp.market._arrays import like
from vwap_exp.market.parameters import Array
from vwap_exp.market.rollout import LinearRule, _Ahead
from vwap_exp.market.state import State
from vwap_exp.networks.scales import Scales

MAX_WIDTH = 4096
MAX_DEPTH = 32


class Actor(nn.Module, ABC):
    """Gives the mean speed and its standard deviation."""

    # It remembers its own speed, averaged over each of these shares of the horizon.
    _memory_spans: tuple[float, ...] = ()
    # If set, what it gives is the distribution of u, and the speed is bound·tanh(u/bound).
    _bound: float | None = None

    def __init__(self, scales: Scales, initial_std: float) -> None:
        super().__init__()
        self.scales = scales
        # The spread has to shrink by orders of magnitude, so its level has a rate of its own.
        self.log_std_level = nn.Parameter(torch.tensor(initial_std, dtype=torch.float64).log())

    @abstractmethod
    def forward(self, state: State[Tensor]) -> tuple[Tensor, Tensor]: ...

    def rule(self, time: Tensor, signals: Tensor) -> LinearRule[Tensor] | None:
        """The same distribution as a linear rule in inventory, if it is one."""
        return None

    def std(self, log_shape: Tensor) -> Tensor:
        return self.scales.speed * (self.log_std_level + log_shape).exp()

    def _ahead(self, time: Array, signals: Array) -> _Ahead | None:
        """Itself on these paths in NumPy, if it ignores price and cash. See `Policy._ahead`."""
        return None

    def _mature(self, done: float) -> None:
        """Take note of the share of its training that is done."""

    def _uptake(self, dt: float) -> Array:
        """The weight of the latest step in each of its averages."""
        return _uptake(self._memory_spans, dt / self.scales.mandate.horizon)

    def _remembered(self, memory: Any, speed: Any, dt: float) -> Any:
        """Its averages after a step at `speed`. Both are arrays, or both tensors."""
        return _remembered(self._memory_spans, memory, speed, dt / self.scales.mandate.horizon)

    def _squashed(self, draws: Tensor) -> tuple[Tensor, Tensor]:
        """The bounded speeds, and the logarithm of their slope in the draws."""
        assert self._bound is not None
        ratios = draws / self._bound
        log_slopes = 2 * (math.log(2) - ratios - nn.functional.softplus(-2 * ratios))
        return self._bound * ratios.tanh(), log_slopes


class Network(ABC):
    """A family of networks, as `network=` selects it. It builds them once the scales are known.

    A policy file records the family's `name` and attributes, which must be the plain arguments
    that it was made with.
    """

    name: ClassVar[str]
    families: ClassVar[dict[str, type["Network"]]] = {}
    _assumes_linear_impact: ClassVar[bool] = True  # If not, ADP fits a cost model of its own.

    def __init_subclass__(cls) -> None:
        cls.name = vars(cls).get("name", cls.__name__)
        Network.families[cls.name] = cls

    def __init__(self, initial_std: float) -> None:
        check_number("network.initial_std", initial_std, above=0)
        self.initial_std = float(initial_std)

    @abstractmethod
    def actor(self, scales: Scales) -> Actor: ...

    @abstractmethod
    def critic(self, scales: Scales) -> nn.Module:
        """A module from a state to its value."""

    @abstractmethod
    def action_critic(self, scales: Scales) -> nn.Module:
        """A module from a state and a speed to their value."""


def _remembered(spans: tuple[float, ...], memory: Any, speed: Any, step: float) -> Any:
    return memory + like(memory, _uptake(spans, step)) * (speed[..., None] - memory)


@lru_cache  # A rollout asks at every step.
def _uptake(spans: tuple[float, ...], step: float) -> Array:
    return -np.expm1(-step / np.array(spans))


def checked_sizes(key: str, sizes: object) -> list[int]:
    if isinstance(sizes, str) or not isinstance(sizes, Sequence) or not sizes:
        raise InputError(f"{key}={sizes!r} must be a list of whole numbers, such as [8,16]")
    check_count(f"the length of {key}", len(sizes), most=MAX_DEPTH)
    for size in sizes:
        check_count(key, size, most=MAX_WIDTH)
    return [int(size) for size in sizes]
