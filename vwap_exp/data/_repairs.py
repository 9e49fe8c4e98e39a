"""What is mended in a series once its cells are read. Each repair adds its own note."""

from dataclasses import dataclass

import pandas as pd

from vwap_exp.data._repeats import without_repeats
from vwap_exp.data.reading._parts import Options, Part
from vwap_exp.data.reading.columns import VALUES
from vwap_exp.data.reading.nights import redate_nights


@dataclass(frozen=True)
class Known:
    """What a repair knows beside the rows."""

    notes: list[str]
    barred: bool
    volume: str | None  # The option.


def repaired(part: Part, options: Options) -> pd.DataFrame:
    """The bars in the form that `read_bars` gives."""
    bars, known = (
        part.bars.reset_index(drop=True),
        Known(list(part.notes), part.barred, options.volume),
    )
    for repair in REPAIRS:
        bars = repair(bars, known)
    bars = bars.filter(["time", *VALUES]).reset_index(drop=True)
    bars.attrs = {"notes": list(dict.fromkeys(known.notes))}
    if part.offsets:
        bars.attrs["utc_offsets"] = part.offsets
    return bars


def _newest_first(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    """Sorting alone would leave the trades of one instant backwards."""
    if bars["time"].is_monotonic_increasing:
        return bars
    steps = bars["time"].diff()
    if (steps < pd.Timedelta(0)).sum() <= (steps > pd.Timedelta(0)).sum():
        return bars
    known.notes.append("Reversed the rows, which ran from newest to oldest.")
    return bars.iloc[::-1]


def _nights(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    if bars["time"].is_monotonic_increasing:
        return bars
    return bars.assign(time=redate_nights(bars["time"], known.notes))


def _disorder(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    if bars["time"].is_monotonic_increasing:
        return bars
    known.notes.append("Sorted the rows, which were not in time order.")
    return bars.sort_values("time", kind="stable")


def _repeats(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    return without_repeats(bars, known.notes, barred=known.barred)


def _running_total(bars: pd.DataFrame, known: Known) -> pd.DataFrame:
    steps = bars["volume"].head(1000).diff()
    if (steps > 0).sum() > 30 * (1 + (steps < 0).sum()):
        known.notes.append(
            "The volume almost never falls: it may be a running total, not each row's."
        )
    return bars


REPAIRS = (_newest_first, _nights, _disorder, _repeats, _running_total)
