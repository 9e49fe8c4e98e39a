"""A file's rows on the exchange's clock, and the length of time that one row covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from vwap_exp.data._repairs.known import Known
from vwap_exp.data._repairs.repeats import repeated_bars
from vwap_exp.data._steps import bar_length, commonest
from vwap_exp.data.clock import Clock
from vwap_exp.data.options import DAY, HOUR, MINUTE


@dataclass(frozen=True)
class Rows:
    """Bars or single trades, oldest first. Every array is [rows]."""

    time: NDArray[np.int64]  # seconds since 1970 on the exchange's clock
    open: NDArray[np.float64]  # NaN where the file has none
    close: NDArray[np.float64]
    volume: NDArray[np.float64]
    step: int  # the file's own bar length; 0 for single trades
    notes: tuple[str, ...]
    high: NDArray[np.float64] | None = None
    low: NDArray[np.float64] | None = None
    price: NDArray[np.float64] | None = None  # at which the row's volume traded; None: its close

    @property
    def daily(self) -> bool:
        """Whether the rows are a day or more apart."""
        gaps = np.diff(np.unique(self.time))
        return len(gaps) > 0 and bool(np.mean(gaps >= DAY - HOUR) > 0.9)


def read_rows(bars: pd.DataFrame, clock: Clock) -> Rows:
    """Put what `read_bars` gives on the exchange's clock."""
    notes: list[str] = []
    bars = repeated_bars(bars, Known(notes, barred="open" in bars))  # as frames joined by hand have
    time = clock.read(bars["time"])
    step = bar_length(time)
    if step >= MINUTE and (time % MINUTE == MINUTE - 1).all():
        time = time + 1  # 09:34:59 is the end of the bar to 09:35
    # Some vendors write a price of 0 where nothing traded.
    blank = (bars["close"] == 0) & (bars["volume"] == 0)
    close = bars["close"].mask(blank).ffill().bfill()
    unknown = close * np.nan if step else close
    opens, high, low = (bars.get(name, unknown).mask(blank) for name in ("open", "high", "low"))
    price = bars.get("bar_price", close).mask(blank, close)
    order = np.argsort(time, kind="stable")  # an hour repeats when the clocks go back
    values = [
        np.asarray(column, float)[order]
        for column in (opens, close, bars["volume"], high, low, price)
    ]
    return Rows(time[order], values[0], values[1], values[2], step, tuple(notes), *values[3:])


def most_common(values: ArrayLike) -> int:
    return commonest(values)
