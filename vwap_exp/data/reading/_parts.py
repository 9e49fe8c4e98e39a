"""From one file or DataFrame to its rows as times and numbers, still in the file's order."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.checks import check_choice, check_switch
from vwap_exp.data.reading import symbols
from vwap_exp.data.reading.columns import (
    Columns,
    _hidden_symbol,
    _holds_bars,
    _holds_money,
    find_fields,
)
from vwap_exp.data.reading.formats import read_table
from vwap_exp.data.reading.names import matches
from vwap_exp.data.reading.numbers import decimal_mark
from vwap_exp.data.reading.table import Table
from vwap_exp.data.reading.times import _lacks_date, read_times
from vwap_exp.data.reading.values import read_values
from vwap_exp.errors import InputError

_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)(?!\d)")

Source = str | PathLike[str] | pd.DataFrame
Pick = Callable[[list[str]], list[str]]  # From the symbols that a file holds, those to read.


@dataclass(frozen=True)
class Options:
    """Those of `read_bars`, but for the symbol."""

    encoding: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    columns: Columns | None = None
    sheet: str | int | None = None
    volume: str | None = None

    def __post_init__(self) -> None:
        if self.dayfirst is not None:
            check_switch("dayfirst", self.dayfirst)
        if self.decimal is not None:
            decimal_mark(self.decimal)
        if self.volume is not None:
            check_choice("volume", self.volume, ("each", "running", "money"))


@dataclass(frozen=True)
class Part:
    """Rows that were read together."""

    origin: str  # The file, for messages.
    bars: pd.DataFrame  # With a `symbol` or a `contract` column, if the file names them.
    notes: list[str]
    offsets: list[int]
    barred: bool  # Whether the header says that the rows are bars, and not single trades.
    money: bool = False  # Whether it says that the volume is money.

    @property
    def moments(self) -> NDArray[np.datetime64]:
        return self.bars["time"].to_numpy("datetime64[us]")

    @cached_property
    def period(self) -> tuple[np.datetime64, np.datetime64]:
        return self.moments.min(), self.moments.max()


@contextmanager
def blaming(origin: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {error}") from error.__cause__


def read_parts(
    source: Source, origin: str, options: Options, pick: Pick, failures: list[InputError]
) -> list[Part]:
    """The rows of the picked symbols. One that cannot be read joins the `failures`."""
    kept = source.attrs if isinstance(source, pd.DataFrame) else {}  # From an earlier reading.
    notes = list(kept.get("notes", ()))
    try:
        with blaming(origin):
            table = read_table(source, notes, encoding=options.encoding, sheet=options.sheet)
            readers = _readers(table, Part(origin, table.cells, notes, [], False), options, pick)
    except InputError as error:
        failures.append(error)
        return []
    parts = []
    for name, read in readers.items():
        try:
            with blaming(f"{origin}, {name}" if len(readers) > 1 else origin):
                part = read()
            parts.append(replace(part, offsets=part.offsets or list(kept.get("utc_offsets", ()))))
        except InputError as error:
            failures.append(error)
    return parts


def _readers(
    table: Table, blank: Part, options: Options, pick: Pick
) -> dict[str, Callable[[], Part]]:
    """A way to read each picked symbol, or one for all if they can be read together."""
    if table.tickers:
        return {
            name: partial(_one_ticker, table, name, blank, options)
            for name in pick(symbols._tickers(table))
        }
    fields = _fields(table, options, blank)
    if "symbol" not in fields:
        return {"": lambda: _read(table, fields, blank, options)}
    names = symbols._narrow(table, fields["symbol"], pick, blank.notes)
    if len(names) < 2:
        return {"": lambda: _read(table, fields, blank, options)} if len(table.cells) else {}
    with suppress(InputError):  # One by one, the fault is found and costs only its own symbol.
        whole = _read(table, fields, blank, options)
        if not whole.offsets or whole.offsets[-1] - whole.offsets[0] <= 60:
            return {"": lambda: whole}
    groups = table.cells.groupby(table.column(fields["symbol"]), sort=False)
    return {
        str(name): partial(_read, replace(table, cells=cells, _samples={}), fields, blank, options)
        for name, cells in groups
    }


def _one_ticker(table: Table, name: str, blank: Part, options: Options) -> Part:
    table, blank = symbols._columns_of(table, name), replace(blank, notes=list(blank.notes))
    part = _read(table, _fields(table, options, blank), blank, options)
    return replace(part, bars=part.bars.assign(symbol=name))


def _fields(table: Table, options: Options, blank: Part) -> dict[str, int]:
    columns = options.columns
    amounts = matches(table.names, "amount")
    if options.volume == "money" and not columns and amounts and not matches(table.names, "volume"):
        columns = {"volume": amounts[0][0] + 1}
    fields = find_fields(table, columns, blank.notes)
    date = _DATE.search(Path(blank.origin).name)
    if date and "date" not in fields and _lacks_date(table, fields["time"]):
        fields["date"] = table.cells.shape[1]
        table.cells = table.cells.assign(date="-".join(date.groups())).set_axis(
            range(fields["date"] + 1), axis="columns"
        )
        table.names = table.names and [*table.names, "date"]
        blank.notes.append("Took the date from the file's name.")
    return fields


def _read(table: Table, fields: dict[str, int], blank: Part, options: Options) -> Part:
    notes = list(blank.notes)
    stamp, clock = (fields["date"], fields["time"]) if "date" in fields else (fields["time"], None)
    time, offsets = read_times(table, stamp, clock, options.dayfirst, notes)
    decimal = None if options.decimal is None else decimal_mark(options.decimal)
    bars = read_values(table, fields, decimal, notes)
    bars.insert(0, "time", time)
    if "symbol" in fields:
        bars["symbol"] = table.column(fields["symbol"])
    elif (contract := _hidden_symbol(table, options.columns)) is not None:
        bars["contract"] = table.column(contract)
    return Part(
        blank.origin, bars, notes, offsets, _holds_bars(table, fields), _holds_money(table, fields)
    )
