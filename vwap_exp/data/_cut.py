"""A series of bars cut into days: every date of it, in its own shares, on one calendar."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.checks import check_choice
from vwap_exp.data._prices import traded_prices
from vwap_exp.data._splits import Splits, follow_splits
from vwap_exp.data.calendar import Calendar, weekday
from vwap_exp.data.clock import find_clock
from vwap_exp.data.grid import Grid, lay_out
from vwap_exp.data.options import MINUTE, DateLike, parse_bar, parse_date, parse_hours
from vwap_exp.data.rows import read_rows
from vwap_exp.data.short_days import why_short
from vwap_exp.data.slots import find_calendar
from vwap_exp.errors import InputError


@dataclass(frozen=True, eq=False)
class Cut:
    calendar: Calendar
    grid: Grid
    wanted: NDArray[np.bool_]  # [days]: from the start to the end
    split: NDArray[np.float64]  # [days]: what a share of the first wanted day has become
    trades: bool  # whether the rows were single trades
    last: float  # the last row's close
    priced: str  # where the bars' prices come from, unless they are the closes
    notes: tuple[str, ...]

    def reasons(self) -> list[str | None]:
        """Why each date is left out: None for a full day, and "" for one that does not count."""
        grid, regular = self.grid, slice(*self.calendar.regular)
        present, volume = grid.present[:, regular], grid.volume[:, regular]
        extended = (grid.outside > 0) | (grid.present.sum(axis=1) > present.sum(axis=1))
        # The last trade of a finished day comes some seconds before the close.
        until = grid.until + MINUTE * self.trades
        to_come = (self.calendar.edges(grid.dates, "end")[:, regular] > until).sum(axis=1)
        counts = self.wanted & ~_weekend_spill(grid, self.calendar)
        return [
            why_short(present[day], volume[day], extended=extended[day], to_come=to_come[day])
            if counts[day]
            else ""
            for day in range(len(grid.dates))
        ]


def cut_days(
    bars: pd.DataFrame,
    *,
    start: DateLike | None = None,
    end: DateLike | None = None,
    hours: str | list[str] | None = None,
    timezone: str | None = None,
    bar: str | None = None,
    calendar: Calendar | None = None,
    exchange: str | None = None,
    bar_price: str | None = None,
    splits: Splits = None,
    hours_before: DateLike | None = None,
) -> Cut:
    """The arguments are those of `trading_days`."""
    if bars.empty:
        raise InputError("the file has no rows: export it again")
    check_choice("env.bar_price", "auto" if bar_price is None else bar_price, ("auto", "close"))
    first = parse_date("env.start", "1700-01-01" if start is None else start)
    last = parse_date("env.end", "2200-01-01" if end is None else end)
    if first > last:
        raise InputError(f"env.start={start} is after env.end={end}: swap them")
    if calendar is None:
        calendar = _infer_calendar(_between(bars, first, last), hours, timezone, bar, hours_before)
    elif calendar.timezone is None and timezone is not None:
        calendar = replace(calendar, clock=find_clock(bars["time"], [], timezone))

    notes = list(bars.attrs.get("notes", ()))
    if bar_price == "close":
        rows, priced = replace(read_rows(bars, calendar.clock), price=None), ""
    else:
        prices, priced = traded_prices(bars)
        rows = read_rows(bars.assign(bar_price=prices), calendar.clock)
    grid = lay_out(rows, calendar)
    wanted = (first <= grid.dates) & (grid.dates <= last)
    notes += [*rows.notes, *_notes(grid, wanted, calendar, timezone)]
    grid, split = follow_splits(grid, wanted, splits, notes)
    return Cut(
        calendar, grid, wanted, split, not rows.step, float(rows.close[-1]), priced, tuple(notes)
    )


def _between(bars: pd.DataFrame, first: np.datetime64, last: np.datetime64) -> pd.DataFrame:
    """The rows of a period by their own dates, which is near enough for finding the hours."""
    dates = bars["time"].dt.tz_localize(None).to_numpy().astype("datetime64[D]")
    chosen = (first <= dates) & (dates <= last)
    if not chosen.any():
        raise InputError(
            f"the file runs from {dates[0]} to {dates[-1]}, and has no row between env.start and "
            "env.end: choose dates that it covers"
        )
    return bars[chosen]


def _infer_calendar(
    bars: pd.DataFrame,
    hours: str | list[str] | None,
    timezone: str | None,
    bar: str | None,
    before: DateLike | None,
) -> Calendar:
    given = [] if hours is None else parse_hours(hours)
    length = None if bar is None else parse_bar(bar)
    clock = find_clock(bars["time"], bars.attrs.get("utc_offsets", []), timezone)
    if before is not None:
        dates = clock.read(bars["time"]).astype("datetime64[s]").astype("datetime64[D]")
        bars = bars[dates < max(parse_date("hours_before", before), dates[0] + 1)]
    rows = read_rows(bars, clock)
    if rows.daily:
        raise InputError(
            "the file has daily or longer bars, and an order is scheduled within a day: "
            "export intraday bars, such as five-minute ones, or single trades"
        )
    if not rows.volume.any():
        raise InputError("every volume in the file is 0, so it has no VWAP: export traded volume")
    return find_calendar(rows, clock, given, length)


def _weekend_spill(grid: Grid, calendar: Calendar) -> NDArray[np.bool_]:
    """Dates such as Sundays that every week have some rows outside the hours, and are no days."""
    weekdays = weekday(grid.dates)
    counts = np.bincount(weekdays)
    weekly = counts[weekdays] > counts.max() / 2
    return weekly & ~np.isin(weekdays, calendar.weekdays) & ~grid.present.any(axis=1)


def _notes(
    grid: Grid, wanted: NDArray[np.bool_], calendar: Calendar, timezone: str | None
) -> list[str]:
    notes = []
    if outside := grid.outside[wanted].sum():
        share = outside / (outside + grid.volume[wanted].sum())
        notes.append(f"Outside these hours: {share:.2%} of the volume. env.hours sets others.")
    if timezone is None and calendar.timezone is not None:
        notes.append("If the exchange keeps another clock, name its zone with env.timezone.")
    return notes
