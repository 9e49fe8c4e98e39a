"""One day's child orders, from a file that holds the day so far and the days before it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vwap_exp._execution.costs import Costs
from vwap_exp._execution.executor import Terms, execute
from vwap_exp._execution.pace import usual_day
from vwap_exp._execution.sizes import default_lot
from vwap_exp._replay.planning import Upcoming, Windows
from vwap_exp._replay.rivals import STATIC
from vwap_exp._replay.signals import MEMORY_DAYS
from vwap_exp.data._cut import Cut, cut_days
from vwap_exp.data.days import TradingDays
from vwap_exp.data.one_day import Day
from vwap_exp.data.options import DateLike, parse_date
from vwap_exp.errors import InputError
from vwap_exp.policies._planners import planner_of
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.orders import OrderRules

_DAYS_FOR_HOURS = 5  # With fewer, a file's hours are less sure than those of training.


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

    `date` may be "next", for the trading day after the file's last. A day after `start` does not
    look back beyond it, as it did not in training.
    """
    return _schedule(policy, bars, date, Costs(), start=start, timezone=timezone)


def _schedule(
    policy: BarPolicy,
    bars: pd.DataFrame,
    date: DateLike | None,
    costs: Costs,
    start: DateLike | None = None,
    **day_options: Any,
) -> Schedule:
    planner = planner_of(policy)
    cut = _cut(policy, bars, start, day_options)
    day = Day._of(cut, cut.calendar.next_date(Day._of(cut).date) if date == "next" else date)
    dates, days = np.array([day.date]), TradingDays._of(cut)
    session = np.flatnonzero(cut.calendar._open_slots(dates))
    if len(session) == 0:
        raise InputError(f"the exchange is shut on {day.date}: choose another day, or day=next")
    earlier = days[days.dates < day.date]
    if start is not None and (first := parse_date("env.start", start)) < day.date:
        earlier = earlier[earlier.dates >= first]

    # The bars to come count as empty, which no order up to the next one can see.
    today = np.pad(day.volume, (0, len(day.times) - day.completed))[None]
    window = Windows(np.array([0]), session[:1], session[-1:])
    plan, static = (
        each.prepare([Upcoming(earlier, dates)]).plan(today / day.split, window)
        for each in (planner, STATIC)
    )
    terms = Terms(policy.rules._sizes, sign=1.0, bars_a_day=len(day.times))
    if planner.calendar is None:  # A policy that is tied to its bars keeps its orders as they were.
        price, volume = usual_day(earlier, dates)
        usual = price / day.split, volume * day.split, len(session), len(day.times)
        lot = policy.rules.lot or default_lot(earlier.recorded().volume if len(earlier) else today)
        stiffness = np.maximum(costs.stiffness(policy.rules.quantity, *usual), planner.stiffness)
        terms = replace(terms, sizes=replace(terms.sizes, lot=lot), stiffness=stiffness)
    (orders,), (fills,), _ = execute(
        plan, today, np.zeros_like(today), terms, costs, np.diff(static, prepend=0.0), window.last
    )
    shown = session[session <= max(day.completed, session[0])]
    table = pd.DataFrame({"time": day.times[shown], "order": orders[shown]})
    completed = int((session < day.completed).sum())
    notes = [f"Hours: {cut.calendar.describe()}."] * (cut.calendar != policy.calendar)
    notes += _progress(policy.rules, day, table, completed, len(session), float(fills.sum()))
    return Schedule(table, notes + _warnings(earlier, day, len(session)))


def _cut(policy: BarPolicy, bars: pd.DataFrame, start: Any, options: dict[str, Any]) -> Cut:
    """On the file's own hours if the policy serves any, and otherwise on those of training."""
    if planner_of(policy).calendar is None:
        try:
            own = cut_days(bars, start=start, **options)
        except InputError:
            if policy.calendar is None:
                raise
        else:
            if policy.calendar is None or own.reasons().count(None) >= _DAYS_FOR_HOURS:
                return own if start is None else cut_days(bars, calendar=own.calendar, **options)
    return cut_days(bars, calendar=policy.calendar, **options)


def _progress(
    rules: OrderRules, day: Day, orders: pd.DataFrame, completed: int, bars: int, filled: float
) -> list[str]:
    unfilled = float(rules.add(rules.quantity, -filled))
    notes = [
        f"{day.date}: {rules.side} {rules.quantity:,.12g}. After {completed} of "
        f"{bars} bars, {filled:,.12g} would have filled and {unfilled:,.12g} is unfilled."
    ]
    if completed < bars:
        time, size = orders.iloc[-1]
        notes.append(f"Next order: {rules.side} {size:,.12g} in the bar stamped {time}.")
    else:
        notes.append("That day is over: day=next gives the next trading day's first order.")
    if orders["order"].head(completed).sum() > filled * (1 + 1e-12):
        notes.append("What the cap or an empty bar did not fill is sent again in later orders.")
    return notes


def _warnings(earlier: TradingDays, day: Day, bars: int) -> list[str]:
    notes = [
        f"This is not a full day ({reason}), and the orders are spread over the usual hours."
        for date, reason in earlier.left_out
        if date == day.date and day.completed == len(day.times) == bars
    ]
    if len(earlier) == 0:
        notes.append("With no earlier full day in the file, the usual volume is only a guess.")
    if len(earlier) < MEMORY_DAYS:
        notes.append(
            f"The policy looks back on {MEMORY_DAYS} full days, and found {len(earlier)}: "
            "a longer file gives better orders."
        )
    return notes
