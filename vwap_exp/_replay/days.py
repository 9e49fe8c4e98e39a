"""Recorded days as a path source, in units that make every file and order look alike.

The horizon is a day, the order is 1, and volume is relative to the level of earlier days.
"""

from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np

from vwap_exp._calibration.processes import fit_volume
from vwap_exp._replay.signals import VolumeCurve, outlook, remaining_shares
from vwap_exp.errors import InputError
from vwap_exp.market._objectives import BY_NAME
from vwap_exp.market._objectives import TERMINAL_RATIO as TERMINAL_RATIO
from vwap_exp.market.parameters import Array, Mandate, Market
from vwap_exp.market.paths import Paths

OBJECTIVES = tuple(BY_NAME)


@dataclass(frozen=True)
class UnitMarket(Market):
    """A market whose money is such that φ = 1."""

    tracks_vwap: bool = False

    @classmethod
    def of(cls, bars: int, objective: str, impact: float) -> Self:
        """`impact` is k/φ. It stands for the permanent impact too, since every order finishes."""
        goal = BY_NAME[objective]
        terms = goal.unit_terms(impact)
        return cls(
            horizon=1.0,
            steps=bars,
            price=1.0,
            cash=0.0,
            inventory=1.0,
            volume=1.0,
            permanent_impact=0.0,
            temporary_impact=impact,
            volatility=0.0,
            terminal_penalty=terms["terminal_penalty"],
            tracking_penalty=1.0,
            participation=terms["participation"],
            jump_rate=0.0,
            jump_mean=0.0,
            decay=0.0,
            tracks_vwap=goal.follows_curve,
        )

    @property
    def mandate(self) -> Mandate:
        return replace(super().mandate, tracks_vwap=self.tracks_vwap)

    def calibrated(self, paths: Paths) -> Self:
        """With the jump process that resembles the volume of `paths`."""
        volume = paths.volume[:-1].T * self.dt
        try:
            return replace(self, **asdict(fit_volume(volume)))
        except InputError:  # Every day is alike, which a profile with no jumps describes.
            return replace(self, profile=np.maximum(paths.volume[:-1].mean(1), 1e-3).tolist())


@dataclass(frozen=True)
class RecordedDays:
    market: UnitMarket
    paths: Paths

    def draw(self, rng: np.random.Generator, count: int) -> Paths:
        """Draw `count` days, and none twice before all have been drawn."""
        return self.paths.take(np.resize(rng.permutation(len(self.paths)), count))


def replay(market: UnitMarket, curve: VolumeCurve, volume: Array, first: int) -> Paths:
    """The days of `volume`, [days, bars], from `first` on. Those before it are their past.

    Prices stand still. Their moves would add only noise to the rewards, and a chance drift that
    a learner picked up would be wrong for one of the two sides.
    """
    speed, signals = outlook(curve, volume, first)
    remaining = market.mandate._objective.hindsight(remaining_shares(volume[first:]).T)
    return Paths(np.zeros_like(speed[1:]), speed, signals, remaining)
