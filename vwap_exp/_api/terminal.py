"""What a user sees. Text is never read as markup, and a file gets no control codes."""

import io
import sys
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

from vwap_exp.tracking.passwords import hide_password

if TYPE_CHECKING:
    from typing import TextIO

    import pandas as pd

    from vwap_exp._config.job import Job


def say(*lines: str) -> None:
    _write(lines, sys.stdout)


def complain(*lines: str) -> None:
    _write(lines, sys.stderr)


def teller(job: "Job") -> Callable[..., None]:
    """`say` for a command. A call from Python returns its result, and says nothing."""
    return say if job.is_command else lambda *lines: None


def say_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, numbers to the right. Nothing is cut or wrapped."""
    rows = list(rows)
    table = Table(box=None, pad_edge=False)
    for index, name in enumerate(header):
        numeric = any(isinstance(row[index], Real) for row in rows)
        table.add_column(Text(name), justify="right" if numeric else "left", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row))
    page = io.StringIO()
    Console(file=page, width=sys.maxsize, color_system=None, force_jupyter=False).print(table)
    say(*(line.rstrip() for line in page.getvalue().splitlines()))


def say_frame(frame: "pd.DataFrame") -> None:
    """Print a table, with its index unless that only counts the rows."""
    if frame.index.dtype.kind != "i":
        frame = frame.reset_index(names=frame.index.name or "")
    say_table([str(name) for name in frame.columns], frame.itertuples(index=False))


def _cell(value: object) -> str:
    if value is None or value != value:  # The second is true of NaN, a table's empty cell.
        return ""
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _write(lines: Sequence[str], stream: "TextIO") -> None:
    text = hide_password("".join(f"{line}\n" for line in lines))
    encoding = stream.encoding or "utf-8"
    # One write, so that the lines of parallel jobs do not mix.
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()
