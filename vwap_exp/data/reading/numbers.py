"""From text to numbers, in either decimal convention."""

import re

import numpy as np
import pandas as pd

from vwap_exp.data.reading.table import Table, option
from vwap_exp.errors import InputError

MISSING = ["", "nan", "null", "none", "na", "n/a", "#n/a", "<na>", "-", "--"]
MULTIPLES = {"k": "e3", "m": "e6", "b": "e9", "万": "e4", "萬": "e4", "亿": "e8", "億": "e8"}
DECIMAL_OPTION = option("decimal", "point or comma")
_PLAIN = r"-?[0-9]+(?:\.[0-9]+)?"
_ARROW = "[▲▼△▽↑↓] ?"  # It marks a rise or a fall, as a doubled minus does.
_CURRENCY = r" ?(?:r\$|[$€£¥₹₩₽元円원]|руб\.?|usd|eur|gbp|cny|rmb|inr) ?"


def _pattern(decimal: str) -> str:
    """Thousands come in threes, or in India's twos before the last three."""
    mark = "[, '’]" if decimal == "." else "[. '’]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{2,3}})*{mark}[0-9]{{3}})"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return rf"[+-]?{digits}(?:e[+-]?[0-9]+| ?[{''.join(MULTIPLES)}])?"


PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}
_ANY = re.compile(
    rf"(?i)=?\"?(?:{_CURRENCY}|{_ARROW}|--)?(?:{'|'.join(PATTERNS.values())})(?:{_CURRENCY})?\"?".replace(
        " '’", " '’\xa0\u202f"
    )
)


def is_number(cell: str) -> bool:
    return len(cell) < 50 and _ANY.fullmatch(cell) is not None


def find_decimal(table: Table, fields: dict[str, int], notes: list[str]) -> str:
    """The decimal mark, by a vote of the cells that only one convention can read."""
    samples = (table.sample(position) for position in fields.values())
    if table.decimal == "." and all(cells.str.fullmatch(_PLAIN).all() for cells in samples):
        return "."
    cells = {name: _bare(table.sample(position)) for name, position in fields.items()}
    point, comma = (
        sum(int(column.str.fullmatch(PATTERNS[mark]).sum()) for column in cells.values())
        for mark in ".,"
    )
    if point != comma:
        return "." if point > comma else ","
    for name, column in cells.items():
        # Prices with three decimals are common; volumes with exactly three are not.
        doubtful = column.str.contains("[.,]" if name == "volume" else ",")
        if doubtful.any() and table.decimal is None:
            table.refuse(
                fields[name],
                doubtful,
                "may hold a decimal mark or a thousands mark. "
                f"Give the decimal mark with {DECIMAL_OPTION}",
            )
        if column.str.contains(",").any():
            notes.append("Read commas as thousands marks; the decimal option overrides this.")
            break
    return "."


def decimal_mark(decimal: object) -> str:
    """The option's value as a mark. Words are allowed because a comma starts a Hydra sweep."""
    marks = {".": ".", "point": ".", ",": ",", "comma": ","}
    if not isinstance(decimal, str) or decimal not in marks:
        raise InputError(f"decimal={decimal!r} is not one of: point, comma, '.', ','")
    return marks[decimal]


def parse_numbers(cells: pd.Series, decimal: str) -> pd.Series:
    """Floats, with NaN for whatever is not a finite number."""
    try:
        numbers = _cast(cells if decimal == "." else _with_point(cells, thousands="!"))
    except ValueError:
        codes, distinct = pd.factorize(cells)
        numbers = _parse_decorated(pd.Series(distinct), decimal)[codes]
    return pd.Series(np.where(np.isinf(numbers), np.nan, numbers), cells.index, copy=False)


def read_numbers(table: Table, position: int, decimal: str) -> pd.Series:
    """A column's numbers, with NaN where the file says that there is none."""
    cells = table.cells[position]
    numbers = parse_numbers(cells, decimal)
    if not numbers.hasnans:
        return numbers
    bad = ~cells[numbers.isna()].str.strip().str.lower().isin(MISSING)
    if bad.any():
        other = "," if decimal == "." else "."
        advice = "Correct it or remove the row"
        if parse_numbers(cells.loc[bad.index[bad][:1]], other).notna().all():
            advice = f"Correct it, or give the mark with {DECIMAL_OPTION}"
        table.refuse(position, bad, f"is not a number with {decimal!r} for decimals. {advice}")
    return numbers


def _parse_decorated(cells: pd.Series, decimal: str) -> np.ndarray:
    cells = _bare(cells)
    cells = cells.where(cells.str.fullmatch(PATTERNS[decimal]), "nan")
    cells = cells.str.replace(",", "") if decimal == "." else _with_point(cells, thousands="")
    cells = cells.str.replace("[ '’]", "", regex=True)
    if cells.str.contains(f"[{''.join(MULTIPLES)}]").any():
        for suffix, exponent in MULTIPLES.items():
            cells = cells.str.replace(suffix, exponent)
    return _cast(cells)


def _bare(cells: pd.Series) -> pd.Series:
    """Without full-width forms, currencies, or the ="…" that keeps a spreadsheet off a value."""
    if not cells.str.isascii().all():
        cells = (
            cells.str.normalize("NFKC").str.replace("−", "-").str.replace(_ARROW, "", regex=True)
        )
    return cells.str.lower().str.replace(f"{_CURRENCY}|^--\\b", "", regex=True).str.strip('=" \t')


def _with_point(cells: pd.Series, thousands: str) -> pd.Series:
    return cells.str.replace(".", thousands).str.replace(",", ".")


def _cast(cells: pd.Series) -> np.ndarray:
    # Twenty times as fast as `pandas.to_numeric`, and correctly rounded.
    return cells.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
