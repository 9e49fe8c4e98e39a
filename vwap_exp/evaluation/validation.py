"""The choices that validation days make. They are judged on plans, before lots and caps."""

import numpy as np

from vwap_exp._replay.days import UnitMarket, replay
from vwap_exp._replay.signals import VolumeCurve, remaining_shares
from vwap_exp.evaluation.statistics import root_mean_square
from vwap_exp.market.parameters import Array
from vwap_exp.policies.base import Policy
from vwap_exp.policies.curves import Regression
from vwap_exp.policies.plans import plan_of

RIDGE_PENALTIES = (1.0, 3.0, 10.0, 30.0, 100.0, 300.0)
TRUSTS = np.linspace(0, 1, 21)
GAIN_KEPT = 0.9  # the best trust is itself noisy, so a higher one need keep only this of its gain
ENOUGH_DAYS = 140  # of training, for full trust: that is a file of 250 days


class Validation:
    """The days of `volume` from `first` on validate. `curve` is that of the days before them."""

    def __init__(self, market: UnitMarket, curve: VolumeCurve, volume: Array, first: int) -> None:
        self.market, self.curve = market, curve
        self.training = volume[:first]
        self.paths = replay(market, curve, volume, first)
        self.market_done = 1 - remaining_shares(volume[first:])
        self._objective = market.mandate._objective
        self.criterion = self._objective.criterion(market.temporary_impact)

    def scores(self, policy: Policy, trust: float = 1.0) -> dict[str, float]:
        """The gap, and the root of the objective's whole cost, both in % of the order."""
        market = self.market
        done = np.maximum.accumulate(plan_of(policy, market, self.paths, trust), axis=1)
        sizes = np.diff(done, prepend=0)
        lead = done - self.market_done
        miss = self._objective.miss(lead, sizes - self.paths.volume[:-1].T * market.dt)
        cost = np.mean(miss**2 + market.temporary_impact * sizes**2)
        return {
            "validation_gap": 100 * root_mean_square(lead),
            "validation_cost": 100 * float(np.sqrt(cost)),
        }

    def trust(self, policy: Policy) -> float:
        """How much of the policy's departure from the static curve to keep."""
        costs = np.array([self.scores(policy, trust)["validation_cost"] for trust in TRUSTS])
        gains = costs[0] - costs
        validated = TRUSTS[gains >= GAIN_KEPT * gains.max()].max(initial=0)
        # A few validation days can flatter any policy, so a short file is held near the curve.
        evidence = min(1, len(self.training) / ENOUGH_DAYS) ** 1.25
        return self._objective.trusted(float(validated * evidence))

    def regression(self) -> Regression:
        """Fitted to the days that a learner trains on, with the penalty that validates best."""
        signals = replay(self.market, self.curve, self.training, first=1).signals
        remaining = remaining_shares(self.training[1:]).T
        fits = [
            Regression.fit(self.market.mandate, signals, remaining, penalty)
            for penalty in RIDGE_PENALTIES
        ]
        return min(fits, key=lambda fit: self.scores(fit)["validation_gap"])
