"""From a DataFrame to a table. Its cells become text, so that it is read as its file would be."""

import pandas as pd
import pyarrow as pa

from vwap_exp.data.reading.limits import check_size
from vwap_exp.data.reading.names import count_known
from vwap_exp.data.reading.parquet import _text
from vwap_exp.data.reading.table import Table
from vwap_exp.errors import InputError


def read_frame(frame: pd.DataFrame) -> Table:
    check_size(rows=len(frame), columns=frame.shape[1])
    if frame.empty:
        raise InputError("found no data rows. Give a table with at least one")
    names, tickers = _header(frame.columns)
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    # A bare count of the rows says nothing, unless it is a count of time.
    levels = [level for level in levels if level.name or level.dtype.kind != "i" or level[0] > 3e8]
    if names:
        names = ["" if level.name is None else str(level.name) for level in levels] + names
    tickers = ["Ticker"] + [""] * (len(levels) - 1) + tickers if tickers and levels else tickers
    values: list[pd.Series | pd.Index] = [*levels, *columns]
    cells = pd.DataFrame(dict(enumerate(map(_cells, values))))
    return Table(cells.set_axis(cells.index + 1), names, tickers, decimal=".", unit="row")


def _header(columns: pd.Index) -> tuple[list[str], list[str]]:
    """The names, and each column's symbol if a second level gives one, as yfinance's does."""
    if list(columns) == list(range(len(columns))):
        return [], []
    levels = [list(map(str, columns.get_level_values(level))) for level in range(columns.nlevels)]
    names, *others = sorted(levels, key=count_known, reverse=True)
    return names, others[0] if others else []


def _cells(values: pd.Series | pd.Index) -> pd.Series:
    if values.dtype != object and not isinstance(values.dtype, pd.PeriodDtype):
        try:
            return _text(pa.chunked_array(pa.array(values, from_pandas=True)))
        except (pa.ArrowException, TypeError):
            pass  # Python can spell what Arrow cannot.
    return pd.Series(values.astype("str").array).fillna("")
