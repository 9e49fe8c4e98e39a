"""The orders of a day in progress, one bar at a time."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from vwap_exp._execution.desk import Desk
from vwap_exp._execution.executor import Counts, Mask, Moment
from vwap_exp._execution.listings import Listing
from vwap_exp._execution.studies import short_history
from vwap_exp._replay.rivals import STATIC
from vwap_exp.data.reading.table import listing, quote
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Array

Amounts = Mapping[str, float] | pd.Series


class Live:
    """The desk's orders of the day, brought up to its last completed bar.

    `vwap_exp.LiveExecutor` describes the methods.
    """

    def __init__(self, desk: Desk) -> None:
        today = _todays(desk)
        # With none, any order will do to give the tables their columns.
        book, fills = desk.book(today if today.any() else True)
        self.problems, self.notes = desk.problems, desk.notes
        self.warnings = desk.warnings + _warnings(desk, today)
        self.good = int((desk.orders["fault"] == "").sum())
        self._book, self._active = book, bool(today.any())
        self._plans, self._executor = (
            (desk.planner or STATIC).prepare(book.upcoming),
            book.executor(),
        )
        self._volume = book.tape.volume / book.tape.split[:, None]
        self._completed = book.tape.completed.copy()
        self._ids = {name: at for at, name in enumerate(book.orders["id"])}
        self._rows = dict(zip(book.orders["symbol"], book.windows.row.tolist(), strict=True))
        spellings = desk.listings.names.items()
        self._rows |= {each: self._rows[name] for each, name in spellings if name in self._rows}
        self._in_bar = np.zeros(len(book.orders))  # filled in the bar that has not ended
        self._moment: Moment | None = None

        plan = self._plans.plan(self._volume, book.windows)
        if fills is None:
            if book.simulate(plan, self._executor).sent.any() and self._active:
                self.warnings.append("With no fills given, earlier children fill as in a backtest.")
        else:
            filled = book.by_bar(fills, fills["quantity"])
            row, _, last = book.windows
            self._executor.run(
                plan, book.usual, last, book.completed, self._volume[row], lambda i, _: filled[:, i]
            )
            self._in_bar = filled.sum(1, where=np.arange(plan.shape[1]) >= book.completed[:, None])
        self.warnings += short_history(desk, book) * self._active

    def next_orders(self) -> pd.DataFrame:
        book, bar = self._book, self._bar
        row, first, last = book.windows
        size = book.sizes.add(self._executor.children(self._now()), -self._in_bar).clip(0) + 0.0
        due = np.flatnonzero((first <= bar) & (bar <= last) & self._active)
        columns = {name: book.orders[name].array[due] for name in ("id", "symbol")}
        times = book.tape.times[row[due], bar[due]]
        return pd.DataFrame(columns | {"time": times, "order": size[due]})

    def record(self, volume: Amounts | None = None, filled: Amounts | None = None) -> None:
        book = self._book
        names, volumes = _amounts("volume", volume)
        rows = np.array([self._rows.get(name, -1) for name in names], np.int64)
        rows, volumes = rows[rows >= 0], volumes[rows >= 0]
        if not self._active or (self._completed[rows] >= book.tape.bars[rows]).any():
            raise InputError("the day is over: make a new executor, with the next day's orders")
        if len(names) and not 0 < len(rows) == len(set(rows.tolist())):
            raise InputError(f"volume must name the orders' symbols once each: {listing(names)}")
        in_bar = self._with_fills(*_amounts("filled", filled))

        ended = np.isin(book.windows.row, rows)
        traded = np.bincount(rows, volumes, len(self._completed)).astype(float)
        self._executor.record(self._now(), in_bar, traded[book.windows.row], ended)
        self._in_bar, self._moment = np.where(ended, 0.0, in_bar), None
        self._volume[rows, self._completed[rows]] = volumes / book.tape.split[rows]
        self._completed[rows] += 1

    def progress(self) -> pd.DataFrame:
        sizes, orders = self._book.sizes, self._book.orders[["id", "symbol", "side", "quantity"]]
        filled = sizes.add(self._executor.done, self._in_bar)
        table = orders.assign(filled=filled, unfilled=sizes.add(sizes.quantity, -filled))
        return table if self._active else table.head(0)

    @property
    def _bar(self) -> Counts:
        return self._completed[self._book.windows.row]

    def _now(self) -> Moment:
        if self._moment is None:
            book = self._book
            bar = np.minimum(self._bar, book.windows.last)
            planned = self._plans.plan_at(self._volume, book.windows, bar)
            usual = book.usual[np.arange(len(bar)), bar]
            self._moment = Moment(planned, usual, book.windows.last - self._bar + 1)
        return self._moment

    def _with_fills(self, ids: list[str], sizes: Array) -> Array:
        if unknown := [name for name in ids if name not in self._ids]:
            raise InputError(f"filled names {listing(unknown)}: no order of today has that id")
        at, rules = np.array([self._ids[name] for name in ids], np.int64), self._book.sizes
        in_bar = rules.add(self._in_bar, np.bincount(at, sizes, len(self._ids)).astype(float))
        if (over := rules.add(self._executor.done, in_bar) > rules.add(rules.quantity, 0.0)).any():
            name = quote(self._book.orders["id"][over.argmax()])
            raise InputError(f"filled takes order {name} over its quantity. Is a fill given twice?")
        return in_bar


def _amounts(key: str, given: Amounts | None) -> tuple[list[str], Array]:
    with suppress(AttributeError, TypeError, ValueError):
        pairs = [] if given is None else list(given.items())
        values = np.array([value for _, value in pairs], float)
        if values.ndim == 1 and (np.isfinite(values) & (values >= 0)).all():
            return [str(name) for name, _ in pairs], values
    raise InputError(f"{key} must map names to numbers from 0, such as {{'A1': 100}}")


def _todays(desk: Desk) -> Mask:
    """The good orders of the day in progress; or, between days, of the first day that has any."""
    orders = desk.orders
    dates = orders["date"].to_numpy().astype("datetime64[D]")
    ahead, zones = np.zeros(len(orders), bool), np.full(len(orders), "", object)
    for each, rows in desk.listings.groups(orders):
        ahead[rows] = each.completed(dates[rows]) < each.closes(dates[rows])
        ahead[rows] &= dates[rows] <= _last_open_date(each)
        zones[rows] = each.calendar.timezone or ""
    soonest = orders["date"].where(ahead).groupby(zones).transform("min")
    return ahead & (orders["date"] == soonest).to_numpy()


def _last_open_date(each: Listing) -> np.datetime64:
    """The date of the day in progress, which no later one may overtake."""
    dates, _ = each.calendar.place(np.array([each.now]))
    begun = 0 < each.completed(dates)[0] < each.closes(dates)[0]
    over = each.now == each.cut.grid.until and dates[0] in each.days.dates  # It is thinly traded.
    return dates[0] if begun and not over else np.datetime64("9999-12-31")


def _warnings(desk: Desk, today: Mask) -> list[str]:
    if not today.any() and desk.listings:
        now = np.datetime64(max(each.now for each in desk.listings.values()), "s")
        return [f"No order is open at {now}. If it is later than the bars show, say so with now=."]
    names = list(desk.orders["symbol"][today].unique())
    silent = [name for name in names if desk.listings[name].silent]
    return [f"The latest bars of {listing(silent)} are missing: took them to be empty."] * bool(
        silent
    )
