"""One day's child orders, from a file that holds the day so far and the days before it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vwap_exp._replay.signals import MEMORY_DAYS
from vwap_exp.data.days import TradingDays, trading_days
from vwap_exp.data.one_day import Day, one_day
from vwap_exp.data.options import DateLike, parse_date
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.orders import OrderRules


class Schedule(NamedTuple):
    orders: pd.DataFrame  # time and order: for each completed bar, and for the next if there is one
    notes: list[str]


def schedule_day(
    policy: BarPolicy,
    bars: pd.DataFrame,
    date: DateLike | None = None,
    start: DateLike | None = None,
    timezone: str | None = None,
) -> Schedule:
    """`bars` is what `read_bars` gives. The orders are taken to fill as they do in a backtest.

    A day after `start` does not look back beyond it, as it did not in training.
    """
    days = trading_days(bars, calendar=policy.calendar, timezone=timezone)
    day = one_day(bars, days.calendar, date)
    earlier = days[days.dates < day.date]
    if start is not None and (first := parse_date("env.start", start)) < day.date:
        earlier = earlier[earlier.dates >= first]

    # The bars to come count as empty, which no order up to the next one can see.
    today = np.pad(day.volume, (0, len(day.times) - day.completed))[None]
    plan = policy.plan(np.vstack([earlier.volume, today]), first=len(earlier))
    (orders,), (fills,) = policy.rules.execute(plan, today)
    table = pd.DataFrame({"time": day.times, "order": orders}).head(day.completed + 1)
    notes = _progress(policy.rules, day, table, float(fills.sum()))
    return Schedule(table, notes + _warnings(earlier, day))


def _progress(rules: OrderRules, day: Day, orders: pd.DataFrame, filled: float) -> list[str]:
    unfilled = float(rules.add(rules.quantity, -filled))
    notes = [
        f"{day.date}: {rules.side} {rules.quantity:,.12g}. After {day.completed} of "
        f"{len(day.times)} bars, {filled:,.12g} would have filled and {unfilled:,.12g} is unfilled."
    ]
    if day.completed < len(day.times):
        time, size = orders.iloc[-1]
        notes.append(f"Next order: {rules.side} {size:,.12g} in the bar stamped {time}.")
    if orders["order"].head(day.completed).sum() > filled * (1 + 1e-12):
        notes.append("What the cap or an empty bar did not fill is sent again in later orders.")
    return notes


def _warnings(earlier: TradingDays, day: Day) -> list[str]:
    notes = [
        f"This is not a full day ({reason}), and the orders are spread over the usual hours."
        for date, reason in earlier.left_out
        if date == day.date and day.completed == len(day.times)
    ]
    if len(earlier) == 0:
        notes.append("With no earlier full day in the file, the usual volume is that of training.")
    if len(earlier) < MEMORY_DAYS:
        notes.append(
            f"The policy looks back on {MEMORY_DAYS} full days, and found {len(earlier)}: "
            "a longer file gives better orders."
        )
    return notes
