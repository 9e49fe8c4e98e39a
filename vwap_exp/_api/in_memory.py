"""Bars that are handed over as DataFrames, in place of `env.path`."""

import zlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from vwap_exp._config.launch import quoted
from vwap_exp._sources import IN_MEMORY
from vwap_exp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Bars: TypeAlias = "pd.DataFrame | Mapping[str, pd.DataFrame] | None"


def bars_overrides(bars: Any, overrides: list[str]) -> list[str]:
    """`env.path` names such bars by a checksum, so that a folder knows its own data again."""
    if bars is None:
        return overrides
    import pandas as pd

    frames = bars if isinstance(bars, Mapping) else {"": bars}
    if not frames or not all(isinstance(each, pd.DataFrame) for each in frames.values()):
        raise InputError("bars must be a DataFrame, or {symbol: DataFrame}: a file is env.path")
    if any(text.lstrip("+").startswith("env.path=") for text in overrides):
        raise InputError("bars takes the place of env.path: give only one of them")
    mark = 0
    for symbol, frame in frames.items():
        mark = zlib.crc32(repr((str(symbol), list(map(str, frame.columns)))).encode(), mark)
        texts = {name: str for name, kind in frame.dtypes.items() if kind == object}  # noqa: E721
        rows = pd.util.hash_pandas_object(frame.astype(texts) if texts else frame)
        mark = zlib.crc32(rows.to_numpy().tobytes(), mark)
    return [*overrides, f"env.path={quoted(f'{IN_MEMORY}{mark:08x}')}"]


def chooses(overrides: list[str], *keys: str) -> bool:
    return any(text.lstrip("+").partition("=")[0] in keys for text in overrides)
