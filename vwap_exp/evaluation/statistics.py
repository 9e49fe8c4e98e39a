"""Summaries of a backtest's days, and how sure a difference from the static curve is."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

RESAMPLES = 2000
WORST_DAYS = 3


class Difference(NamedTuple):
    """With the ends of its 95% interval."""

    value: float
    low: float
    high: float


def root_mean_square(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def summarise(days: pd.DataFrame) -> dict[str, float]:
    """One policy's figures, from `Backtest.by_day`."""
    return {str(key): float(value) for key, value in _by_symbol(days).iloc[0].items()}


def rms_difference(ours: ArrayLike, theirs: ArrayLike, rng: np.random.Generator) -> Difference:
    """Our root mean square less theirs, with a paired bootstrap over days.

    Days are drawn in runs, because neighbours resemble each other.
    """
    tables = (pd.DataFrame({"value": np.asarray(each)}) for each in (ours, theirs))
    first, second = (each.assign(date=each.index) for each in tables)
    return _against(first, second, "value", rng)[0]


def _by_symbol(days: pd.DataFrame) -> pd.DataFrame:
    """One policy's figures, with a row for each symbol."""
    squares = days.assign(gap=days["gap"] ** 2, square=days["slippage_bp"] ** 2)
    groups = squares.groupby(_symbols(days), sort=False, observed=True)
    means = groups[["gap", "square", "slippage_bp", "fill_rate"]].mean()
    figures = {
        "gap": means["gap"] ** 0.5,
        "slippage_rmse_bp": means["square"] ** 0.5,
        "slippage_mean_bp": means["slippage_bp"],
        "slippage_worst_bp": groups["slippage_bp"].max(),
        "fill_rate": means["fill_rate"],
    }
    return pd.DataFrame(figures)


def _symbol_ratios(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Each symbol's gap and slippage RMSE, over a rival's. The tables have the same rows."""
    top, bottom = (_by_symbol(each)[["gap", "slippage_rmse_bp"]] for each in (ours, theirs))
    return pd.DataFrame(_ratios(top, bottom), top.index, top.columns)


def _gap_ratios(ours: pd.DataFrame, theirs: pd.DataFrame, periods: ArrayLike) -> pd.Series:
    """The mean over symbols of the gap's ratio, in each period. `periods` has each row's."""
    periods = np.asarray(periods)
    ratios = {
        period: _symbol_ratios(ours[periods == period], theirs[periods == period])["gap"].mean()
        for period in np.unique(periods)
    }
    return pd.Series(ratios)


def _against(
    ours: pd.DataFrame, theirs: pd.DataFrame, column: str, rng: np.random.Generator
) -> tuple[Difference, Difference]:
    """The difference and the ratio of two root mean squares, as means over symbols.

    The tables have the same rows. A date is drawn with all its symbols, which share its luck.
    """
    date, dates = pd.factorize(ours["date"], sort=True)
    symbol, symbols = pd.factorize(_symbols(ours))
    count = len(dates)
    run = round(count ** (1 / 3))
    starts = rng.integers(count, size=(RESAMPLES, -(-count // run), 1))
    drawn = (starts + np.arange(run)).reshape(RESAMPLES, -1)[:, :count] % count
    times = np.stack([np.ones(count), *(np.bincount(each, minlength=count) for each in drawn)])

    sums = np.zeros((3, count, len(symbols)))
    sums[:, date, symbol] = ours[column] ** 2, theirs[column] ** 2, np.ones(len(date))
    *squares, days = times @ sums
    first, second = np.sqrt(squares / days.clip(1))
    means = (each.mean(1, where=days > 0) for each in (first - second, _ratios(first, second)))
    difference, ratio = (
        Difference(float(each[0]), *np.quantile(each[1:], [0.025, 0.975]).tolist())
        for each in means
    )
    return difference, ratio


def _ratios(ours: ArrayLike, theirs: ArrayLike) -> NDArray[np.float64]:
    """Where the rival makes no error, to speak of, there is nothing to compare: that gives 1."""
    theirs = np.asarray(theirs)
    return np.divide(np.asarray(ours), theirs, out=np.ones(theirs.shape), where=theirs > 1e-9)


def _symbols(days: pd.DataFrame) -> pd.Series:
    return days["symbol"] if "symbol" in days else pd.Series("", days.index)


def verdict(gap: Difference, days: int) -> str:
    if gap.value > -5e-4:
        return "The learned policy is no better than the static curve on these test days."
    if gap.high >= 0 or days < 5:
        return (
            f"As far as {days} test days can tell, the learned policy is no better than the "
            "static curve: its gap is smaller, but that could be chance."
        )
    return "The learned policy tracks the day's volume better than the static curve."


def worst_days(days: pd.DataFrame) -> str:
    worst = days.nlargest(WORST_DAYS, "slippage_bp")
    rows = zip(_symbols(worst), worst["date"], worst["slippage_bp"], strict=True)
    return ", ".join(
        f"{name} {date:%Y-%m-%d} ({cost:+.1f} bp)".lstrip() for name, date, cost in rows
    )
