"""The market that an order expects, for weighing its impact before the day begins."""

import numpy as np

from vwap_exp.data.calendar import Dates
from vwap_exp.data.days import TradingDays
from vwap_exp.market.parameters import Array

_DAYS = 20


def usual_day(days: TradingDays, dates: Dates) -> tuple[Array, Array]:
    """For each date, the last earlier close and the mean volume of the 20 days before; or 0."""
    earlier = np.searchsorted(days.dates, dates)
    since = np.maximum(earlier - _DAYS, 0)
    total = np.append(0.0, days.volume.sum(1).cumsum())
    volume = (total[earlier] - total[since]) / np.maximum(earlier - since, 1)
    return np.append(0.0, days.close[:, -1])[earlier], volume


def usual_silence(days: TradingDays, dates: Dates) -> Array:
    """For each date, the most empty bars in a row that are no halt.

    That is one, and twice the longest silence of a median day among the 20 before.
    """
    bars = np.arange(1, days.volume.shape[1] + 1)
    longest = (bars - np.maximum.accumulate(bars * (days.volume > 0), axis=1)).max(1)
    earlier = np.searchsorted(days.dates, dates)
    return 1 + 2 * np.array([np.median(longest[:at][-_DAYS:]) if at else 0.0 for at in earlier])
