"""How some orders went, beside how they would have gone in other hands."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vwap_exp._execution.book import Book
from vwap_exp._execution.executor import Children, Mask
from vwap_exp._execution.measures import difference, independent_groups, totals
from vwap_exp.checks import check_choice

BREAKDOWNS = ("symbol", "side", "size", "hour")

_SCORES = ["filled", "average_price", "vwap", "arrival", "slippage_bp", "shortfall_bp"]
_DETAILS = ["timing_bp", "within_bar_bp", "value", "fee", "fee_bp", "unfilled", "unfilled_bp"]
_COMPARED = ["slippage_bp", "timing_bp", "slippage_rmse_bp", "gap"]
_SIZES = {0.01: "0 to 1%", 0.05: "1 to 5%", 0.1: "5 to 10%", 0.25: "10 to 25%", np.inf: "25% up"}


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    problems: list[str]  # each order or fill that was left out, with its line
    warnings: list[str]  # what may make the figures mislead
    notes: list[str]  # what was inferred from the files
    assumptions: list[str]  # of the simulated fills
    _book: Book
    # By who traded: fills, policy, static_curve or twap. The first is the one under study.
    _trades: dict[str, Children]
    _scores: dict[str, pd.DataFrame]

    @cached_property
    def orders(self) -> pd.DataFrame:
        """The table of `orders.csv`."""
        named = self._book.orders[["id", "symbol", "side", "quantity"]]
        return named.join(self._own[[*_SCORES, "participation"]])

    @cached_property
    def children(self) -> pd.DataFrame:
        """The table of `children.csv`. For a user's own fills, `order` repeats `quantity`."""
        order, bar = np.nonzero(self._shown)
        named = self._book.orders[["id", "symbol"]].iloc[order].reset_index(drop=True)
        sent, filled, price = (each[order, bar] for each in next(iter(self._trades.values())))
        times = self._book.tape.times[self._book.windows.row[order], bar]
        return named.assign(time=times, order=sent, quantity=filled, price=price)

    @cached_property
    def details(self) -> pd.DataFrame:
        """The table of `details.csv`: each order's other costs, and its rivals' figures."""
        table = self._book.orders[["id", "symbol", "start", "end"]]
        rivals = [
            scores[["filled", "slippage_bp", "gap"]].add_prefix(f"{name}_")
            for name, scores in list(self._scores.items())[1:]
        ]
        return pd.concat([table, self._own[[*_DETAILS, "gap"]], *rivals], axis=1)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Totals weighted by value, with a row for each way of trading the orders."""
        rows = pd.concat([totals(scores) for scores in self._scores.values()])
        return rows.set_axis(pd.Index(self._scores, name="trader"))

    @cached_property
    def differences(self) -> pd.DataFrame:
        """The first row of `summary` less each other, with the ends of a 95% interval."""
        _, groups = independent_groups(self._book.orders)
        rows = [
            (rival, name, *difference(name, self._own, scores, groups))
            for rival, scores in list(self._scores.items())[1:]
            for name in _COMPARED
        ]
        return pd.DataFrame(rows, columns=["less", "measure", "difference", "low", "high"])

    def breakdown(self, by: str) -> pd.DataFrame:
        """Totals by symbol, side, size (the order over its window's volume) or starting hour."""
        check_choice("by", by, BREAKDOWNS)
        orders = self._book.orders
        if by == "size":
            table = totals(self._own, np.searchsorted(list(_SIZES)[:-1], self._own["size"]))
            table = table.rename(index=dict(enumerate(_SIZES.values())))
        elif by == "hour":
            table = totals(self._own, orders["start"].dt.hour).rename(index="{:02}:00".format)
        else:
            table = totals(self._own, orders[by])
        return table.rename_axis(by)

    @property
    def _own(self) -> pd.DataFrame:
        return next(iter(self._scores.values()))

    @cached_property
    def _shown(self) -> Mask:
        """Each order's bars, [orders, bars]: its window's, and a part of one that has a fill."""
        return self._book.inside | (next(iter(self._trades.values())).filled > 0)
