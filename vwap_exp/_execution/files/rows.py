"""A table whose rows stand or fall one by one."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vwap_exp._execution.files.names import Names
from vwap_exp.data.fills import _sold_signs
from vwap_exp.data.reading.formats import read_table
from vwap_exp.data.reading.lines import _TOTAL
from vwap_exp.data.reading.names import SPELLINGS, plain
from vwap_exp.data.reading.numbers import MISSING, decimal_mark, find_decimal, parse_numbers
from vwap_exp.data.reading.table import Table, listing, quote
from vwap_exp.data.reading.times import read_times
from vwap_exp.errors import InputError

Source = str | PathLike[str] | pd.DataFrame

LONGEST_NAME = 200
# A spreadsheet's failed look-up must not pass for an order with no limit.
BLANKS = [word for word in MISSING if not word.startswith("#")]
# Spreadsheets keep a text from being read as a number or a formula in these two ways.
_GUARDED = r"""^="(.*)"$|^'(\s*[-=+@].*|\d+)$"""


@dataclass(frozen=True)
class Locale:
    """The keys of a file of bars that hold for orders and fills too."""

    encoding: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None


class UnclearDatesError(InputError):
    """The day or the month may come first."""


class Rows:
    """`frame` gains a column for each field that is read. A good row's `fault` is empty."""

    def __init__(self, source: Source, names: Names, most: int, locale: Locale) -> None:
        self.notes: list[str] = []
        self.locale = locale
        self.table = _read(source, names, locale.encoding, self.notes)
        if len(self.table.cells) > most:
            raise InputError(f"is over the limit of {most:,} rows. Split it by date or by symbol")
        plains = [plain(name) for name in self.table.names]
        self.found = {
            field: [at for each in spellings for at, name in enumerate(plains) if name == each]
            for field, spellings in names.items()
        }
        self.fields = {field: found[0] for field, found in self.found.items() if found}
        for field, position in self.fields.items():
            twins = [at for at in self.found[field] if plains[at] == plains[position]]
            if not all(self.table.column(at).equals(self.cells(field)) for at in twins):
                raise InputError(f"has several columns for the {field}. Keep one")
        self.frame = pd.DataFrame({"fault": ""}, self.table.cells.index, dtype=object)
        self._decimal = "."

    def require(self, *fields: str, example: str) -> None:
        if missing := [field for field in fields if field not in self.fields]:
            seen = f"among {listing(self.table.names)}" if self.table.names else "and no header"
            raise InputError(
                f"found no column for {' or '.join(missing)} {seen}. Give it the header {example}"
            )

    def cells(self, field: str) -> pd.Series:
        if field not in self.fields:
            return pd.Series("", self.frame.index, dtype="str")
        return self.table.column(self.fields[field])

    def blame(self, field: str, marked: pd.Series, problem: str) -> None:
        """Give the marked rows a fault that quotes their cell."""
        if marked.any():
            cells, label = self.cells(field), self.table.label(self.fields[field])

            def fault(line: int) -> str:
                return (
                    f"{label}: {quote(cells[line]) if cells[line] else 'an empty cell'} {problem}"
                )

            blame(self.frame, marked.reindex(cells.index, fill_value=False), fault)

    def skip_remarks(self, when: str) -> None:
        """Drop titles, totals and repeated headers: rows with no side, date or known symbol."""
        symbol = self.cells("symbol")
        data = _sold_signs(self.cells("side")).notna() | self.cells(when).str.contains(r"\d\d")
        data |= symbol.isin(set(symbol[data]) - {""})
        rest = self.table.cells[~data]
        total = rest.apply(lambda cells: cells.str.fullmatch(_TOTAL)).any(axis=1)
        remarks = total | parse_numbers(self.cells("quantity")[~data], ".").isna()
        if remarks.any():
            self.notes.append(f"Skipped what is not data: {self.table.place(remarks)}.")
            self.table.drop(remarks.index[remarks])
            self.frame = self.frame.drop(remarks.index[remarks])

    def name(self, field: str) -> pd.Series:
        """An id or a symbol, as it was written."""
        cells = self.cells(field)
        if cells.str.match("['=]").any():
            cells = cells.str.replace(_GUARDED, r"\1\2", regex=True)
        if not cells.str.isascii().all():
            cells = cells.str.normalize("NFC")
        if field in self.fields and (field == "id" or (cells != "").any()):
            self.blame(field, cells == "", f"names no {field}. Fill it in")
            too_long = f"is over the limit of {LONGEST_NAME} characters. Shorten it"
            self.blame(field, cells.str.len() > LONGEST_NAME, too_long)
        return cells.str[:LONGEST_NAME].astype(object)

    def find_decimal(self, *fields: str) -> None:
        """Settle the decimal mark, by these fields and the quantity."""
        if self.locale.decimal is not None and self.table.unit == "line":
            self._decimal = decimal_mark(self.locale.decimal)
        else:
            given = {field: self.fields[field] for field in fields if field in self.fields}
            given["volume"] = self.fields["quantity"]
            self._decimal = find_decimal(self.table, given, self.notes)

    def number(self, field: str, *blanks: str, unit: str = "") -> pd.Series:
        """NaN for an empty cell, for one of `blanks`, and for a fault."""
        cells = self.cells(field)
        if unit:
            cells = cells.str.removesuffix(unit).str.strip()
        numbers = parse_numbers(cells, self._decimal)
        bad = ~cells[numbers.isna()].str.lower().isin([*BLANKS, *blanks])
        self.blame(field, bad, f"is not a number with {self._decimal!r} for decimals. Correct it")
        return numbers

    def sign(self, quantity: pd.Series) -> pd.Series:
        """1 to buy and -1 to sell, by the side or else the quantity. NaN if neither tells."""
        if "side" in self.fields:
            sign = -_sold_signs(self.cells("side"))
            self.blame("side", sign.isna(), "is not a side. Write buy or sell")
            self.blame("quantity", (sign > 0) & (quantity < 0), "is negative on a buy. Correct it")
            return sign
        if not (quantity < 0).any():
            return quantity * np.nan
        self.notes.append("Found no side column: read negative quantities as sales.")
        return pd.Series(np.sign(quantity), quantity.index)

    def times(self, date: pd.Series, clock: pd.Series | None, *fields: str) -> pd.Series:
        """The times that one or two columns of `fields` spell; NaT for a fault.

        They are in UTC if the cells say where they are, and `attrs` then holds their offset.
        """
        date = date.str.replace(r"^(\d{4}-\d\d-\d\d)$", r"\1 00:00", regex=True)  # read far faster
        columns = [date] if clock is None else [date, clock]
        names = [self.table.names[self.fields[field]] for field in fields]
        table = _Forgiving(pd.DataFrame(dict(enumerate(columns))), names, unit=self.table.unit)
        while len(table.cells):
            try:
                times, offsets = read_times(
                    table, 0, None if clock is None else 1, self.locale.dayfirst, self.notes
                )
            except _BadRowsError as bad:
                self.blame(fields[bad.position], bad.marked, bad.problem)
                table.drop(bad.marked.index[bad.marked])
            else:
                times = times.reindex(self.frame.index)
                times.attrs["offset"] = pd.Timedelta(minutes=max(offsets, default=0))
                return times
        return pd.Series(pd.NaT, self.frame.index, dtype="datetime64[us]")

    def finished(self, origin: str) -> pd.DataFrame:
        """The frame, with each row's `line`. `attrs` holds its `origin`, `unit` and `notes`."""
        frame = self.frame.reset_index(names="line")
        notes = [f"{origin}: {note}" for note in dict.fromkeys(self.notes)]
        frame.attrs = {"origin": origin, "unit": self.table.unit, "notes": notes}
        return frame


