"""Any `Policy`, such as a user's own, as a planner of recorded days."""

from dataclasses import dataclass, replace
from typing import Self

from vwap_exp._replay.days import UnitMarket, replay
from vwap_exp._replay.signals import VolumeCurve
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Array, Mandate
from vwap_exp.market.state import State
from vwap_exp.policies.base import Policy
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.plans import plan_of


@dataclass(frozen=True)
class OwnPolicy:
    """It sees a day of length 1, an order of 1, and volume relative to a usual day's.

    If it has a `mandate`, it sees that horizon and that order instead, and a usual day in which
    the order is its `participation`.
    """

    neural: Policy
    market: UnitMarket
    curve: VolumeCurve
    trust: float = 1.0

    @classmethod
    def of(cls, policy: Policy, market: UnitMarket, curve: VolumeCurve) -> Self:
        check_trades_bars(policy)
        mandate = getattr(policy, "mandate", None)
        in_units = _InItsUnits(policy, mandate) if isinstance(mandate, Mandate) else policy
        return cls(in_units, market, curve)

    def plan(self, volume: Array, first: int) -> Array:
        return plan_of(self.neural, self.market, replay(self.market, self.curve, volume, first))


def check_trades_bars(policy: Policy) -> None:
    if isinstance(policy, NeuralPolicy) and len(policy.actor.scales.signal_mean) <= 2:
        raise InputError(
            "this policy was trained on the simulator, and cannot trade recorded bars: "
            "score it with env=env1 or env=env2, or train one with env=bars"
        )


@dataclass(frozen=True)
class _InItsUnits(Policy):
    policy: Policy
    own: Mandate

    def act(self, state: State[Array]) -> tuple[Array, Array]:
        speed = self.own.inventory / self.own.horizon
        seen = replace(
            state,
            time=state.time * self.own.horizon,
            cash=state.cash * self.own.inventory,
            inventory=state.inventory * self.own.inventory,
            volume=state.volume * speed / (self.own.participation or 1.0),
        )
        mean, std = self.policy.act(seen)
        return mean / speed, std / speed
