"""Good orders beside their days' bars, as arrays, and the executor that works them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vwap_exp._execution.costs import Costs
from vwap_exp._execution.executor import Children, Counts, Executor, Mask, Terms, stiffness_for
from vwap_exp._execution.fills import SIDES
from vwap_exp._execution.listings import Listing, Listings
from vwap_exp._execution.pace import usual_day, usual_silence
from vwap_exp._execution.sizes import Sizes
from vwap_exp._replay.planning import Planner, Plans, Upcoming, Windows, stacked
from vwap_exp._replay.rivals import STATIC
from vwap_exp.data.calendar import Dates
from vwap_exp.data.options import MINUTE
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Array

MOST_BARS = 20_000_000  # orders × bars in a day


class Tape(NamedTuple):
    """A row for each symbol's date, in that date's own shares."""

    # [rows, bars]. A bar that is still to come has no volume.
    times: Dates
    volume: Array
    price: Array
    open: Array  # or else the last earlier close
    close: Array
    # [rows]
    completed: Counts
    bars: Counts
    bar_minutes: Array
    split: Array
    usual_price: Array
    usual_volume: Array
    silence: Array
    whole: Mask  # whether every earlier volume was a whole number


@dataclass(frozen=True, eq=False)
class Book:
    orders: pd.DataFrame
    windows: Windows
    tape: Tape
    upcoming: list[Upcoming]
    costs: Costs
    catch_up: float  # minutes
    stiffness: float  # that which the policy trained with

    @classmethod
    def of(
        cls,
        orders: pd.DataFrame,
        listings: Listings,
        costs: Costs,
        catch_up: float,
        stiffness: float,
    ) -> "Book":
        """`orders` are good, and placed."""
        widest = max(len(listings[name].calendar) for name in set(orders["symbol"]))
        if len(orders) * widest > MOST_BARS:
            raise InputError(
                f"{len(orders):,} orders on days of {widest:,} bars are over the limit of "
                f"{MOST_BARS:,} bars in all: split the orders, or use longer bars (env.bar)"
            )
        dates = orders["date"].to_numpy().astype("datetime64[D]")
        row, rows, upcoming, tapes = np.zeros(len(orders), np.int64), 0, [], []
        for listing, own in listings.groups(orders):
            distinct, day = np.unique(dates[own], return_inverse=True)
            row[own], rows = rows + day, rows + len(distinct)
            upcoming.append(Upcoming(listing.days, distinct))
            tapes.append(_tape(listing, distinct))
        columns = zip(*tapes, strict=True)
        joined: list[Any] = [stacked(c) if c[0].ndim == 2 else np.concatenate(c) for c in columns]
        tape = Tape(*joined)
        first, last = orders["first"].to_numpy(), orders["last"].to_numpy()
        orders = orders.reset_index(drop=True).astype({"id": "str", "symbol": "str"})
        orders["side"] = orders["sign"].map(SIDES)
        orders["start"], orders["end"] = tape.times[row, first], tape.times[row, last]
        orders.attrs = {}
        return cls(orders, Windows(row, first, last), tape, upcoming, costs, catch_up, stiffness)

    @cached_property
    def completed(self) -> Counts:
        return self.tape.completed[self.windows.row]

    @cached_property
    def inside(self) -> Mask:
        """The completed bars of each order's window, [orders, bars]."""
        bars = self.tape.volume.shape[1]
        return self.windows.inside(bars) & (np.arange(bars) < self.completed[:, None])

    @cached_property
    def sizes(self) -> Sizes:
        quantity, lot, cap = self.orders[["quantity", "lot", "max_participation"]].to_numpy(float).T
        lot = np.where(np.isnan(lot) & self.tape.whole[self.windows.row], 1.0, lot)
        return Sizes(quantity, lot, cap)

    @cached_property
    def usual(self) -> Array:
        """The static curve's share of each order's window in each bar, [orders, bars]."""
        return np.diff(self._static.plan(self.tape.volume, self.windows), prepend=0.0)

    def executor(self) -> Executor:
        tape, (row, first, last) = self.tape, self.windows
        day = self._static.plan(tape.volume, Windows.whole(tape.bars))
        share = day[row, last] - np.where(first > 0, day[row, first - 1], 0.0)
        price, volume, bars = tape.usual_price[row], tape.usual_volume[row] * share, tape.bars[row]
        stated = self.costs.stiffness(self.sizes.quantity, price, volume, last - first + 1, bars)
        patience = stiffness_for(self.catch_up / tape.bar_minutes[row])
        pace = np.maximum(stated, self.stiffness), patience, tape.silence[row]
        sign, limit = self.orders[["sign", "limit"]].to_numpy(float).T
        return Executor(Terms(self.sizes, sign, bars, limit, *pace), len(row))

    def plan(self, planner: Planner) -> Array:
        plans = self._static if planner is STATIC else planner.prepare(self.upcoming)
        return plans.plan(self.tape.volume / self.tape.split[:, None], self.windows)

    def simulate(self, plan: Array, executor: Executor | None = None) -> Children:
        """The children of the completed bars, filled as those bars allow."""
        row, _, last = self.windows
        tape = self.tape.volume[row], self.tape.price[row]
        executor = executor or self.executor()
        return executor.simulate(plan, self.usual, last, self.completed, tape, self.costs)

    def by_bar(self, fills: pd.DataFrame, values: pd.Series) -> Array:
        """The sums of the fills' `values`, [orders, bars]. `order` is each one's position."""
        shape = len(self.orders), self.tape.volume.shape[1]
        cells = (fills["order"] * shape[1] + fills["bar"]).to_numpy(np.int64)
        return np.bincount(cells, values, shape[0] * shape[1]).reshape(shape).astype(float)

    @cached_property
    def _static(self) -> Plans:
        return STATIC.prepare(self.upcoming)


def _tape(listing: Listing, dates: Dates) -> Tape:
    grid, calendar, (at, known) = listing.cut.grid, listing.calendar, listing.find(dates)
    completed, split = listing.completed(dates), listing.cut.split[at]
    seen = known[:, None] & (np.arange(len(calendar)) < completed[:, None])
    close = np.where(known[:, None], grid.close[at], grid.close[at, -1:])
    before = np.column_stack([grid.open[at], close[:, :-1]])
    price, volume = usual_day(listing.days, dates)
    fractional = grid.dates[(grid.volume % 1 != 0).any(1)]
    return Tape(
        times=calendar.times(dates),
        volume=np.where(seen, grid.volume[at], 0.0),
        price=np.where(seen, grid.bar_price[at], close),
        open=np.where(np.isnan(grid.bar_open[at]), before, grid.bar_open[at]),
        close=close,
        completed=completed,
        bars=np.full(len(dates), len(calendar)),
        bar_minutes=np.full(len(dates), calendar.bar / MINUTE),
        split=split,
        usual_price=price / split,
        usual_volume=volume * split,
        silence=usual_silence(listing.days, dates),
        # Only the bars' first day, which has no earlier one, is judged by its own volumes.
        whole=np.searchsorted(fractional, np.maximum(dates, grid.dates[0] + 1)) == 0,
    )
