"""From a file in any format to a table."""

from os import PathLike
from pathlib import Path

import pandas as pd

from vwap_exp.data.reading._frames import read_frame
from vwap_exp.data.reading._headed import Known, read_headed
from vwap_exp.data.reading._json import is_json, read_json
from vwap_exp.data.reading.decoding import decode
from vwap_exp.data.reading.delimited import read_delimited
from vwap_exp.data.reading.parquet import read_parquet
from vwap_exp.data.reading.table import Table, option
from vwap_exp.data.reading.unpacking import ZIP, unpack
from vwap_exp.data.reading.workbook import read_workbook
from vwap_exp.errors import InputError


def read_table(
    path: str | PathLike[str] | pd.DataFrame,
    notes: list[str],
    *,
    encoding: str | None = None,
    sheet: str | int | None = None,
    known: Known | None = None,
) -> Table:
    """The file's cells as text. Its content tells the format, whatever its extension says.

    A table that is not of bars is found by its header, whose names `known` recognises.
    """
    if isinstance(path, pd.DataFrame):
        return read_frame(path)
    content = unpack(Path(path))
    if content.startswith(ZIP):
        return read_workbook(content, sheet, notes, known)
    if sheet is not None:
        raise InputError(f"is not a workbook. Leave out {option('sheet', str(sheet))}")
    if content.startswith(b"PAR1"):
        return read_parquet(content)
    text = decode(content, None if encoding is None else str(encoding), notes)
    del content
    if is_json(text):
        return read_json(text)
    return read_headed(text, known, notes) if known else read_delimited(text, notes)
