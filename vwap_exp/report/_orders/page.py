"""One page that holds all its data, and draws an order's picture when it is asked for."""

import json
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from vwap_exp._execution.outcome import BREAKDOWNS, Outcome
from vwap_exp.market.parameters import Array
from vwap_exp.report._orders import words
from vwap_exp.report._orders.picture import picture

MOST_PICTURED_BARS = 500_000
MOST_LINES = 1000  # of notes, and of problems

_BY = {"size": "size, over the window's volume", "hour": "starting hour"}
_PLAIN = {"id": "Id", "symbol": "Symbol", "side": "Side", "start": "First bar"}
_EXACT = {"quantity": "Quantity", "average_price": "Price", "vwap": "VWAP"}


def page(outcome: Outcome) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    data = _orders(outcome) | _pictures(outcome)
    return templates.get_template("index.html").render(
        title=words.title(outcome),
        outcome=outcome,
        most=MOST_LINES,
        units=words.UNITS,
        summary=words.summary(outcome),
        intervals=words.intervals(outcome),
        differences=words.differences(outcome),
        breakdowns={
            by: (_BY.get(by, by), words.headed(outcome.breakdown(by))) for by in BREAKDOWNS
        },
        data=data | {"traders": words.TRADERS, "colours": words.COLOURS},
    )


def _orders(outcome: Outcome) -> dict[str, Any]:
    """The table's columns, each with its heading, its decimals if they are fixed, and its cells."""
    table = outcome.orders[["id", "symbol", "side", "quantity"]].join(outcome._own)
    table["start"] = outcome._book.orders["start"].dt.strftime("%Y-%m-%d %H:%M")
    columns: list[tuple[str, int | None, list[Any]]]
    columns = [(heading, None, table[name].tolist()) for name, heading in _PLAIN.items()]
    for name, heading in _EXACT.items():
        columns.append((heading, None, _short(table[name], 12 if name == "quantity" else 6)))
    for name, (heading, decimals, factor) in words.COLUMNS.items():
        if name in table:
            columns.append((heading, decimals, _short((factor * table[name]).round(decimals), 15)))
    rival = list(outcome._scores)[1]
    slippage = _short(outcome._scores[rival]["slippage_bp"].round(2), 15)
    return {"columns": [*columns, (f"{words.TRADERS[rival]}'s slippage", 2, slippage)]}


def _pictures(outcome: Outcome) -> dict[str, Any]:
    """Each is JSON of its own, parsed when shown. Past the limit, the largest orders get one."""
    largest = np.argsort(-outcome._own["order_value"].to_numpy(), kind="stable")
    pictured = largest[outcome._shown.sum(1)[largest].cumsum() <= MOST_PICTURED_BARS]
    pictures = {}
    for order in pictured.tolist():
        clock, *series, levels, progress = picture(outcome, order)
        tenths = {name: np.rint(10 * done).astype(int).tolist() for name, done in progress.items()}
        parts = [" ".join(clock), *(_short(each, 7) for each in series), levels, tenths]
        pictures[order] = json.dumps(parts, separators=(",", ":")).replace(".0,", ",")
    return {
        "pictures": pictures,
        "own": outcome.summary.index[0],
        "first": min(pictures, default=0),
    }


def _short(values: Array | pd.Series, digits: int) -> list[float | None]:
    return [
        float(f"{each:z.{digits}g}") if abs(each) < np.inf else None for each in values.tolist()
    ]
