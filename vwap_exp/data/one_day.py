"""One day on a known calendar, whether it is over, in progress or still to come."""

from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data._cut import Cut, cut_days
from vwap_exp.data._splits import Splits
from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.grid import _BAR_PRICES, _fill_unknown, _unknown
from vwap_exp.data.options import DateLike, parse_date
from vwap_exp.errors import InputError


@dataclass(frozen=True, eq=False)
class Day:
    date: np.datetime64
    times: Dates  # [bars]: all of the day's stamps
    close: NDArray[np.float64]  # [completed]
    volume: NDArray[np.float64]  # [completed]
    open: float  # the last earlier close until the first bar has begun
    _: KW_ONLY
    # [completed], as in `TradingDays`.
    bar_price: NDArray[np.float64] = field(default_factory=_unknown)
    bar_open: NDArray[np.float64] = field(default_factory=_unknown)
    high: NDArray[np.float64] = field(default_factory=_unknown)
    low: NDArray[np.float64] = field(default_factory=_unknown)
    split: float = 1.0  # as in `TradingDays`, but not applied: a day is in its own shares
    closes: int = -1  # how many bars begin before a named exchange closes that day; else all

    def __post_init__(self) -> None:
        _fill_unknown(self)
        if self.closes < 0:
            object.__setattr__(self, "closes", len(self.times))

    @property
    def completed(self) -> int:
        """How many bars ended by the end of the file's last row."""
        return len(self.volume)

    @classmethod
    def _of(cls, cut: Cut, date: DateLike | None = None) -> Self:
        grid, calendar = cut.grid, cut.calendar
        traded = grid.dates[grid.present.any(axis=1)]
        if len(traded) == 0 and date is None:
            raise InputError(
                f"the file has no bar in the hours {calendar.hours}: "
                "check that it is of this market"
            )
        day = traded[-1] if date is None else parse_date("day", date)
        dates = np.array([day])
        completed = int((calendar.edges(dates, "end") <= grid.until).sum())
        if completed == len(calendar) and day not in traded:
            raise InputError(
                f"day={day} has no bar in the hours {calendar.hours}: the file runs from "
                f"{grid.dates[0]} to {grid.dates[-1]}; choose one of its days, or a later one"
            )
        at = max(int(np.searchsorted(grid.dates, day, side="right")) - 1, 0)
        closes = int(np.flatnonzero(calendar._open_slots(dates)[0]).max(initial=-1)) + 1
        make = partial(
            cls, day, calendar.times(dates)[0], split=float(cut.split[at]), closes=closes
        )
        if day not in grid.dates:
            return make(np.full(completed, cut.last), np.zeros(completed), cut.last)
        close, volume = grid.close[at, :completed], grid.volume[at, :completed]
        prices = {name: getattr(grid, name)[at, :completed] for name in _BAR_PRICES}
        return make(close, volume, float(grid.open[at]), **prices)


def one_day(
    bars: pd.DataFrame,
    calendar: Calendar,
    date: DateLike | None = None,
    *,
    bar_price: str | None = None,
    splits: Splits = None,
) -> Day:
    """The day of `date`, in its own shares; by default the last that has a bar in the hours.

    A date after the file's end gives a day with no completed bar.
    """
    return Day._of(cut_days(bars, calendar=calendar, bar_price=bar_price, splits=splits), date)
