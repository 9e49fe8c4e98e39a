"""The two rivals on recorded days: the static volume curve, and a regression that bends it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vwap_exp._replay.signals import CURVE, SURPRISES
from vwap_exp.market.parameters import Array, Mandate
from vwap_exp.market.rollout import LinearRule
from vwap_exp.policies.base import LinearPolicy


@dataclass(frozen=True)
class StaticCurve(LinearPolicy):
    """After each bar, hold the share of the order that an average day has still to trade."""

    mandate: Mandate

    def remaining(self, time: Array, signals: Array) -> Array:
        return signals[..., CURVE]

    def rule(self, time: Array, volume: Array, signals: Array) -> LinearRule[Array]:
        gain = np.full_like(time, 1 / self.mandate.dt)
        aim = self.mandate.inventory * self.remaining(time, signals)
        return LinearRule(gain, -gain * aim, np.zeros_like(time))


@dataclass(frozen=True)
class Regression(StaticCurve):
    """A ridge regression for each bar, of the curve's error on the signals that learners see."""

    coefficients: Array  # [bars, 1 + signals]

    @classmethod
    def fit(cls, mandate: Mandate, signals: Array, remaining: Array, penalty: float) -> Self:
        """`remaining` is [bars, days]. `penalty` counts days of evidence that signals are idle."""
        inputs = _inputs(signals[:-1])
        errors = remaining - signals[:-1, :, CURVE]
        ridge = penalty * inputs.var(axis=(0, 1)) + 1e-9
        gram = inputs.mT @ inputs + np.diag(ridge)
        return cls(mandate, np.linalg.solve(gram, inputs.mT @ errors[..., None])[..., 0])

    def remaining(self, time: Array, signals: Array) -> Array:
        coefficients = self.coefficients[np.rint(time / self.mandate.dt).astype(int)]
        return signals[..., CURVE] + (coefficients * _inputs(signals)).sum(-1)


def _inputs(signals: Array) -> Array:
    return np.concatenate([np.ones_like(signals[..., :1]), signals[..., SURPRISES]], axis=-1)
