"""Backtests and cost analyses, which differ only in whose fills come first."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from vwap_exp._execution.book import Book
from vwap_exp._execution.costs import BASIS_POINTS
from vwap_exp._execution.desk import Desk
from vwap_exp._execution.executor import Children, Mask
from vwap_exp._execution.measures import measure
from vwap_exp._execution.outcome import Outcome
from vwap_exp._replay.rivals import STATIC, TWAP
from vwap_exp.data.days import TradingDays
from vwap_exp.data.reading.table import listing
from vwap_exp.market.parameters import Array

Overlap = Callable[[TradingDays], str | None]  # a warning, if the policy learned from those days
T = TypeVar("T", bound=Outcome)


def study(desk: Desk, result: Callable[..., T], overlap: Overlap | None = None) -> T:
    """The desk's own fills, if it has any, and then its orders under each planner."""
    book, fills = desk.book()
    trades, fees = {}, {}
    if fills is not None:
        trades["fills"], fees["fills"] = _recorded(book, fills)
    for name, planner in {"policy": desk.planner, "static_curve": STATIC, "twap": TWAP}.items():
        if planner is not None:
            trades[name] = children = book.simulate(book.plan(planner))
            fees[name] = _stated_fee(book, children.filled * children.price).sum(1)
    scores = {name: measure(book, children, fees[name]) for name, children in trades.items()}
    warnings = desk.warnings + _warnings(desk, book) + (_seen(book, overlap) if overlap else [])
    return result(desk.problems, warnings, desk.notes, _assumptions(desk), book, trades, scores)


def short_history(desk: Desk, book: Book) -> list[str]:
    """A warning for orders that have few earlier days to be planned from."""
    earlier = np.concatenate([np.searchsorted(days.dates, dates) for days, dates in book.upcoming])
    return _warn(
        book,
        earlier[book.windows.row] < min(20, desk.planner.memory if desk.planner else 20),
        "Fewer than 20 full days come before {}: a longer history gives better plans.",
    )


def _recorded(book: Book, fills: pd.DataFrame) -> tuple[Children, Array]:
    value = fills["quantity"] * fills["price"]
    filled, price = book.by_bar(fills, fills["quantity"]), book.tape.price[book.windows.row]
    np.divide(book.by_bar(fills, value), filled, out=price, where=filled > 0)
    fees = fills["fee"].mask(fills["fee"].isna(), _stated_fee(book, value))
    return Children(filled, filled, price), book.by_bar(fills, fees).sum(1)


def _stated_fee(book: Book, value: Array | pd.Series) -> Array:
    return np.abs(value) * book.costs.fee_bp / BASIS_POINTS


def _warnings(desk: Desk, book: Book) -> list[str]:
    row, first, last = book.windows
    volume = book.tape.volume[row] * book.inside
    full = np.concatenate([np.isin(dates, days.dates) for days, dates in book.upcoming])[row]
    unfinished = book.completed <= last
    late = np.arange(volume.shape[1]) >= (last - (last - first) // 5)[:, None]
    idle = (volume * late).sum(1) <= 0.02 * volume.sum(1)  # A half day may have late prints.
    return [
        *short_history(desk, book),
        *_warn(book, unfinished, "The bars end inside the window of {}: the figures are so far."),
        *_warn(
            book,
            idle & ~full & ~unfinished,
            "Trading stopped before the end of {}. A half day is planned for only if env.exchange "
            "or the order's end tells of it.",
        ),
    ]


def _seen(book: Book, overlap: Overlap) -> list[str]:
    found = {
        symbol: warning
        for symbol, (days, dates) in zip(book.orders["symbol"].unique(), book.upcoming, strict=True)
        if (warning := overlap(days[np.isin(days.dates, dates)]))
    }
    names = list(found)
    also = f" The same holds for {listing(names[1:], most=3)}." * (len(names) > 1)
    return [f"{name}: {found[name]}{also}".removeprefix(": ") for name in names[:1]]


def _warn(book: Book, marked: Mask, sentence: str) -> list[str]:
    ids = book.orders["id"][marked].tolist()
    return [sentence.format(f"order{'s' * (len(ids) > 1)} {listing(ids, most=3)}")] if ids else []


def _assumptions(desk: Desk) -> list[str]:
    minutes = desk.env["catch_up"]
    pace = f"with a half-life of {minutes:g} minutes" if minutes else "at once"
    assumptions = [
        f"A simulated child fills at its bar's traded price, with {desk.costs.describe()}, up to "
        "its cap and within its limit.",
        f"What a halt, cap or limit holds up is made up {pace}. Impact may slow that.",
        "Each order is simulated alone, and the market does not react to it.",
    ]
    if desk.fills is not None:
        assumptions.append(
            "The bars keep your own trades and their impact. Your fills paid the real spread, so "
            "timing is the fairer comparison."
        )
    if desk.implied:
        assumptions.append(
            "With no orders given, each is all that filled, from its first fill's bar to its "
            "last's, with no limit."
        )
    return assumptions
