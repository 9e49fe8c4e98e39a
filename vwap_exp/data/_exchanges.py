"""What `exchange_calendars` knows of a named exchange: its zone, hours, holidays and half days."""

from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data.options import DAY, Span
from vwap_exp.errors import InputError

Dates = NDArray[np.datetime64]


class Sessions(NamedTuple):
    """Seconds from each date's midnight on the exchange's clock. All are NaN on a holiday."""

    opens: NDArray[np.float64]
    pauses: NDArray[np.float64]  # NaN with no break, as is the next
    resumes: NDArray[np.float64]
    closes: NDArray[np.float64]
    late: NDArray[np.bool_]  # a special opening
    early: NDArray[np.bool_]  # a half day
    known: NDArray[np.bool_]  # whether the library's record reaches the date


def exchange_name(name: object) -> str:
    """The code of the exchange that a code or an alias, such as nyse, names."""
    import exchange_calendars  # Slow to load, and few need it.

    names = {known.upper(): known for known in exchange_calendars.get_calendar_names()}
    if (found := names.get(str(name).strip().upper())) is None:
        close = get_close_matches(str(name).upper(), names, n=3)
        raise InputError(
            f"env.exchange={name} is not one that exchange_calendars knows: give its ISO code, "
            f"such as {', '.join(close) or 'XNYS'}"
        )
    return exchange_calendars.resolve_alias(found)


def exchange_zone(name: str) -> str:
    return str(_any_year(name).tz)


def sessions(name: str, dates: Dates) -> Sessions:
    days = pd.DatetimeIndex(dates.astype("datetime64[ns]"))
    # Whole decades, so that the symbols of a panel share one record.
    schedule, first, last = _schedule(
        name, days.min().year // 10 * 10, days.max().year // 10 * 10 + 9
    )
    opens, pauses, resumes, closes, late, early = schedule.reindex(days).to_numpy(float).T
    known = np.asarray((first <= days) & (days <= last))
    return Sessions(opens, pauses, resumes, closes, late == 1, early == 1, known)


def usual_hours(name: str, dates: Dates) -> list[Span]:
    """The commonest hours of the latest of these dates. Empty if the exchange had none."""
    times = np.array(sessions(name, dates)[:4]).T
    recent = [
        tuple(day[~np.isnan(day)].astype(int).tolist()) for day in times if not np.isnan(day[0])
    ][-20:]
    edges = max(reversed(recent), key=recent.count, default=())
    return [
        (opens % DAY, opens % DAY + closes - opens)
        for opens, closes in zip(edges[::2], edges[1::2], strict=True)
    ]


@lru_cache(maxsize=16)
def _any_year(name: str) -> Any:
    """A calendar of one year, for what does not change: its zone, and how far its record goes."""
    import exchange_calendars

    return exchange_calendars.get_calendar(name, start="2022-01-01", end="2022-12-31")


@lru_cache(maxsize=16)
def _schedule(name: str, since: int, until: int) -> tuple[pd.DataFrame, pd.Timestamp, pd.Timestamp]:
    kind = type(_any_year(name))
    first, last = pd.Timestamp(since, 1, 1), pd.Timestamp(until, 12, 31)
    first, last = max(first, kind.bound_min() or first), min(last, kind.bound_max() or last)
    if first >= last:
        return pd.DataFrame(index=pd.DatetimeIndex([]), columns=range(6), dtype=float), first, last
    calendar = kind(start=first, end=last)
    times = calendar.schedule[["open", "break_start", "break_end", "close"]]
    schedule = times.apply(
        lambda utc: (
            utc.dt.tz_convert(calendar.tz).dt.tz_localize(None) - utc.index
        ).dt.total_seconds()
    )
    special = {"late": calendar.late_opens, "early": calendar.early_closes}
    return (
        schedule.assign(**{k: times.index.isin(dates) for k, dates in special.items()}),
        first,
        last,
    )
