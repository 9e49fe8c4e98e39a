"""A series of bars cut into days: every date of it, in its own shares, on one calendar."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.checks import check_choice, check_switch
from vwap_exp.data._calendars import between, clock_note, infer_calendar, stored_calendar
from vwap_exp.data._exchanges import exchange_name
from vwap_exp.data._prices import traded_prices
from vwap_exp.data._splits import Splits, follow_splits
from vwap_exp.data.calendar import Calendar, join_spans, weekday
from vwap_exp.data.grid import Grid, lay_out
from vwap_exp.data.options import (
    DAY,
    MINUTE,
    DateLike,
    format_hours,
    parse_date,
)
from vwap_exp.data.rows import Rows, read_rows
from vwap_exp.data.short_days import _why_closed, why_short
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
        is_open = self.calendar._open_slots(grid.dates)[:, regular]
        return [
            _why_closed(is_open[day])
            or why_short(present[day], volume[day], extended=extended[day], to_come=to_come[day])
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
    auctions: bool | None = None,
    bar_price: str | None = None,
    splits: Splits = None,
    hours_before: DateLike | None = None,
) -> Cut:
    """The arguments are those of `trading_days`."""
    if bars.empty:
        raise InputError("the file has no rows: export it again")
    check_choice("env.bar_price", "auto" if bar_price is None else bar_price, ("auto", "close"))
    check_switch("env.auctions", auctions is None or auctions)
    first = parse_date("env.start", "1700-01-01" if start is None else start)
    last = parse_date("env.end", "2200-01-01" if end is None else end)
    if first > last:
        raise InputError(f"env.start={start} is after env.end={end}: swap them")
    notes = list(bars.attrs.get("notes", ()))
    exchange = None if exchange is None else exchange_name(exchange)
    if calendar is None:
        period = between(bars, first, last)
        calendar = infer_calendar(
            period, hours, timezone, bar, exchange, auctions is not False, hours_before
        )
    else:
        calendar = stored_calendar(calendar, bars, timezone, exchange, notes)

    if bar_price == "close":
        rows, priced = replace(read_rows(bars, calendar.clock), price=None), ""
    else:
        prices, priced = traded_prices(bars)
        rows = read_rows(bars.assign(bar_price=prices), calendar.clock)
    grid = lay_out(rows, calendar)
    wanted = (first <= grid.dates) & (grid.dates <= last)
    notes += [*rows.notes, *_outside(rows, grid, wanted, calendar)]
    if timezone is None and calendar.exchange is None and calendar.timezone is not None:
        notes.append(clock_note(calendar.clock))
    grid, split = follow_splits(grid, wanted, splits, notes)
    return Cut(
        calendar, grid, wanted, split, not rows.step, float(rows.close[-1]), priced, tuple(notes)
    )


def _weekend_spill(grid: Grid, calendar: Calendar) -> NDArray[np.bool_]:
    """Dates such as Sundays that every week have some rows outside the hours, and are no days."""
    weekdays = weekday(grid.dates)
    counts = np.bincount(weekdays)
    weekly = counts[weekdays] > counts.max() / 2
    return weekly & ~np.isin(weekdays, calendar.weekdays) & ~grid.present.any(axis=1)


def _outside(rows: Rows, grid: Grid, wanted: NDArray[np.bool_], calendar: Calendar) -> list[str]:
    """Name what the hours leave out of the wanted days."""
    step, at_end = rows.step or MINUTE, calendar.stamp == "end" and rows.step > 0
    dates, slots = calendar.place(rows.time - at_end)
    out = (slots < 0) & wanted[np.searchsorted(grid.dates, dates)]
    if not out.any():
        return []
    starts = (rows.time[out] - step * at_end if rows.step else rows.time[out] // step * step) % DAY
    bars = pd.Series(rows.volume[out]).groupby(starts).agg(["sum", "size"])
    notes, volume = [], grid.volume[wanted]

    def spans(starts: pd.Index) -> str:
        joined = join_spans([(start, start + step) for start in starts])
        return format_hours(joined[:4]) + ", ..." * (len(joined) > 4)

    if outside := bars["sum"].sum():
        share = outside / (outside + volume.sum())
        notes.append(f"Outside these hours: {share:.2%} of the volume. env.hours sets others.")
    typical = np.median(volume.sum(axis=0)) * step / calendar.bar
    if len(busy := bars.index[(bars["sum"] > typical) & (bars["size"] > len(volume) / 2)]):
        notes.append(f"Left out though busy: {spans(busy)}.")
    if len(idle := bars.index[(bars["sum"] == 0) & (bars["size"] > len(volume) / 2)]):
        notes.append(f"Left out, as these bars never have volume: {spans(idle)}.")
    return notes
