"""What a run on recorded days tells of its folds, its order and its policy."""

from collections.abc import Sequence

import numpy as np

from vwap_exp._execution.costs import BASIS_POINTS, Costs
from vwap_exp._replay.signals import VolumeCurve
from vwap_exp.data.days import Split, TradingDays
from vwap_exp.evaluation._panel import Fold, Panel
from vwap_exp.policies._pooled import PooledPolicy
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.base import Policy
from vwap_exp.policies.orders import OrderRules


def about_folds(folds: Sequence[Fold], numbered: bool) -> list[str]:
    return [
        f"Fold {fold.number}. " * numbered
        + f"{name} days: {len(dates):,}, {dates[0]} to {dates[-1]}."
        for fold in folds
        for name, dates in zip(("Training", "Validation", "Test"), fold[1:], strict=True)
    ]


def about_order(by_symbol: Sequence[OrderRules], costs: Costs, split: Split) -> str:
    """`split` is the first symbol's."""
    rules, sizes = by_symbol[0], {each.quantity for each in by_symbol}
    if len(by_symbol) > 1:
        size = f"{rules.quantity:,.12g}" if len(sizes) == 1 else "about 1% of a usual day"
        return f"Order: {rules.side} {size} of each symbol a day, with {costs.describe()}."
    level = VolumeCurve.fit(np.vstack([split.train.volume, split.validation.volume])).level
    bars, price = len(split.train.calendar), usual_price(split.train)
    even, volume, prices = np.outer([rules.quantity / bars, level / bars, price], np.ones(bars))
    cost = BASIS_POINTS * costs.concession(even, even.cumsum(), volume, prices, bars).mean() / price
    what = "spread and impact cost" if costs.half_spread_bp else "impact costs"
    return (
        f"Order: {rules.side} {rules.quantity:,.12g} a day, which is "
        f"{rules.quantity / level:.2%} of a usual day's volume. "
        + (f"Traded evenly, its {what} {cost:,.3g} bp." if cost else "It has no impact.")
    )


def about_policy(
    policy: Policy, panel: Panel, first_test: np.datetime64
) -> tuple[dict[str, float], list[str]]:
    """The policy's own metrics, and what its user should know of it."""
    trust, notes = policy.trust if isinstance(policy, BarPolicy) else 1.0, []
    metrics, symbols = {"trust": trust}, panel.symbols.values()
    if isinstance(policy, PooledPolicy):
        doubts = (policy._overlap(days[days.dates >= first_test]) for days in symbols)
        if doubt := next(filter(None, doubts), None):
            notes.append(doubt)
        if policy.start_from:
            metrics["learning_kept"] = kept = float(policy._actor.aim.kept)
            notes.append(
                f"The policy is the one that it started from, with {kept:.0%} of what was"
                " learned here: as much as the validation days are sure of."
            )
    elif isinstance(policy, BarPolicy) and any(
        days.calendar.slots != policy.calendar.slots for days in symbols
    ):
        notes.append(
            "These days have other bars than the policy's, so it bends this file's own curve."
        )
    if trust < 1:
        notes.append(
            f"The policy keeps {trust:.0%} of the learner's departure from the static "
            "curve: its training and validation days support no more."
        )
    return metrics, notes


def usual_price(days: TradingDays) -> float:
    return float(np.abs(days.close).mean()) or 1.0
