"""`env.path` of a run whose bars came from memory, and so lie in no file."""

from pathlib import Path
from typing import Any

from vwap_exp.errors import InputError

IN_MEMORY = "DataFrame:"  # and then a checksum of the bars


def source(path: object, bars: Any = None) -> Any:
    """What to read: the DataFrames if there are any, or else the file."""
    if bars is None and str(path).startswith(IN_MEMORY):
        raise InputError(
            "This run's bars were a DataFrame: in Python give them again as bars=...,"
            " or to score its policy on a file give env.path=FILE"
        )
    return str(path) if bars is None else bars


def absolute(path: object) -> str:
    """`env.path`, as it works from any folder."""
    text = str(path)
    return text if text.startswith(IN_MEMORY) else str(Path(text).expanduser().absolute())
