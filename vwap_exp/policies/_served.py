"""A policy as a function of one table, which is how its MLflow model is asked."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vwap_exp.market.parameters import Array
from vwap_exp.policies._pooled import PooledPolicy
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.storage import load_policy

INPUTS = ["t", "price", "cash", "inventory", "volume"]
OUTPUTS = ["speed", "speed_std"]
EPISODE, DATES = "episode", "dates"


class Speeds:
    """A policy of the simulator: from states to the speed's mean and spread.

    Each row stands alone, as in `policy.speed`, unless a column says which episode it is a step of.
    """

    def __init__(self, policy: NeuralPolicy) -> None:
        self._policy = policy
        count = len(policy.actor.scales.signal_mean) - 1  # The first is the volume.
        self._signals = [f"signal_{n + 1}" if n else "signal" for n in range(count)]

    def example(self) -> pd.DataFrame:
        """With every column that this policy has a use for."""
        scales, mandate = self._policy.actor.scales, self._policy.mandate
        first = [0.0, scales.price, scales.cash, mandate.inventory, *scales.signal_mean]
        states = pd.DataFrame([first, first], columns=INPUTS + self._signals, dtype=float)
        limited = mandate.no_buy_back or mandate.participation_cap is not None
        if limited or self._policy.first_memory() is not None:
            return states.assign(t=[0.0, mandate.dt], **{EPISODE: 0})
        return states.assign(t=[0.0, mandate.horizon / 2])

    def predict(self, states: pd.DataFrame, params: None = None) -> pd.DataFrame:
        rows = states.reindex(columns=INPUTS + self._signals, fill_value=0.0).to_numpy(float)
        speeds = np.column_stack(self._policy._act_on(*rows.T))
        for steps in states.groupby(EPISODE).indices.values() if EPISODE in states else ():
            episode = self._policy.episode()
            for step in steps:
                speeds[step] = episode._act(*rows[step])
        return pd.DataFrame(speeds, index=states.index, columns=OUTPUTS)


class Plans:
    """A policy of recorded bars: from volume to the share of the order done, both [days, bars]."""

    def __init__(self, policy: BarPolicy) -> None:
        self._policy = policy
        self.bars = -1 if policy.calendar is None else len(policy.calendar)  # -1 is any number.
        self.reads_dates = isinstance(policy, PooledPolicy)

    def example(self) -> Array:
        curve = self._policy.curve
        return np.outer([curve.level, curve.level], curve.shares)

    def predict(self, volume: Array, params: dict[str, Any] | None = None) -> Array:
        if len(checked(volume)) == 0:
            return np.ones(volume.shape)
        dates = np.array((params or {}).get(DATES, []), "M8[D]")
        if not (len(dates) and isinstance(self._policy, PooledPolicy)):
            return self._policy.plan(volume, first=0)
        if len(dates) != len(volume) or not (dates[1:] > dates[:-1]).all():
            raise ValueError(f"{DATES} must give each row's date, oldest first")
        return self._policy.plan(volume, first=0, dates=dates)


def checked(volume: Array) -> Array:
    if not (np.isfinite(volume) & (volume >= 0)).all():
        raise ValueError("a volume is negative or missing: give 0 for an empty or future bar")
    if not volume[:-1].any(axis=1).all():
        raise ValueError("a day before the last has no volume: leave it out")
    return volume


def served(policy: NeuralPolicy | BarPolicy) -> Speeds | Plans:
    return Plans(policy) if isinstance(policy, BarPolicy) else Speeds(policy)


def load(file: Path) -> Speeds | Plans:
    return served(load_policy(file))
