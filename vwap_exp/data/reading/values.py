"""The prices and volumes of a table, and what to do where one is missing."""

import numpy as np
import pandas as pd

from vwap_exp.data.reading.columns import VALUES
from vwap_exp.data.reading.numbers import find_decimal, read_numbers
from vwap_exp.data.reading.table import Table

SIZES = ("volume", "down")
_LARGEST = 1e100


def read_values(
    table: Table, fields: dict[str, int], decimal: str | None, notes: list[str]
) -> pd.DataFrame:
    fields = {name: fields[name] for name in (*VALUES, "down") if name in fields}
    decimal = decimal or find_decimal(table, fields, notes)
    values = {name: read_numbers(table, position, decimal) for name, position in fields.items()}
    values = {name: _known(numbers) for name, numbers in values.items()}
    bars = _without_idle_rows(table, pd.DataFrame(values, copy=False), notes)
    for name, position in fields.items():
        missing = bars[name].isna()
        if name in SIZES and (negative := bars[name] < 0).any() and not _are_sides(bars, negative):
            table.refuse(position, negative, "is a negative volume. Correct it or remove the row")
        if name in ("close", *SIZES) and missing.any():
            table.refuse(position, missing, f"gives no {name}. Fill it in or remove the row")
        if missing.all():
            notes.append(f"Left out {table.label(position)}, which has no values.")
            del bars[name]
        elif missing.any():
            notes.append(
                f"Read empty cells of {table.label(position)} as NaN: {table.place(missing)}."
            )
    if "down" in bars:
        bars["volume"] += bars.pop("down")
    return bars


def _known(numbers: pd.Series) -> pd.Series:
    """Some feeds write the largest float where they have no value."""
    absurd = np.abs(numbers.to_numpy()) > _LARGEST
    return numbers.mask(absurd) if absurd.any() else numbers


def _are_sides(bars: pd.DataFrame, negative: pd.Series) -> bool:
    """Whether these are single trades, of which about half are sales."""
    return (
        "open" not in bars
        and "down" not in bars
        and negative.sum() > 1
        and 0.2 <= negative.mean() <= 0.8
    )


def _without_idle_rows(table: Table, bars: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Some vendors write a bare time for a bar in which nothing traded."""
    if not bars["close"].hasnans:
        return bars
    prices = bars.filter(["open", "high", "low", "close"])
    idle = prices.isna().all(axis=1) & (bars["volume"].fillna(0) == 0)
    if idle.all() or not idle.any():
        return bars
    notes.append(f"Skipped rows with no price and no volume: {table.place(idle)}.")
    return bars[~idle]
