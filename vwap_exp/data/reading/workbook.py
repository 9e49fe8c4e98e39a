"""From an xlsx workbook to a table, by way of text, so that titles and footers work alike."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from vwap_exp.data.reading._headed import Known, read_headed
from vwap_exp.data.reading.delimited import read_delimited
from vwap_exp.data.reading.layout import HEAD_LINES
from vwap_exp.data.reading.limits import check_size
from vwap_exp.data.reading.lines import filled, is_bar
from vwap_exp.data.reading.table import Table, cause, listing, option, quote
from vwap_exp.errors import InputError

SHEET_ROWS = 2**20  # The most that the format allows.


def read_workbook(
    content: bytes, sheet: str | int | None, notes: list[str], known: Known | None = None
) -> Table:
    import openpyxl  # Slow to load, and few files need it.

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(size=sum(member.file_size for member in archive.infolist()))
        with (
            warnings.catch_warnings(action="ignore"),  # About styles and other lost decoration.
            closing(
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            ) as book,
        ):
            text = _text(_choose(book.worksheets, sheet, notes, known))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises.
        raise InputError(f"cannot be read as xlsx ({cause(error)}). Save it again") from error
    table = read_headed(text, known, notes) if known else read_delimited(text, notes)
    table.decimal, table.unit = ".", "row"
    return table


def _choose(
    sheets: list[Any], wanted: str | int | None, notes: list[str], known: Known | None
) -> Any:
    titles = [sheet.title for sheet in sheets]
    advice = f"Choose one with {option('sheet', 'NAME')}"
    if wanted is not None:
        if str(wanted) in titles:
            return sheets[titles.index(str(wanted))]
        if isinstance(wanted, int) and 1 <= wanted <= len(sheets):
            return sheets[wanted - 1]
        raise InputError(f"has no sheet {wanted!r}; its sheets are {listing(titles)}. {advice}")
    tables = [sheet for sheet in sheets if _holds_table(sheet, known)] or sheets[:1]
    if len(tables) > 1:
        found = listing([sheet.title for sheet in tables])
        raise InputError(f"has data on several sheets: {found}. {advice}")
    if len(sheets) > 1:
        notes.append(f"Read sheet {quote(tables[0].title)}; the others hold no data rows.")
    return tables[0]


def _holds_table(sheet: Any, known: Known | None) -> bool:
    rows = islice(_rows(sheet), HEAD_LINES)
    return any(sum(map(known, cells)) >= 3 if known else is_bar(cells) for cells in rows)


def _text(sheet: Any) -> str:
    """Tab-separated, with one line for each row of the sheet."""
    rows = list(_rows(sheet))
    width = max(map(len, rows), default=0)
    return "\n".join("\t".join(cells + [""] * (width - len(cells))) for cells in rows)


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some writers state a wrong size, which would cut rows off.
    size = width = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = filled([_cell(value) for value in row])
        # A repeated text is stored once, so the archive's size does not bound this one.
        size, width = size + sum(map(len, cells)), max(width, len(row))
        check_size(size=size, rows=number, columns=width)
        if number > SHEET_ROWS:
            raise InputError(f"the sheet is over the limit of {SHEET_ROWS:,} rows. Save it as CSV")
        yield cells


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value.replace('"', "").replace("\t", " ").replace("\n", " ").replace("\r", " ")
    return "" if value is None else str(value)
