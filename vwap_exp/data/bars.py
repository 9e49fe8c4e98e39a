"""Read a vendor's file of bars or trades into one plain table."""

import pandas as pd

from vwap_exp.data._symbols import Sources, each_symbol, origin
from vwap_exp.data.reading._parts import blaming
from vwap_exp.data.reading.columns import Columns
from vwap_exp.data.reading.symbols import _several


def read_bars(
    path: Sources,
    *,
    symbol: str | int | None = None,
    encoding: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    volume: str | None = None,
) -> pd.DataFrame:
    """Every data row of a file, a DataFrame, or a folder or glob of one series, oldest first.

    The columns are time, close and volume, plus open, high, low, amount and vwap if the file has
    them. Those five are NaN where a cell is empty.
    `time` is in UTC if the file gives offsets, a zone or epoch times, and naive otherwise.
    `attrs["notes"]` says what was skipped, inferred or repaired. `attrs["utc_offsets"]` lists
    the file's offsets in minutes, if any is not zero.

    An option is needed only when an `InputError` asks for it:

    Args:
        symbol: The one to keep, if the file holds several.
        encoding: The text's encoding, such as "cp932".
        dayfirst: Whether 01/02/2024 is the first of February.
        decimal: "." or "point"; "," or "comma".
        columns: Fields with their column's name or number (from 1), such as
            `{"close": "Bid", "volume": 7}`, where None leaves a field out. Or a list of names for
            the columns, in order.
        sheet: A workbook's sheet, by name or number (from 1).
        volume: What the volume column holds: "each" row's own, a "running" total, or "money".
    """
    notes: list[str] = []
    found = each_symbol(
        path,
        notes,
        symbol=symbol,
        encoding=encoding,
        dayfirst=dayfirst,
        decimal=decimal,
        columns=columns,
        sheet=sheet,
        volume=volume,
    )
    name, bars = next(found)
    if other := next(found, None):
        with blaming(origin(path)):
            raise _several([name, other[0]])
    bars.attrs["notes"] = notes + bars.attrs["notes"]
    return bars
