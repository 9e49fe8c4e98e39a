"""A user's own fills: a file of time, quantity, price and perhaps side."""

import re
from os import PathLike

import numpy as np
import pandas as pd

from vwap_exp.checks import check_choice
from vwap_exp.data.reading.columns import find_fields
from vwap_exp.data.reading.formats import read_table
from vwap_exp.data.reading.names import plain
from vwap_exp.data.reading.numbers import decimal_mark, find_decimal, read_numbers
from vwap_exp.data.reading.table import Table
from vwap_exp.data.reading.times import read_times
from vwap_exp.errors import InputError

_SIDE_COLUMNS = ("side", "direction", "action", "buysell", "bs", "方向", "买卖", "买卖方向")
# As `plain` leaves them. FIX has 1 for a buy, 2 for a sale and 5 for a short sale.
_SALES = """
    sell s sold sld sale short sellshort shortsell ss selltoopen selltoclose -1 2 5
    卖 卖出 賣 賣出 证券卖出 売 売り 매도 verkauf vente venta venda продажа"""
_PURCHASES = """
    buy b bought bot long cover buytocover buycover buytoopen buytoclose 1 +1
    买 买入 買 買入 買進 证券买入 買い 매수 kauf achat compra покупка"""
_SOLD = dict.fromkeys(_SALES.split(), 1.0) | dict.fromkeys(_PURCHASES.split(), -1.0)
_FORMAT = "A fills file has a header with time, quantity, price and, if you like, side"


def read_fills(
    path: str | PathLike[str],
    side: str,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Columns time, price and sold, which is negative for a purchase.

    The side comes from a side column; or else from signed quantities, where a sale is negative;
    or else it is `side`. `attrs["notes"]` says which, and what was skipped.
    `dayfirst` and `decimal` are those of `read_bars`.
    """
    check_choice("side", side, ("buy", "sell"))
    notes: list[str] = []
    try:
        table = read_table(path, notes)
        fields = _fields(table, notes)
        date, clock = (
            (fields["date"], fields["time"]) if "date" in fields else (fields["time"], None)
        )
        time, _ = read_times(table, date, clock, dayfirst, notes)
        values = {name: fields[name] for name in ("close", "volume")}
        decimal = decimal_mark(decimal) if decimal else find_decimal(table, values, notes)
        price, quantity = (_filled(table, position, decimal) for position in values.values())
        sold = _sold(table, quantity, side, notes)
    except InputError as error:
        raise InputError(f"fills={path}: {error}") from error.__cause__
    fills = pd.DataFrame({"time": time, "price": price, "sold": sold}).reset_index(drop=True)
    fills.attrs["notes"] = notes
    return fills


def _fields(table: Table, notes: list[str]) -> dict[str, int]:
    """A fill is a single trade, so its price and quantity are the reader's close and volume."""
    if not table.names:
        raise InputError(f"has no header. {_FORMAT}")
    try:
        fields = find_fields(table, None, notes)
    except InputError:
        raise InputError(f"has the columns {', '.join(table.names)}. {_FORMAT}") from None
    if "symbol" in fields and table.column(fields["symbol"]).nunique() > 1:
        raise InputError("holds several symbols. Keep only the fills of the bar file's")
    return fields


def _filled(table: Table, position: int, decimal: str) -> pd.Series:
    numbers = read_numbers(table, position, decimal)
    if numbers.isna().any():
        table.refuse(position, numbers.isna(), "is not a number. Fill it in or remove the row")
    return numbers


def _sold(table: Table, quantity: pd.Series, side: str, notes: list[str]) -> pd.Series:
    for position, name in enumerate(table.names):
        if plain(name) in _SIDE_COLUMNS:
            signs = _sold_signs(table.column(position))
            if signs.isna().any():
                table.refuse(position, signs.isna(), "is not a side. Write buy or sell")
            return signs * quantity.abs()
    if np.any(quantity < 0):
        notes.append("The fills have no side column: negative quantities were read as sales.")
        return -quantity
    notes.append(f"The fills have no side column: all were read as side={side}.")
    return quantity * _SOLD[side]


def _sold_signs(cells: pd.Series) -> pd.Series:
    """1 for a sale, -1 for a purchase, and NaN for whatever is neither."""

    def sign(cell: str) -> float:
        is_number = re.fullmatch(r"[-+]?[\d.]+", cell)
        return _SOLD.get(cell.removesuffix(".0") if is_number else plain(cell), np.nan)

    return cells.map({cell: sign(cell) for cell in cells.unique()}).astype(float)
