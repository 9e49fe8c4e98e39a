"""Rows that are not in the order of their times."""

import numpy as np
import pandas as pd

from vwap_exp.data._repairs.known import Known
from vwap_exp.data.reading.nights import redate_nights


def newest_first(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """Sorting alone would leave the trades of one instant backwards."""
    if bars["time"].is_monotonic_increasing:
        return bars
    steps = bars["time"].diff()
    if (steps < pd.Timedelta(0)).sum() <= (steps > pd.Timedelta(0)).sum():
        return bars
    known.notes.append("Reversed the rows, which ran from newest to oldest.")
    if not known.barred:
        return bars.iloc[::-1]
    # Such a file does not show which of a bar's rows came later, but a bar only grows.
    return bars.iloc[np.lexsort((bars["volume"], -(steps != pd.Timedelta(0)).cumsum()))]


def nights_in_sequence(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    if bars["time"].is_monotonic_increasing:
        return bars
    return bars.assign(time=redate_nights(bars["time"], known.notes))


def disorder(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    if bars["time"].is_monotonic_increasing:
        return bars
    known.notes.append("Sorted the rows, which were not in time order.")
    return bars.sort_values("time", kind="stable")
