"""A text whose rows need not look like bars, such as orders: only its header shows the table."""

import csv
import io
from collections.abc import Callable

import pandas as pd

from vwap_exp.data.reading import lines
from vwap_exp.data.reading.delimited import TOO_LONG
from vwap_exp.data.reading.layout import HEAD_CHARACTERS, HEAD_LINES
from vwap_exp.data.reading.limits import check_size
from vwap_exp.data.reading.table import Table, cause, quote
from vwap_exp.errors import InputError

Known = Callable[[str], bool]  # Whether a cell is the name of one of the table's columns.


def read_headed(text: str, known: Known, notes: list[str]) -> Table:
    """The header is the line with the most known names. Each filled line below it is a row."""
    head = text[:HEAD_CHARACTERS].split("\n")[:HEAD_LINES]
    if all(map(lines.is_blank, head)):
        raise InputError("the file is empty. Export it again")
    if all(
        line[:1] == line[-1:] == '"' and line.count('"') == 2 for line in head[:-1] or head if line
    ):
        text, head = text.replace('"', ""), [line.replace('"', "") for line in head]
    headers = (
        (number, separator, lines.split(line, separator))
        for number, line in enumerate(head)
        if not lines.is_blank(line)
        for separator in lines.separators([line]) or [","]
    )
    at, separator, names = max(headers, key=lambda header: sum(map(known, header[2][:1000])))
    names = lines.filled(names)
    check_size(rows=text.count("\n"), columns=len(names))
    above = [(number, line.strip()) for number, line in enumerate(head[:at], 1)]
    notes += [
        f"Skipped line {n}, which is not data: {quote(line)}."
        for n, line in above
        if not lines.is_blank(line)
    ][:5]

    body = "".join(text.split("\n", at + 1)[at + 1 :])
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=False)
    rows, number = {}, at + 2
    try:
        for row in reader:
            row = lines.filled([cell.strip() for cell in row])
            if len(row) > len(names):
                raise InputError(f"line {number} {TOO_LONG}")
            if reader.line_num + at + 1 > number and any(
                separator in cell for cell in row if "\n" in cell
            ):
                raise InputError(
                    f"line {number} opens a quote and does not close it. Remove the quote"
                )
            if row and row != names:
                rows[number] = row + [""] * (len(names) - len(row))
            number = reader.line_num + at + 2
    except csv.Error as error:
        raise InputError(f"line {number} cannot be split into cells ({cause(error)})") from error
    cells = pd.DataFrame(list(rows.values()), list(rows), range(len(names)), dtype="str")
    return Table(cells, names, decimal="." if separator == "," else None)
