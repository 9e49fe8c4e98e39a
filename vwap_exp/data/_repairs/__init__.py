"""What is mended in a series once its cells are read, in order. Each repair adds its own note.

What needs the trading day is found later: splits in `_splits`, and short days in `short_days`.
"""

import pandas as pd

from vwap_exp.data._repairs import nights, order, repeats, signs, volumes
from vwap_exp.data._repairs.known import Known
from vwap_exp.data.reading._parts import Options, Part
from vwap_exp.data.reading.columns import VALUES

REPAIRS = (
    signs.signed_prices,
    signs.signed_sizes,
    order.newest_first,
    order.nights_in_sequence,
    order.disorder,
    repeats.overlapping_contracts,
    nights.sorted_nights,
    repeats.repeated_bars,
    volumes.running_totals,
    volumes.money,
)


def repaired(part: Part, options: Options) -> pd.DataFrame:
    """The bars in the form that `read_bars` gives."""
    bars = part.bars.reset_index(drop=True)
    known = Known(
        list(part.notes), part.barred, options.volume or ("money" if part.money else None)
    )
    for repair in REPAIRS:
        bars = repair(bars, known)
    bars = bars.filter(["time", *VALUES]).reset_index(drop=True)
    bars.attrs = {"notes": list(dict.fromkeys(known.notes))}
    if part.offsets:
        bars.attrs["utc_offsets"] = part.offsets
    return bars
