"""What a user sees. Text is never read as markup, and a file gets no control codes."""

import sys
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING

from rich.cells import cell_len

from vwap_exp.tracking.passwords import hide_password

if TYPE_CHECKING:
    from typing import TextIO

    import pandas as pd


def say(*lines: str) -> None:
    _write(lines, sys.stdout)


def complain(*lines: str) -> None:
    _write(lines, sys.stderr)


def say_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, numbers to the right. Nothing is cut or wrapped."""
    table = [header, *rows]
    columns = [_aligned(column) for column in zip(*table, strict=True)]
    say(*("  ".join(cells).rstrip() for cells in zip(*columns, strict=True)))


def say_frame(frame: "pd.DataFrame") -> None:
    """Print a table, with its index unless that only counts the rows."""
    if frame.index.dtype.kind != "i":
        frame = frame.reset_index(names=frame.index.name or "")
    say_table([str(name) for name in frame.columns], frame.itertuples(index=False))


def _aligned(column: Sequence[object]) -> list[str]:
    texts = [_cell(value) for value in column]
    width = max(map(cell_len, texts))
    numeric = any(isinstance(value, Real) for value in column)
    gaps = [" " * (width - cell_len(text)) for text in texts]
    return [gap + text if numeric else text + gap for text, gap in zip(texts, gaps, strict=True)]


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
