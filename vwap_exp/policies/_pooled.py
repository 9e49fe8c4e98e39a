"""The policy that serves any symbol, from that symbol's own earlier days."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import torch

from vwap_exp._execution.sizes import default_lot
from vwap_exp._replay.inputs import REST, START, signals_at
from vwap_exp._replay.planning import Indices, Plans, Upcoming, Windows
from vwap_exp._replay.signals import VolumeCurve
from vwap_exp._replay.usual import MEMORY, UNDATED, Usual
from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.days import TradingDays
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Array
from vwap_exp.networks.pooled import _PooledActor
from vwap_exp.policies.bar_policy import BarPolicy, ParentOrder, _checked_days, _learned_since
from vwap_exp.policies.neural import NeuralPolicy

_SEEN_DAYS = 3  # fewer could share their marks by chance


@dataclass(frozen=True)
class PooledPolicy(BarPolicy):
    """Its `curve` is flat. Its `calendar` is None, unless it was trained on one symbol.

    `trust` is how much it keeps of its departure from a symbol's usual curve.
    """

    dated: bool = False  # whether it reads the calendar, and not volumes alone
    start_from: "PooledPolicy | None" = field(default=None, repr=False)  # what it adds to
    learned_until: str = ""  # the last date that it learned from
    validated: dict[str, float] = field(default_factory=dict, hash=False)  # before any refit
    earlier: tuple["PooledPolicy", ...] = field(default=(), repr=False)  # of the folds before it
    marks: tuple[int, ...] = field(default=(), repr=False)  # of its days, in place of that date

    def start(self, earlier_volume: Any = (), **changes: Any) -> ParentOrder:
        """As for any bar policy. With no date to go by, it takes the day for an ordinary one."""
        if self.calendar is None and np.ndim(earlier_volume) != 2:
            raise InputError("this policy serves any bars: give earlier_volume as [days, bars]")
        bars = np.shape(earlier_volume)[1] if self.calendar is None else len(self.calendar)
        earlier = _checked_days(earlier_volume, bars)
        rules = replace(self.rules, **changes)
        if rules.lot is None and "quantity" in changes and default_lot(earlier) == 1:
            rules = replace(rules, lot=1.0)
        return ParentOrder(self, rules, earlier[-MEMORY:])

    def plan(self, volume: Array, first: int, dates: Dates | None = None) -> Array:
        """The plans for the days of `volume` from `first` on. `dates` are those of all its days."""
        known = np.arange(len(volume))[first:]
        given = np.full(len(volume), UNDATED) if dates is None else np.asarray(dates, "M8[D]")
        read = given if self.dated else np.full(len(volume), UNDATED)
        usual = Usual.of(volume, read, read[known], known)
        return _PooledPlans(self, usual, given[known]).plan(
            volume[known], Windows.whole(usual.bars)
        )

    def moved_to(self, calendar: Calendar, curve: VolumeCurve) -> Self:
        return replace(self, calendar=calendar)

    def to_dict(self) -> dict[str, Any]:
        own = {"dated": self.dated, "learned_until": self.learned_until, "marks": list(self.marks)}
        return super().to_dict() | {"pooled": own | {"validated": self.validated}}

    @classmethod
    def from_dict(cls, neural: NeuralPolicy, stored: dict[str, Any]) -> Self:
        own = stored["pooled"] | {"marks": tuple(stored["pooled"]["marks"])}
        return replace(super().from_dict(neural, stored), **own)

    @property
    def _actor(self) -> _PooledActor:
        assert isinstance(self.neural.actor, _PooledActor)
        return self.neural.actor

    @torch.inference_mode()
    def _inform(self, signals: Array) -> None:
        """Write its shifts into the signals, for a policy that starts from it."""
        if self.start_from:
            self.start_from._inform(signals)
        signals[..., START] = self._actor.aim.shifts(self._tensor(signals)).numpy(force=True)

    @torch.inference_mode()
    def _done(self, signals: Array, bars: Indices) -> Array:
        """The plan at each of the informed signals' moments, for days of that many `bars`."""
        tensor, dt = self._tensor(signals), self._tensor(1 / bars)
        gain, aim = self._actor.approach(tensor, dt)
        left, closed = aim.numpy(force=True), (gain * dt).numpy(force=True)
        if self._actor.slack:
            for bar, before in enumerate([1.0, *left[:-1]]):
                left[bar] = before + closed[bar] * (left[bar] - before)
        return 1 - self.trust * left - (1 - self.trust) * signals[..., REST]

    def _tensor(self, array: Array) -> torch.Tensor:
        return torch.as_tensor(array, device=self._actor.log_slack.device)

    def _overlap(self, days: TradingDays) -> str | None:
        first = self.earlier[0] if self.earlier else self
        if first.start_from and (found := first.start_from._overlap(days)):
            return found
        if not first.marks:
            return _learned_since(first.learned_until, days.dates)
        seen = int(np.isin(marks_of(days), first.marks).any(0).sum())
        if seen < min(_SEEN_DAYS, max(len(days), 1)):
            return None
        return (
            "Warning: these days overlap those that the pretrained policy was trained on. "
            "The score may flatter it."
        )


@dataclass(frozen=True)
class PooledPlanner:
    policy: PooledPolicy
    memory: int = MEMORY
    calendar: None = None

    @property
    def stiffness(self) -> float:
        return self.policy.market.temporary_impact

    def prepare(self, upcoming: Sequence[Upcoming]) -> Plans:
        usual = Usual.join([Usual.before(*each, self.policy.dated) for each in upcoming])
        return _PooledPlans(self.policy, usual, np.concatenate([each.dates for each in upcoming]))


class _PooledPlans(Plans):
    """Under walk-forward, a date goes to the latest policy that learned only from earlier ones."""

    def __init__(self, policy: PooledPolicy, usual: Usual, dates: Dates) -> None:
        self._usual, self._policies = usual, (*policy.earlier, policy)
        ends = np.array([each.learned_until for each in self._policies[1:]], "M8[D]")
        self._turn = np.searchsorted(ends, dates)

    def _draft(self, volume: Array, windows: Windows) -> Array:
        bars = np.arange(volume.shape[1])[:, None]
        return self._done(volume, windows, np.tile(bars, len(windows.row))).T

    def _draft_at(self, volume: Array, windows: Windows, bar: Indices) -> Array:
        if self._policies[-1]._actor.slack:  # Each bar's plan then follows from the last one's.
            return super()._draft_at(volume, windows, bar)
        return self._done(volume, windows, bar.clip(0)[None])[0]

    def _done(self, volume: Array, windows: Windows, bar: Indices) -> Array:
        done, turns = np.empty(bar.shape), self._turn[windows.row]
        for turn in np.unique(turns):
            policy, chosen = self._policies[turn], turns == turn
            some = windows.take(chosen)
            signals = signals_at(self._usual, volume[some.row], some, bar[:, chosen])
            if policy.start_from:
                policy.start_from._inform(signals)
            done[:, chosen] = policy._done(signals, self._usual.bars[some.row])
        return done


def marks_of(days: TradingDays) -> Indices:
    """Two checksums of each day, [2, days], of which one outlives other hours or longer bars."""
    days = days.recorded()
    both = (zip(days.dates, prices, strict=True) for prices in (days.open, days.close[:, -1]))
    marks = [[zlib.crc32(f"{date} {price:.6g}".encode()) for date, price in each] for each in both]
    return np.array(marks, np.int64)
