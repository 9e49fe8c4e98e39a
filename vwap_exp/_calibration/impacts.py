"""The two impacts, from a user's fills laid over the bars in which they traded."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vwap_exp.data.days import TradingDays
from vwap_exp.errors import InputError
from vwap_exp.market.impact import estimate_permanent_impact, estimate_temporary_impact
from vwap_exp.market.parameters import Array

FEWEST_BARS = 10


@dataclass(frozen=True)
class Estimate:
    value: float  # noise can make it negative
    error: float  # its standard error


@dataclass(frozen=True)
class ImpactFit:
    permanent: Estimate
    temporary: Estimate
    fills_used: int
    fills_outside: int  # of the hours, or of the full days


def fit_impacts(days: TradingDays, fills: pd.DataFrame) -> ImpactFit:
    """`fills` is what `read_fills` gives. A bar's fills count as one step's trade."""
    sold, proceeds, used = _by_bar(days, fills)
    dt = 1 / sold.shape[1]
    speed = sold / dt
    traded = np.abs(sold) > 1e-9 * np.abs(sold).max()  # a buy and a sale may cancel
    # The move into a day's first close holds the overnight gap, so that bar is left out of b.
    later = traded[:, 1:]
    if later.sum() < FEWEST_BARS:
        raise InputError(
            f"the fills fall in {later.sum()} usable bars, and the impacts need {FEWEST_BARS}. "
            f"They run from {fills['time'].min()} to {fills['time'].max()}, and the bars from "
            f"{days.times[0, 0]} to {days.times[-1, -1]} ({days.calendar.clock.describe()}): "
            "check that the dates and the clocks agree"
        )
    moves, moved_by = np.diff(days.close)[later], speed[:, 1:][later]
    close, fill_price, speed = days.close[traded], proceeds[traded] / sold[traded], speed[traded]
    permanent = estimate_permanent_impact(moves, moved_by, dt)
    temporary = estimate_temporary_impact(close, fill_price, speed)
    return ImpactFit(
        permanent=_with_error(permanent, -moves, moved_by * dt),
        temporary=_with_error(temporary, close - fill_price, speed),
        fills_used=used,
        fills_outside=len(fills) - used,
    )


def _by_bar(days: TradingDays, fills: pd.DataFrame) -> tuple[Array, Array, int]:
    """Shares sold and money received, as [days, bars], and the number of fills in them.

    A fill is in the shares of its own day, and the result in those of `days`.
    """
    calendar = days.calendar
    # A fill that bears a bar's own stamp belongs to that bar, whichever end that is.
    dates, slots = calendar.place(calendar.clock.read(fills["time"]) - (calendar.stamp == "end"))
    inside = np.isin(dates, days.dates) & (slots >= 0)
    cells = (np.searchsorted(days.dates, dates[inside]), slots[inside])
    sold, proceeds = np.zeros_like(days.close), np.zeros_like(days.close)
    np.add.at(sold, cells, fills["sold"].to_numpy()[inside])
    np.add.at(proceeds, cells, (fills["sold"] * fills["price"]).to_numpy()[inside])
    return sold / days.split[:, None], proceeds, int(inside.sum())


def _with_error(slope: float, effect: Array, cause: Array) -> Estimate:
    """White's standard error of a slope through the origin: busy bars are also the noisy ones."""
    residual = effect - slope * cause
    return Estimate(slope, float(np.linalg.norm(residual * cause) / (cause @ cause)))
