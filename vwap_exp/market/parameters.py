"""A market's parameters, and the part of them that a learner may know."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vwap_exp.checks import check_choice, check_count, check_number, check_switch
from vwap_exp.errors import InputError
from vwap_exp.market._frictions import RISK, SIGNAL, TRANSIENT, switched_on, within_limits
from vwap_exp.market._objectives import PARTICIPATION, REALISED_CURVE, Objective
from vwap_exp.market._own_parts import own_parts
from vwap_exp.market.parts import Part

Array = NDArray[np.float64]

MAX_STEPS = 10_000

_POSITIVE = ("horizon", "price", "inventory", "reference_speed")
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
    "transient_impact",
    "resilience",
    "half_spread",
    "fee",
    "impact_concavity",
    "signal_size",
    "signal_decay",
    "inventory_risk",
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
    _: KW_ONLY
    participation_cap: float | None = None
    no_buy_back: bool = False

    def limit(self, speed: Any, volume: Any) -> Any:
        """The speed that is traded when this one is wanted. Both are arrays, or both tensors."""
        return within_limits(self, speed, volume)

    @property
    def dt(self) -> float:
        return self.horizon / self.steps

    @property
    def _objective(self) -> Objective:
        return REALISED_CURVE if self.tracks_vwap else PARTICIPATION


@dataclass(frozen=True)
class Market:
    """The paper's market and what can be added to it, in any consistent units.

    conf/env/env2.yaml describes each field.
    """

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
    _: KW_ONLY
    jump_size: str = "exponential"
    transient_impact: float = 0.0
    resilience: float = 0.0
    impact_concavity: float = 0.0
    reference_speed: float = 1.0
    volume_exponent: float = 0.0
    half_spread: float = 0.0
    fee: float = 0.0
    signal_size: float = 0.0
    signal_decay: float = 0.0
    inventory_risk: float = 0.0
    participation_cap: float | None = None
    no_buy_back: bool = False
    parts: Sequence[Part] = ()  # the user's own, or their settings by name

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
        self._check_additions()
        object.__setattr__(self, "parts", own_parts(self.parts))

    def _check_additions(self) -> None:
        check_choice("env.jump_size", self.jump_size, ("exponential", "constant"))
        check_switch("env.no_buy_back", self.no_buy_back)
        check_number("env.volume_exponent", self.volume_exponent, least=0, most=2)
        if self.participation_cap is not None:
            check_number("env.participation_cap", self.participation_cap, above=0)
        if self.impact_concavity >= 1:
            raise InputError(
                f"env.impact_concavity={self.impact_concavity} must be below 1: 0 is linear "
                "impact, and 0.5 the square root"
            )
        if self.volume_exponent and not self.volume:
            raise InputError(
                f"env.volume_exponent={self.volume_exponent} measures volume against env.volume, "
                "which is 0: make that positive"
            )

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
    def _parts(self) -> tuple[Part, ...]:
        """All that it adds to the paper's step rule, but for the mandate's limits."""
        return (*switched_on(self), *self.parts)

    @property
    def _has_own_parts(self) -> bool:
        return bool(self.parts)

    @property
    def _has_limits(self) -> bool:
        """Whether a speed that is traded may differ from the one wanted."""
        return self.participation_cap is not None or self.no_buy_back or bool(self.parts)

    @property
    def _is_the_papers(self) -> bool:
        return not (self._parts or self._has_limits)

    @property
    def _is_quadratic(self) -> bool:
        return not self._has_limits and set(self._parts) <= {SIGNAL, TRANSIENT, RISK}

    @property
    def mandate(self) -> Mandate:
        cap = self.participation_cap
        return Mandate(
            horizon=float(self.horizon),
            steps=int(self.steps),
            inventory=float(self.inventory),
            tracking_penalty=float(self.tracking_penalty),
            participation=float(self.participation),
            participation_cap=None if cap is None else float(cap),
            no_buy_back=self.no_buy_back,
        )


def _checked_profile(profile: object) -> tuple[float, ...]:
    if isinstance(profile, str) or not isinstance(profile, Sequence) or not profile:
        raise InputError(f"env.profile={profile!r} must be null or a list such as [1.5,0.7,1.2]")
    for index, multiplier in enumerate(profile):
        check_number(f"env.profile[{index}]", multiplier, above=0)
    return tuple(float(multiplier) for multiplier in profile)
