"""From a file's rows to full trading days of equal length, and their split in time."""

import math
from collections import defaultdict
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.checks import check_number
from vwap_exp.data._cut import Cut, cut_days
from vwap_exp.data._keys import READER_KEYS
from vwap_exp.data._splits import Splits
from vwap_exp.data._symbols import Sources
from vwap_exp.data.bars import read_bars
from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.grid import _BAR_PRICES, _fill_unknown, _unknown
from vwap_exp.data.options import DateLike
from vwap_exp.errors import InputError

FEWEST_DAYS = 10
_DATES_NAMED = 40  # for each reason; `left_out` has them all


class LeftOut(NamedTuple):
    date: np.datetime64
    reason: str


@dataclass(frozen=True, eq=False)
class TradingDays:
    """Full days, oldest first. A slice keeps the whole file's `left_out` and `notes`.

    Prices and volumes run on across a split, in the shares of the first day. See `recorded`.
    """

    dates: Dates  # [days]
    times: Dates  # [days, bars]: the exchange's clock, stamped as the file stamps them
    close: NDArray[np.float64]  # [days, bars]: an absent bar carries the last close
    volume: NDArray[np.float64]  # [days, bars]: an absent bar has 0
    open: NDArray[np.float64]  # [days]: the first bar's open, or else the last earlier close
    calendar: Calendar
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    _: KW_ONLY
    # [days, bars]: the price at which each bar's volume traded. An absent bar has its close.
    bar_price: NDArray[np.float64] = field(default_factory=_unknown)
    # [days, bars]: NaN where the file has none, and in an absent bar.
    bar_open: NDArray[np.float64] = field(default_factory=_unknown)
    high: NDArray[np.float64] = field(default_factory=_unknown)
    low: NDArray[np.float64] = field(default_factory=_unknown)
    # [days]: what one of these shares had become, such as 10 after a 10-for-1 split.
    split: NDArray[np.float64] = field(default_factory=_unknown)
    _priced: str = ""  # where `bar_price` comes from, unless it is the close

    def __post_init__(self) -> None:
        _fill_unknown(self)
        if self.split.shape != np.shape(self.dates):
            object.__setattr__(self, "split", np.ones(len(self.dates)))

    @classmethod
    def _of(cls, cut: Cut) -> Self:
        grid, calendar = cut.grid, cut.calendar
        reasons = cut.reasons()
        left_out = (
            LeftOut(date, why) for date, why in zip(grid.dates, reasons, strict=True) if why
        )
        days = cls(
            grid.dates,
            calendar.times(grid.dates),
            grid.close,
            grid.volume,
            grid.open,
            calendar,
            tuple(left_out),
            cut.notes,
            _priced=cut.priced,
            **{name: getattr(grid, name) for name in _BAR_PRICES},
        )
        full = np.array([reason is None for reason in reasons])
        return days[full]._in_shares(cut.split[full])

    def recorded(self) -> Self:
        """Each day in its own shares and prices, as orders, limits and fills are."""
        return self._in_shares(np.ones(len(self)))

    def _in_shares(self, split: NDArray[np.float64]) -> Self:
        if np.array_equal(split, self.split):
            return self
        factor = split / self.split
        prices = {name: getattr(self, name) * factor[:, None] for name in ("close", *_BAR_PRICES)}
        volume, opens = self.volume / factor[:, None], self.open * factor
        return replace(self, volume=volume, open=opens, split=split, **prices)

    def __len__(self) -> int:
        return len(self.dates)

    def __getitem__(self, days: slice | NDArray[Any]) -> Self:
        """The days that a slice, a mask or an array of positions selects."""
        arrays = ("dates", "times", "close", "volume", "open", "split", *_BAR_PRICES)
        return replace(self, **{name: getattr(self, name)[days] for name in arrays})

    def describe(self) -> str:
        """What was found and what was left out, in a few lines."""
        period = f", {self.dates[0]} to {self.dates[-1]}" if len(self) else ""
        lines = [
            f"Hours: {self.calendar.describe()}.",
            f"Full days: {len(self):,}{period}. Left out: {len(self.left_out):,}.",
        ]
        by_reason = defaultdict(list)
        for date, reason in self.left_out:
            by_reason[reason].append(str(date))
        for reason, dates in by_reason.items():
            named = dates
            if len(dates) > _DATES_NAMED:
                named = [*dates[: _DATES_NAMED // 2], "...", *dates[-_DATES_NAMED // 2 :]]
            lines.append(f"  {reason} ({len(dates):,}): {', '.join(named)}")
        if self._priced:
            lines.append(f"A bar's price is {self._priced}. env.bar_price=close takes its close.")
        return "\n".join([*lines, *self.notes])


class Split(NamedTuple):
    train: TradingDays
    validation: TradingDays
    test: TradingDays


def load_days(path: Sources, **options: Any) -> TradingDays:
    """`trading_days` of a file or a DataFrame. It takes the options of `read_bars` too."""
    bars = read_bars(path, **{key: options.pop(key) for key in READER_KEYS if key in options})
    return trading_days(bars, **options)


def trading_days(
    bars: pd.DataFrame,
    *,
    start: DateLike | None = None,
    end: DateLike | None = None,
    hours: str | list[str] | None = None,
    timezone: str | None = None,
    bar: str | None = None,
    calendar: Calendar | None = None,
    exchange: str | None = None,
    auctions: bool | None = None,
    bar_price: str | None = None,
    splits: Splits = None,
    hours_before: DateLike | None = None,
) -> TradingDays:
    """The full days of what `read_bars` gives, from `start` to `end`, both included. May be empty.

    Whatever `hours`, `timezone`, `bar` and `exchange` leave open is found from the file: from its
    rows before the date `hours_before`, if that is given. A `calendar` settles all four; `timezone`
    and `exchange` then only add what it does not know. conf/env/shared/bar_file.yaml has the rest.
    """
    cut = cut_days(
        bars,
        start=start,
        end=end,
        hours=hours,
        timezone=timezone,
        bar=bar,
        calendar=calendar,
        exchange=exchange,
        auctions=auctions,
        bar_price=bar_price,
        splits=splits,
        hours_before=hours_before,
    )
    return TradingDays._of(cut)


def split_days(days: TradingDays, test_fraction: float) -> Split:
    """The latest `test_fraction` of the days test, and the latest fifth of the rest validate."""
    check_number("env.test_fraction", test_fraction, above=0, most=1)
    if len(days) < FEWEST_DAYS:
        raise InputError(
            f"training needs at least {FEWEST_DAYS} full trading days, and there are {len(days)}: "
            f"use a longer file, or check env.start, env.end and env.hours.\n{days.describe()}"
        )
    test = len(days) - math.ceil(test_fraction * len(days) * (1 - 1e-12))
    if test < 4:
        raise InputError(
            f"env.test_fraction={test_fraction} leaves {test} of {len(days)} days to learn from, "
            "and 4 are needed: lower it"
        )
    validation = test - round(test / 5)
    return Split(days[:validation], days[validation:test], days[test:])
