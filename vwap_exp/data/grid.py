"""Rows laid out as days × bars on a calendar, short days included."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.options import format_length
from vwap_exp.data.rows import Rows
from vwap_exp.errors import InputError

_BAR_PRICES = ("bar_price", "bar_open", "high", "low")


def _unknown() -> NDArray[np.float64]:
    """The default of an array that `_fill_unknown` gives its shape."""
    return np.empty(0)


def _fill_unknown(bars: Any) -> None:
    for name in _BAR_PRICES:
        if getattr(bars, name).shape != np.shape(bars.close):
            known = bars.close if name == "bar_price" else np.full(np.shape(bars.close), np.nan)
            object.__setattr__(bars, name, known)


@dataclass(frozen=True)
class Grid:
    """Every date on which the file has a row."""

    dates: Dates  # [days]
    open: NDArray[np.float64]  # [days]
    close: NDArray[np.float64]  # [days, bars]
    volume: NDArray[np.float64]  # [days, bars]
    present: NDArray[np.bool_]  # [days, bars]: the file has a row for it
    outside: NDArray[np.float64]  # [days]: volume outside the hours
    until: int  # the moment at which the file's last row ends
    _: KW_ONLY
    # [days, bars]. An absent bar has the close for its price, and NaN for the others.
    bar_price: NDArray[np.float64] = field(default_factory=_unknown)
    bar_open: NDArray[np.float64] = field(default_factory=_unknown)
    high: NDArray[np.float64] = field(default_factory=_unknown)
    low: NDArray[np.float64] = field(default_factory=_unknown)

    def __post_init__(self) -> None:
        _fill_unknown(self)


def lay_out(rows: Rows, calendar: Calendar) -> Grid:
    if rows.step > calendar.bar and len(rows.time) > len(calendar):
        raise InputError(
            f"the file has bars of {format_length(rows.step)}, but bars of "
            f"{format_length(calendar.bar)} are needed: export it with that length or a shorter one"
        )
    step = _row_length(rows, calendar)
    ends_stamped = calendar.stamp == "end" and step > 0
    moments = rows.time - ends_stamped  # a second that lies inside each row's bar
    row_dates, slots = calendar.place(moments)
    dates, days = np.unique(row_dates, return_inverse=True)
    shape = (len(dates), len(calendar))
    inside = np.flatnonzero(slots >= 0)
    cells = days[inside] * len(calendar) + slots[inside]
    volume = np.bincount(cells, rows.volume[inside], np.prod(shape)).reshape(shape).astype(float)
    present = np.bincount(cells, minlength=np.prod(shape)).reshape(shape) > 0

    # The last row before a bar's end gives its close, whether or not that row is its own.
    latest = np.searchsorted(moments, calendar.edges(dates, "end")) - 1
    first = np.searchsorted(moments, calendar.edges(dates, "start")[:, 0])
    opens = rows.open[np.minimum(first, len(moments) - 1)]
    earlier = rows.close[np.maximum(first - 1, 0)]
    close = rows.close[np.maximum(latest, 0)]
    return Grid(
        dates=dates,
        open=np.where(present[:, 0] & np.isfinite(opens), opens, earlier),
        close=close,
        volume=volume,
        present=present,
        outside=np.bincount(days, rows.volume * (slots < 0)).astype(float),
        until=int(rows.time[-1]) + (0 if ends_stamped else step),
        **_bar_prices(rows, inside, cells, close, volume),
    )


def _bar_prices(
    rows: Rows,
    inside: NDArray[np.intp],
    cells: NDArray[np.int64],
    close: NDArray[np.float64],
    volume: NDArray[np.float64],
) -> dict[str, NDArray[np.float64]]:
    """`cells` holds the flat position, in [days, bars], of each row that is `inside` the hours."""
    opens, high, low = np.full((3, close.size), np.nan)
    filled, first = np.unique(cells, return_index=True)
    opens[filled] = rows.open[inside[first]]
    if rows.high is not None and rows.low is not None:
        np.fmax.at(high, cells, rows.high[inside])
        np.fmin.at(low, cells, rows.low[inside])
    price = close.ravel()
    if rows.price is not None:  # As a distance from the close, so that an equal one stays exact.
        above = np.bincount(
            cells, (rows.price[inside] - price[cells]) * rows.volume[inside], close.size
        )
        price = price + above / np.where(volume > 0, volume, 1).ravel()
    arrays = zip(_BAR_PRICES, (price, opens, high, low), strict=True)
    return {name: values.reshape(close.shape) for name, values in arrays}


def _row_length(rows: Rows, calendar: Calendar) -> int:
    """A few rows cannot show their length. They are whole bars if they bear the bars' stamps."""
    if len(rows.time) > 2:
        return min(rows.step, calendar.bar)
    stamps = calendar.times(calendar.place(rows.time - (calendar.stamp == "end"))[0])
    return calendar.bar if np.isin(rows.time, stamps.astype(np.int64)).all() else 0
