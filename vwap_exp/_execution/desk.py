"""Orders, fills and bars, read and checked against each other."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vwap_exp._execution import fills as matching
from vwap_exp._execution.book import Book
from vwap_exp._execution.costs import COST_KEYS, Costs
from vwap_exp._execution.executor import Mask
from vwap_exp._execution.files.fills import read_fills
from vwap_exp._execution.files.orders import AUCTIONS, read_orders
from vwap_exp._execution.files.rows import Locale, Source, UnclearDatesError, blame
from vwap_exp._execution.listings import Listings
from vwap_exp._execution.sizes import LARGEST, SMALLEST
from vwap_exp._execution.windows import place_orders, window_doubts
from vwap_exp._replay.planning import Planner
from vwap_exp.checks import check_choice, check_number, check_switch
from vwap_exp.data._symbols import Sources
from vwap_exp.data.reading.table import quote
from vwap_exp.errors import InputError

MOST_NAMED = 200  # problems in a message

_NO_DATES = np.array([], "datetime64[D]")


class Desk:
    """`orders` and `fills` hold every row of their files, and a bad one has a `fault`.

    `env` has the keys of conf/env/shared/orders.yaml. With `live`, bars may be still to come, and
    `now` is the time up to which they are known.
    """

    def __init__(
        self,
        planner: Planner | None,
        bars: Sources,
        orders: Source | None,
        fills: Source | None,
        env: Mapping[str, Any],
        *,
        live: bool = False,
        now: pd.Timestamp | None = None,
    ) -> None:
        _check(env)
        self.planner, self.env, self.implied = planner, env, orders is None
        self.costs = Costs(**{key: env[key] for key in COST_KEYS})
        locale = Locale(env["encoding"], env["dayfirst"], env["decimal"])
        files: dict[str, _Readings] = {}
        if orders is not None:
            files["orders"] = _Readings(partial(read_orders, orders), locale)
        if fills is not None:
            files["fills"] = _Readings(partial(read_fills, fills, needs_side=self.implied), locale)
        wanted = {name for each in files.values() for name in each.frames[0]["symbol"].unique()}
        self.listings = Listings(bars, wanted, env, getattr(planner, "calendar", None))
        self.listings.set_time(now, finish=not live)
        frames = {name: each.settled(self.listings) for name, each in files.items()}
        self.notes = [note for each in frames.values() for note in each.attrs["notes"]]
        self.notes += self.listings.describe()
        self.warnings: list[str] = []

        self.fills = frames.get("fills")
        if orders is not None:
            self.orders = frames["orders"]
            self.listings.name_symbols(self.orders)
            place_orders(self.orders, self.listings, env["join_auctions"], live=live)
            self.warnings += window_doubts(self.orders, self.listings)
        if self.fills is not None:
            self.fills = self._matched(self.fills, live, until_now=now is not None)

    @property
    def problems(self) -> list[str]:
        frames = [self.orders] if self.fills is None else [self.fills, self.orders]
        return [
            f"{frame.attrs['origin']}: {frame.attrs['unit']} {line}"
            + (f", id {quote(name)}" if name else "")
            + f": {fault}{'' if fault.endswith('?') else '.'}"
            for frame in frames
            for line, name, fault in frame.loc[frame["fault"] != "", ["line", "id", "fault"]].values
        ]

    def book(self, chosen: Mask | bool = True) -> tuple[Book, pd.DataFrame | None]:
        """The good orders among the chosen; and their fills, with each one's `order` among them."""
        orders = self.orders[(self.orders["fault"] == "") & chosen]
        if orders.empty:
            raise InputError(complaint(self.problems, 0))
        usual = {key: self.env[key] for key in ("lot", "max_participation") if self.env[key]}
        own = getattr(self.planner, "stiffness", 0.0)
        book = Book.of(orders.fillna(usual), self.listings, self.costs, self.env["catch_up"], own)
        if self.fills is None:
            return book, None
        at = matching.positions(self.fills, orders)
        return book, self.fills.assign(order=at)[at >= 0]

    def _matched(self, fills: pd.DataFrame, live: bool, until_now: bool) -> pd.DataFrame:
        if self.implied and fills.empty:
            raise InputError(f"{fills.attrs['origin']}: holds no fill. Give one in each row")
        if not self.implied and not fills["symbol"].any():
            at = matching.positions(fills, self.orders)
            fills["symbol"] = np.append(self.orders["symbol"], "")[at]
            blame(fills, (at < 0) & (fills["id"] != ""), matching.NO_ORDER)
        self.listings.name_symbols(fills)
        matching.place_fills(fills, self.listings, self.costs, live=live)
        self.warnings += matching.clock_doubts(fills, self.listings)
        if until_now:
            fills = fills[~fills["later"]].reset_index(drop=True)
        if self.implied:
            self.orders = matching.orders_of(fills)
        at = matching.match(fills, self.orders)
        bad = (fills["fault"] != "") & (at >= 0)
        lines = fills["line"][bad].groupby(at[bad]).first()
        fault = f"is left out, because of its fill on {fills.attrs['unit']} {{}}"
        blame(self.orders, self.orders.index.isin(lines.index), lambda i: fault.format(lines[i]))
        return fills


def complaint(problems: list[str], good: int) -> str:
    """The problems, one on each line, and what became of the other orders."""
    more = [f"... and {len(problems) - MOST_NAMED:,} more."] * (len(problems) > MOST_NAMED)
    rest = f"Good orders, which were kept: {good:,}." if good else "No good order is left."
    return "\n".join([*problems[:MOST_NAMED], *more, rest])


class _Readings:
    """A file as it reads: in two ways, if its dates do not show whether the day comes first."""

    def __init__(self, read: Callable[[Locale], pd.DataFrame], locale: Locale) -> None:
        self.doubt: InputError | None = None
        try:
            self.frames = [read(locale)]
        except UnclearDatesError as error:
            self.doubt = InputError(*error.args)
            self.frames = [read(replace(locale, dayfirst=first)) for first in (True, False)]

    def settled(self, listings: Listings) -> pd.DataFrame:
        """The one reading that puts every row on a day of the bars."""
        if self.doubt is None:
            return self.frames[0]
        known = np.concatenate([_NO_DATES, *(each.cut.grid.dates for each in listings.values())])
        fits = [
            np.isin(dates.dropna().dt.tz_localize(None).to_numpy("datetime64[D]"), known).all()
            for dates in (frame["date" if "date" in frame else "time"] for frame in self.frames)
        ]
        if fits[0] == fits[1]:
            raise self.doubt
        frame, first = (self.frames[0], "day") if fits[0] else (self.frames[1], "month")
        note = f"Read dates with the {first} first, as only those have bars."
        frame.attrs["notes"].append(f"{frame.attrs['origin']}: {note}")
        return frame


def _check(env: Mapping[str, Any]) -> None:
    check_choice("env.join_auctions", env["join_auctions"], AUCTIONS)
    check_number("env.catch_up", env["catch_up"], least=0, most=10_000)
    if env["dayfirst"] is not None:
        check_switch("env.dayfirst", env["dayfirst"])
    if env["lot"] is not None:
        check_number("env.lot", env["lot"], least=SMALLEST, most=LARGEST)
    if env["max_participation"] is not None:
        check_number("env.max_participation", env["max_participation"], above=0, most=1)
