"""A file of fills, of any number of orders and symbols."""

import numpy as np
import pandas as pd

from vwap_exp._execution.files.names import FILLS
from vwap_exp._execution.files.rows import Locale, Rows, Source, reading
from vwap_exp._execution.sizes import LARGEST
from vwap_exp.data.reading.columns import _time_fields

MOST_FILLS = 5_000_000

_HEADER = "id,symbol,time,side,quantity,price"


def read_fills(source: Source, locale: Locale, *, needs_side: bool) -> pd.DataFrame:
    """One row for each fill, good or bad. A row of no quantity is no fill.

    The columns are line, fault, id, symbol, time, sign, quantity, price and fee. An id or a symbol
    that the file does not give is "", and a sign or a fee NaN.
    """
    with reading("fills", source) as origin:
        rows = Rows(source, FILLS, MOST_FILLS, locale)
        if rows.table.names:
            rows.require("quantity", "price", example=_HEADER)
        if len(rows.frame):
            rows.fields |= _time_fields(rows.table)
            rows.require("time", "quantity", "price", example=_HEADER)
            rows.skip_remarks("date" if "date" in rows.fields else "time")
        if rows.frame.empty:
            numbers = dict.fromkeys(("sign", "quantity", "price", "fee"), 0.0)
            rows.frame = rows.frame.assign(
                id="", symbol="", time=np.datetime64("NaT", "us"), **numbers
            )
        else:
            _read_rows(rows, needs_side)
    return rows.finished(origin)


def _read_rows(rows: Rows, needs_side: bool) -> None:
    frame = rows.frame
    frame["id"], frame["symbol"] = rows.name("id"), rows.name("symbol")
    if "date" in rows.fields:
        frame["time"] = rows.times(rows.cells("date"), rows.cells("time"), "date", "time")
    else:
        frame["time"] = rows.times(rows.cells("time"), None, "time")
    rows.find_decimal("price", "fee")
    quantity, frame["price"] = rows.number("quantity"), rows.number("price")
    if needs_side and not (quantity < 0).any():
        rows.require("side", example=f"{_HEADER}, or add the orders")
    frame["sign"], frame["quantity"] = rows.sign(quantity), quantity.abs()
    for field in ("quantity", "price"):
        rows.blame(field, frame[field].isna(), f"gives no {field}. Fill it in or remove the row")
        rows.blame(field, frame[field].abs() > LARGEST, f"is over the limit of {LARGEST:g}")
    frame["fee"] = _fees(rows)
    rows.frame = frame[quantity != 0]


def _fees(rows: Rows) -> pd.Series:
    """The sum of commission, taxes and the like. An empty cell is no fee."""
    fees = rows.number("fee").fillna(0.0) if rows.found["fee"] else rows.number("fee")
    for position in rows.found["fee"][1:]:
        rows.fields["fee"] = position
        fees += rows.number("fee").fillna(0.0)
    if (fees < 0).any() and not (fees > 0).any():
        rows.notes.append("Read the fees, which are all negative, as rebates.")
    return fees
