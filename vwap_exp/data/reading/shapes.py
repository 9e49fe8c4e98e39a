"""What a column seems to hold, judged from a sample. A few bad cells do not change that."""

import numpy as np
import pandas as pd

from vwap_exp.data.reading.clocks import _HALF, DAY_FRACTION, NO_DATE, parse_clocks
from vwap_exp.data.reading.dates import EPOCH, _split_stamps, is_stamp
from vwap_exp.data.reading.numbers import is_number, parse_numbers
from vwap_exp.data.reading.table import Table

BARE_CLOCK = rf"{NO_DATE}(?:(?:{_HALF}) ?)?\d\d?[:时時h].*|\d{{1,9}}(?:\.\d+)?|{DAY_FRACTION}"
PROBED_CELLS = 25


def usually(true: pd.Series, share: float = 0.5) -> bool:
    return len(true) > 0 and bool(true.astype(bool).mean() >= share)


def mostly(cells: pd.Series, pattern: str) -> bool:
    return usually(cells.str.fullmatch(pattern))


def holds_numbers(table: Table, position: int) -> bool:
    return usually(table.sample(position).head(PROBED_CELLS).map(is_number))


def holds_stamps(table: Table, position: int) -> bool:
    """Dates, with or without a time of day, or counts of time."""
    return usually(table.sample(position).head(PROBED_CELLS).map(is_stamp))


def holds_dates(table: Table, position: int) -> bool:
    """Dates with no time of day, or with the midnight that a spreadsheet adds."""
    cells = table.sample(position)
    if usually(cells.str.fullmatch(r"\d{4}-\d\d-\d\d[T ](?:0[1-9]|1\d|2[0-3]):.*")):
        return False  # The usual case, told quickly.
    clocks = _split_stamps(cells)["clock"].replace("", "0:00").dropna()
    if clocks.empty:
        return mostly(cells, r"\d{5,6}(?:\.0+)?")
    return usually(parse_clocks(clocks)["seconds"] == 0, share=0.9)


def holds_clocks(table: Table, position: int) -> bool:
    cells = table.sample(position)
    return mostly(cells, BARE_CLOCK) and not mostly(cells, r"(?:19|20)\d{6}(?:\.0)?")


def rough_numbers(table: Table, positions: list[int]) -> pd.DataFrame:
    """A sample of some columns, in the decimal convention that reads more of it."""
    readings = []
    for decimal in ".,":
        readings.append(
            pd.DataFrame({p: parse_numbers(table.sample(p), decimal) for p in positions})
        )
        if not np.isnan(readings[-1].to_numpy()).any():
            break
    return max(readings, key=lambda reading: reading.count().sum())


def near(first: pd.Series, second: pd.Series) -> bool:
    return usually((first / second - 1).abs() < 0.05, share=0.8)


def is_amount(amount: pd.Series, volume: pd.Series, close: pd.Series) -> bool:
    """Whether `amount` is the volume's worth: as it stands, or times the size of a lot."""
    traded = (volume > 0) & (amount > 0) & (close > 0)
    if traded.sum() <= ((volume > 0) | (amount > 0)).sum() / 2:
        return False
    amount, volume, close = amount[traded], volume[traded], close[traded]
    # A count of lots is a fixed multiple of the shares too, but does not follow the price.
    each, lot = amount / volume, amount / (volume * close)
    if near(amount, volume * close):
        return _scatter(each) > 1e-9 or _scatter(close) == 0
    return near(lot, lot * 0 + lot.median()) and _scatter(lot) < _scatter(each) / 2 - 1e-9


def _scatter(values: pd.Series) -> float:
    return float((values / values.median() - 1).abs().quantile(0.8))


def _finest_unit(table: Table, position: int) -> int:
    """60 if the times are whole minutes, 1 if they are whole seconds, and otherwise 0."""
    cells = table.sample(position).head(PROBED_CELLS)
    if mostly(cells, EPOCH) and not mostly(cells, r"(?:19|20)\d{10}(?:\d\d)?(?:\d{3})?"):
        digits = cells.str.replace(r"[.,]", "", regex=True)
        whole = digits.str.fullmatch(r"\d{10}0*").all()
        seconds = digits.str[:10].astype(int) if whole else digits.str.len() * np.nan
    else:
        seconds = parse_clocks(_split_stamps(cells)["clock"].fillna(""))["seconds"]
    return next((unit for unit in (60, 1) if (seconds % unit == 0).all()), 0)
