"""A market's parameters, and the part of them that a learner may know."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vwap_exp.checks import check_count, check_number
from vwap_exp.errors import InputError
from vwap_exp.market._objectives import PARTICIPATION, REALISED_CURVE, Objective

Array = NDArray[np.float64]

MAX_STEPS = 10_000

_POSITIVE = ("horizon", "price", "inventory")
_NOT_NEGATIVE = (
    "volume",
    "permanent_impact",
    "temporary_impact",
    "volatility",
    "terminal_penalty",
    "tracking_penalty",
    "participation",
    "jump_rate",
    "jump_mean",
    "decay",
)


@dataclass(frozen=True)
class Mandate:
    """What the agent is told before it trades. All else it has to observe."""

    horizon: float
    steps: int
    inventory: float
    tracking_penalty: float
    participation: float
    tracks_vwap: bool = False  # the target is the day's realised volume curve, not a participation

    @property
    def dt(self) -> float:
        return self.horizon / self.steps

    @property
    def _objective(self) -> Objective:
        return REALISED_CURVE if self.tracks_vwap else PARTICIPATION


@dataclass(frozen=True)
class Market:
    """The paper's market, in any consistent units of time, shares and money."""

    horizon: float  # T
    steps: int  # N
    price: float  # S₀
    cash: float  # X₀
    inventory: float  # Q₀
    volume: float  # μ₀
    permanent_impact: float  # b
    temporary_impact: float  # k
    volatility: float  # σ
    terminal_penalty: float  # α
    tracking_penalty: float  # φ
    participation: float  # ρ
    jump_rate: float  # λ
    jump_mean: float  # E[η]
    decay: float  # κ
    profile: Sequence[float] | None = None  # multiplies volume, over equal parts of the horizon

    def __post_init__(self) -> None:
        check_count("env.steps", self.steps, most=MAX_STEPS)
        check_number("env.cash", self.cash)
        for name in _POSITIVE:
            check_number(f"env.{name}", getattr(self, name), above=0)
        for name in _NOT_NEGATIVE:
            check_number(f"env.{name}", getattr(self, name), least=0)
        if self.decay * self.horizon >= self.steps:
            raise InputError(
                f"env.steps={self.steps} is too coarse for env.decay={self.decay}: "
                f"use more than {self.decay * self.horizon:g} steps"
            )
        if self.temporary_impact + self.tracking_penalty == 0:
            raise InputError(
                "env.temporary_impact and env.tracking_penalty are both 0, so speed costs "
                "nothing and there is no optimum: make one of them positive"
            )
        if self.profile is not None:
            object.__setattr__(self, "profile", _checked_profile(self.profile))

    @property
    def dt(self) -> float:
        """The length of a step, h."""
        return self.horizon / self.steps

    @property
    def times(self) -> Array:
        """The start of every step, and then the horizon."""
        return np.linspace(0.0, self.horizon, self.steps + 1)

    @property
    def volume_profile(self) -> Array:
        """The multiplier of volume at each of `times`."""
        profile = np.array(self.profile or [1.0], dtype=float)
        parts = np.arange(self.steps + 1) * len(profile) // self.steps
        return profile[np.minimum(parts, len(profile) - 1)]

    @property
    def mandate(self) -> Mandate:
        return Mandate(
            horizon=float(self.horizon),
            steps=int(self.steps),
            inventory=float(self.inventory),
            tracking_penalty=float(self.tracking_penalty),
            participation=float(self.participation),
        )


def _checked_profile(profile: object) -> tuple[float, ...]:
    if isinstance(profile, str) or not isinstance(profile, Sequence) or not profile:
        raise InputError(f"env.profile={profile!r} must be null or a list such as [1.5,0.7,1.2]")
    for index, multiplier in enumerate(profile):
        check_number(f"env.profile[{index}]", multiplier, above=0)
    return tuple(float(multiplier) for multiplier in profile)
