"""A policy trained on recorded bars, and the interface that trades it bar by bar."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from vwap_exp._replay.days import UnitMarket, replay
from vwap_exp._replay.signals import MEMORY_DAYS, VolumeCurve
from vwap_exp.checks import check_number
from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.days import TradingDays
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Array, Mandate
from vwap_exp.market.state import State
from vwap_exp.policies.base import Policy
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.orders import OrderRules
from vwap_exp.policies.plans import plan_of


@dataclass(frozen=True)
class BarPolicy(Policy):
    """A trained actor, with all else that is needed to trade a day. See `start`."""

    neural: NeuralPolicy
    market: UnitMarket
    calendar: Calendar
    curve: VolumeCurve
    trust: float  # how much of the actor's departure from the static curve is kept
    rules: OrderRules

    @property
    def mandate(self) -> Mandate:
        return self.neural.mandate

    def act(self, state: State[Array]) -> tuple[Array, Array]:
        raise InputError(
            "this policy was trained on recorded bars, and needs the day so far: use it with "
            "env=bars, with vwap-schedule, or bar by bar through policy.start(earlier_volume)"
        )

    def start(self, earlier_volume: ArrayLike = (), **changes: Any) -> "ParentOrder":
        """Begin a day. `earlier_volume` is [days, bars] of the full days before it, oldest first.

        `changes` replace the `quantity`, `side`, `lot` or `max_participation` of training.
        """
        earlier = _checked_days(earlier_volume, len(self.calendar))
        return ParentOrder(self, replace(self.rules, **changes), earlier[-MEMORY_DAYS:])

    def plan(self, volume: Array, first: int) -> Array:
        """The plans for the days of `volume`, [days, bars], from `first` on."""
        paths = replay(self.market, self.curve, volume, first)
        return plan_of(self.neural, self.market, paths, self.trust)

    def moved_to(self, calendar: Calendar, curve: VolumeCurve) -> Self:
        """The same weights, for days with other bars."""
        market = replace(self.market, steps=len(calendar))
        scales = replace(self.neural.actor.scales, mandate=market.mandate)
        actor = self.neural.network.actor(scales)
        actor.load_state_dict(self.neural.actor.state_dict())
        neural = NeuralPolicy(self.neural.network, actor, self.neural.exploratory)
        return replace(self, neural=neural, market=market, calendar=calendar, curve=curve)

    def _simulated_horizon(self) -> float | None:
        raise InputError(
            "This policy was trained on recorded bars, and the simulator lacks its signals:"
            " score it on a file, with env.path=FILE"
        )

    def _overlap(self, days: TradingDays) -> str | None:
        """A warning, if a score on these days would flatter it."""
        return _learned_since(getattr(self, "_settings", {}).get("learned_until", ""), days.dates)

    def to_dict(self) -> dict[str, Any]:
        """All but the actor, as plain containers."""
        parts = {name: asdict(getattr(self, name)) for name in ("market", "curve", "rules")}
        calendar = None if self.calendar is None else self.calendar.to_dict()
        return parts | {"calendar": calendar, "trust": self.trust}

    @classmethod
    def from_dict(cls, neural: NeuralPolicy, stored: dict[str, Any]) -> Self:
        return cls(
            neural,
            UnitMarket(**stored["market"]),
            stored["calendar"] and Calendar.from_dict(stored["calendar"]),
            VolumeCurve(**stored["curve"]),
            stored["trust"],
            OrderRules(**stored["rules"]),
        )


class ParentOrder:
    """One day's order. Before each bar call `next_order`, and after it `record`."""

    def __init__(self, policy: BarPolicy, rules: OrderRules, earlier: Array) -> None:
        self.rules = rules
        self.bars_left: int = earlier.shape[1]
        self.filled = 0.0
        self._policy = policy
        self._volume = np.vstack([earlier, np.zeros(self.bars_left)])
        self._order: float | None = None

    @property
    def unfilled(self) -> float:
        return float(self.rules.add(self.rules.quantity, -self.filled))

    def next_order(self) -> float:
        """The size to send for the coming bar. It is never negative, on either side."""
        if self.bars_left == 0:
            raise InputError("the day is over: begin the next with policy.start(earlier_volume)")
        if self._order is None:
            plan = self._policy.plan(self._volume, first=len(self._volume) - 1)
            self._order = float(self.rules.order(plan[0, -self.bars_left], np.array(self.filled)))
        return self._order

    def record(self, volume: float, filled: float | None = None) -> float:
        """Note the bar's market volume and our fill, which by default is the backtest's."""
        order = self.next_order()
        check_number("volume", volume, least=0)
        if filled is None:
            filled = float(self.rules.fill(np.array(order), np.array(volume)))
        check_number("filled", filled, least=0, most=self.unfilled)
        self._volume[-1, -self.bars_left] = volume
        self.filled = float(self.rules.add(self.filled, filled))
        self.bars_left -= 1
        self._order = None
        return filled


def _learned_since(until: str, dates: Dates) -> str | None:
    if len(dates) == 0 or str(dates.min()) > until:
        return None
    return (
        f"Warning: the policy learned from days up to {until}, and some test days are no"
        " later. The score may flatter it."
    )


def _checked_days(volume: ArrayLike, bars: int) -> Array:
    days = np.asarray(volume, dtype=float)
    if days.size == 0:
        return np.empty((0, bars))
    if days.ndim != 2 or days.shape[1] != bars:
        raise InputError(
            f"earlier_volume has the shape {days.shape}, and this policy needs (days, {bars}): "
            "take it from load_days(path, calendar=policy.calendar).volume"
        )
    if not (np.isfinite(days) & (days >= 0)).all():
        raise InputError("earlier_volume has a negative or missing value: give 0 for an empty bar")
    return days[days.any(axis=1)]