def blame(frame: pd.DataFrame, marked: ArrayLike, fault: Callable[[int], str] | str) -> None:
    """Give a fault, from its label, to each marked row that has none yet."""
    rows = frame.index[np.asarray(marked)]
    rows = rows[frame["fault"][rows] == ""]
    if len(rows):
        frame.loc[rows, "fault"] = [fault if isinstance(fault, str) else fault(at) for at in rows]


@contextmanager
def reading(key: str, source: Source) -> Iterator[str]:
    """Yield what messages call the source, and put that before a refusal."""
    if not isinstance(source, str | PathLike | pd.DataFrame):
        raise InputError(f"{key}={source!r:.60} is neither a file's name nor a DataFrame")
    origin = key if isinstance(source, pd.DataFrame) else f"{key}={source}"
    try:
        yield origin
    except InputError as error:
        message = str(error).replace("bars or trades", key)
        raise type(error)(f"{origin}: {message}") from error.__cause__


def _read(source: Source, names: Names, encoding: str | None, notes: list[str]) -> Table:
    if isinstance(source, pd.DataFrame) and source.empty:
        cells = pd.DataFrame(columns=range(source.shape[1]), dtype="str")
        return Table(cells, list(map(str, source.columns)), unit="row")
    known = {each for spellings in (*names.values(), SPELLINGS["time"]) for each in spellings}
    read = partial(read_table, source, notes, known=lambda name: plain(name) in known)
    if encoding is not None:  # It may be meant for the bars alone.
        with suppress(InputError):
            return read(encoding="utf-8")
        with suppress(InputError):
            return read(encoding=encoding)
    return read()


class _BadRowsError(Exception):
    def __init__(self, position: int, marked: pd.Series, problem: str) -> None:
        self.position, self.marked, self.problem = position, marked, problem


class _Forgiving(Table):
    """Hands over the rows that it would refuse, so that the others can be read without them."""

    def refuse(self, position: int, marked: pd.Series, problem: str) -> NoReturn:
        if not re.match("may have the day", problem):
            raise _BadRowsError(position, marked, problem)
        try:
            super().refuse(position, marked, problem)
        except InputError as error:
            raise UnclearDatesError(*error.args) from None
