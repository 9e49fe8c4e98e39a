"""Rows that share a time: other contracts, copies, revisions, and the hour that comes twice."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data._repairs.known import Known
from vwap_exp.data._steps import bar_length
from vwap_exp.data.options import DAY, HOUR
from vwap_exp.data.reading.table import listing
from vwap_exp.errors import InputError

_MOST = 0.2  # of the rows. Where more share a time, they are trades or several instruments.


def overlapping_contracts(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """On each day on which contracts trade side by side, keep the one with the most volume."""
    if "contract" not in bars:
        return bars
    moments = bars["time"].to_numpy("datetime64[s]").astype(np.int64)
    days = pd.Series((moments - _turn(moments)) // DAY, bars.index)
    spans = bars.groupby([days, "contract"]).agg(
        first=("time", "min"), last=("time", "max"), volume=("volume", "sum")
    )
    spans = spans.rename_axis(["day", "contract"]).reset_index().sort_values(["day", "first"])
    overlaps = spans["first"] <= spans.groupby("day")["last"].shift()
    overlaps &= (spans["last"] > spans["first"]).groupby(spans["day"]).transform("any")
    rivals = spans[spans["day"].isin(spans["day"][overlaps])]
    if rivals.empty:
        return bars
    busiest = rivals.loc[rivals.groupby("day")["volume"].idxmax()].set_index("day")["contract"]
    others = days.isin(busiest.index) & (bars["contract"] != days.map(busiest))
    known.notes.append(
        f"Contracts overlap on {len(busiest):,} days. Kept each day's busiest, and left out "
        f"{others.sum():,} rows of {listing(list(bars['contract'][others].unique()), 5)}."
    )
    return bars[~others]


def _turn(moments: NDArray[np.int64]) -> int:
    """When a trading day begins: with an evening session, or after the longest pause."""
    clocks = np.unique(moments % DAY)
    pauses = np.diff(clocks, prepend=clocks[-1] - DAY)
    evening = (clocks >= 15 * HOUR) & (pauses >= HOUR) & (pauses > 1.5 * np.median(pauses))
    return int(clocks[(pauses + DAY * evening).argmax()])


def repeated_bars(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """A copy counts once, and of a revised bar the later row. Equal single trades are real."""
    moments = bars["time"].to_numpy("datetime64[us]")
    if (moments[1:] > moments[:-1]).all() or not (repeats := bars["time"].duplicated()).any():
        return bars
    if not known.barred and repeats.mean() >= _MOST:
        return bars
    if not bar_length(moments.astype("datetime64[s]").astype(np.int64)):
        if "open" in bars:  # Bars of so many trades, or of a second or two.
            _note(known, f"Kept {repeats.sum():,} bars that repeat a time", bars[repeats])
        return bars
    if (copies := bars.duplicated() & ~_second_hour(bars)).any():
        known.notes.append(f"{copies.sum():,} rows repeat an earlier row and were counted once.")
        bars = bars[~copies]
    earlier = bars["time"].duplicated(keep="last") & ~_second_hour(bars)
    if not known.barred or not earlier.any():
        return bars
    _refuse_instruments(bars, earlier)
    _note(known, f"Kept the later row of {earlier.sum():,} bars that were revised", bars[earlier])
    return bars[~earlier]


def _second_hour(bars: pd.DataFrame) -> pd.Series:
    """Rows of an autumn weekend's night, when a clock with no zone may show one hour twice."""
    times = bars["time"].dt
    if times.tz is not None or "open" not in bars:
        return pd.Series(False, bars.index)
    night = (times.day_of_week == 6) & (times.hour < 4) & times.month.isin([3, 4, 10, 11])
    opens = bars["open"].where(night).groupby(bars["time"]).transform("nunique")
    return night & (opens > 1)


def _refuse_instruments(bars: pd.DataFrame, earlier: pd.Series) -> None:
    """A revised bar keeps its open, and stays near its close."""
    shared = bars[bars["time"].isin(bars["time"][earlier])]
    prices = shared.get("open", shared["close"]).groupby(shared["time"])
    spread = (prices.max() - prices.min()) / prices.max().abs()
    differs = spread > (0 if "open" in bars else 0.02)
    if (spread > 0.1).any() or differs.sum() > max(_MOST * bars["time"].nunique(), 2):
        raise InputError(
            f"bars of different prices overlap at {differs.sum():,} times, such as "
            f"{spread.idxmax()}, as those of several symbols or contracts do. Name the column that "
            "tells them apart, like env.columns='{symbol:7}', or export one"
        )


def _note(known: Known, what: str, rows: pd.DataFrame) -> None:
    known.notes.append(f"{what}, from {rows['time'].iloc[0]}.")
