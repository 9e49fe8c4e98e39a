"""The calendar for a file: found from its rows and the settings, or stored and fitted to it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data._exchanges import usual_hours
from vwap_exp.data._seasons import exchange_clock, in_season, on_exchange
from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.clock import Clock, find_clock
from vwap_exp.data.options import (
    DAY,
    DateLike,
    parse_bar,
    parse_date,
    parse_hours,
)
from vwap_exp.data.rows import read_rows
from vwap_exp.data.slots import _find_calendar
from vwap_exp.errors import InputError


def between(bars: pd.DataFrame, first: np.datetime64, last: np.datetime64) -> pd.DataFrame:
    """The rows of a period by their own dates, which is near enough for finding the hours."""
    dates = bars["time"].dt.tz_localize(None).to_numpy().astype("datetime64[D]")
    chosen = (first <= dates) & (dates <= last)
    if not chosen.any():
        raise InputError(
            f"the file runs from {dates[0]} to {dates[-1]}, and has no row between env.start and "
            "env.end: choose dates that it covers"
        )
    return bars[chosen]


def infer_calendar(
    bars: pd.DataFrame,
    hours: str | list[str] | None,
    timezone: str | None,
    bar: str | None,
    exchange: str | None,
    auctions: bool,
    before: DateLike | None,
) -> Calendar:
    given = [] if hours is None else parse_hours(hours)
    length = None if bar is None else parse_bar(bar)
    if exchange:
        clock = exchange_clock(exchange, bars, timezone)
    else:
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
    official = exchange and not given and usual_hours(exchange, _dates(rows.time))
    calendar = _find_calendar(
        rows, clock, official or given, length, auctions=auctions, official=bool(official)
    )
    return replace(calendar, exchange=exchange)


def stored_calendar(
    calendar: Calendar,
    bars: pd.DataFrame,
    timezone: str | None,
    exchange: str | None,
    notes: list[str],
) -> Calendar:
    """With whatever the settings and the file know that it did not."""
    if calendar.exchange:
        clock = exchange_clock(calendar.exchange, bars, timezone, calendar.clock)
        return replace(calendar, clock=clock)
    if exchange:
        clock = exchange_clock(exchange, bars, timezone)
        return replace(on_exchange(calendar, clock, bars), exchange=exchange)
    if calendar.timezone is None and timezone is not None:
        calendar = replace(calendar, clock=find_clock(bars["time"], [], timezone))
    return in_season(calendar, bars, timezone, notes)


def _dates(moments: NDArray[np.int64]) -> Dates:
    return np.unique(moments // DAY).astype("datetime64[D]")


def clock_note(clock: Clock) -> str:
    if clock._is_fixed:
        return (
            "The file does not show if the exchange changes its clocks: "
            "env.exchange or env.timezone says so."
        )
    return "If the exchange keeps another clock, name its zone with env.timezone."
