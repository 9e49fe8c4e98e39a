"""The simulator's volume and price processes, fitted to recorded days. Time is in days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.errors import InputError

Array = NDArray[np.float64]

_LEVEL_DAYS = 21
_SMALLEST_MULTIPLIER = 1e-3  # the simulator wants a positive profile
_MEMORY = (0.01, 0.999)  # within which the step is stable and jumps are needed


@dataclass(frozen=True)
class VolumeFit:
    """The fields are those of `Market`, and speeds are shares a day."""

    volume: float
    jump_rate: float
    jump_mean: float
    decay: float
    profile: tuple[float, ...] | None


def at_mean_level(volume: Array) -> Array:
    """[days, bars] of volume, with the drift over months taken out and the mean kept.

    Every simulated day starts afresh, so such drift would otherwise pass for huge jumps.
    """
    totals = pd.Series(volume.sum(axis=1))
    level = totals.rolling(_LEVEL_DAYS, center=True, min_periods=1).mean().to_numpy()
    levelled = volume / level[:, None]
    return levelled * (volume.mean() / levelled.mean())


def fit_volume(volume: Array, *, with_profile: bool = True) -> VolumeFit:
    """Match the moments of one step of the jump process to [days, bars] of volume.

    Once the profile is divided out, m' = (1 − κh)·m + J, where the jumps' sum J has mean λhη and
    variance 2λhη². So a regression of m' on m gives κ, and what it leaves gives λ and η.
    """
    steps = volume.shape[1]
    speed = at_mean_level(volume) * steps
    profile = speed.mean(axis=0) / speed.mean() if with_profile else np.ones(steps)
    trades = profile > _SMALLEST_MULTIPLIER
    profile = np.maximum(profile, _SMALLEST_MULTIPLIER)
    base = (speed / profile)[:, trades]
    before, after = base[:, :-1].ravel(), base[:, 1:].ravel()
    if before.size < 2 or before.std() <= 1e-9 * before.mean():
        raise InputError("the volume never varies, so it has no jumps to fit: use other days")

    slope = np.cov(before, after, bias=True)[0, 1] / before.var()
    # The upper bound keeps the mean jump positive when volume falls through the day.
    memory = min(np.clip(slope, *_MEMORY), _MEMORY[1] * after.mean() / before.mean())
    jumps = after - memory * before
    jump_mean = jumps.var() / (2 * jumps.mean())
    return VolumeFit(
        volume=float(base[:, 0].mean()),
        jump_rate=float(steps * jumps.mean() / jump_mean),
        jump_mean=float(jump_mean),
        decay=float(steps * (1 - memory)),
        profile=tuple(profile.tolist()) if with_profile else None,
    )


def fit_volatility(close: Array) -> float:
    """σ from the moves between closes within each of [days, bars]. Overnight gaps do not count."""
    return float(np.sqrt(np.mean(np.diff(close) ** 2) * close.shape[1]))
