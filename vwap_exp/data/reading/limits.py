"""How large a file may be. Each limit is checked before the memory for it is taken."""

import numpy as np

from vwap_exp.errors import InputError

MAX_BYTES = 2**30
MAX_ROWS = 20_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 100_000_000


def check_size(*, size: int = 0, rows: int = 0, columns: int = 0) -> None:
    for count, limit, what in (
        (size, MAX_BYTES, "bytes (on disk or once decompressed)"),
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"the file is over the limit of {limit:,} {what}. "
                "Export one symbol, a shorter period, longer bars or fewer columns"
            )


def count_bytes(content: bytes, byte: bytes) -> int:
    """`bytes.count`, several times as fast."""
    codes = np.frombuffer(content, np.uint8)
    pieces = (codes[start : start + 2**18] for start in range(0, len(codes), 2**18))  # In cache.
    return sum(int(np.count_nonzero(piece == ord(byte))) for piece in pieces)
