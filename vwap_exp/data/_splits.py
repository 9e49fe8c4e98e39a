"""Splits and reverse splits: overnight moves by a round ratio, which the volume follows.

A day's factor rests on earlier days and on its own first bar alone, so no later bar changes it.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vwap_exp.data.grid import Grid
from vwap_exp.data.options import parse_date
from vwap_exp.errors import InputError

Array = NDArray[np.float64]
Splits = Mapping[Any, float | str] | bool | None

_RATIOS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 75, 80])
_RATIOS = np.concatenate([_RATIOS, [100, 150, 200, 250, 300, 500, 1000]])
_USUAL_DAYS = 20
_WATCHED_DAYS = 5  # after which a verdict stands
_FRENZY = 4  # times the usual volume or range, in the new shares: news, and no split
_ADVICE = "like env.splits='{2024-06-10:10}', with 0.1 for 1-for-10 and 1 for none"


def follow_splits(
    grid: Grid, wanted: NDArray[np.bool_], given: Splits, notes: list[str]
) -> tuple[Grid, Array]:
    """What a share of the first wanted day has become on each date.

    Prices that the grid carried over a split, into bars with no trade, are put in new shares.
    """
    split = np.ones(len(grid.dates))
    traded = np.flatnonzero(grid.volume.any(axis=1))
    if given is False:
        return grid, split
    first = (grid.volume[traded] > 0).argmax(axis=1)
    opens = np.where(grid.bar_open > 0, grid.bar_open, grid.close)[traded, first]
    closes = grid.close[traded, -1]
    told = _told(given, grid.dates[traded])
    for at, ratio in sorted((_round_moves(closes[:-1], opens[1:]) | told).items()):
        day = int(traded[at])
        if at in told:
            verdicts, doubt = np.ones(1, bool), False
        else:
            verdicts, doubt = _verdicts(grid, split, traded[:at], traded[at:], ratio)
        for since, change in zip(traded[at:], np.diff(verdicts * 1, prepend=0), strict=False):
            split[since:] *= ratio**change
        if verdicts[0]:
            grid = _carried_over(grid, day, first[at], closes[at - 1], ratio)
        if wanted[day] and wanted[:day].any() and ratio != 1 and (verdicts.any() or doubt):
            notes.append(_note(grid.dates[day], ratio, taken=verdicts[-1]))
    return grid, split / split[wanted.argmax()]


def _round_moves(closes: Array, opens: Array) -> dict[int, float]:
    """The days that open near a round fraction or multiple of the last close."""
    priced = (closes > 0) & (opens > 0)
    moves = np.log(np.where(priced, closes, 1) / np.where(priced, opens, 1))
    found = {}
    for at in np.flatnonzero(np.abs(moves) > 0.3):
        misses = np.abs(np.log(_RATIOS) - abs(moves[at]))
        ratio = _RATIOS[misses.argmin()]
        usual = np.median(np.abs(moves[max(at - _USUAL_DAYS, 0) : at])) if at else 0
        # The larger the ratio, the less likely is a real move anywhere near it.
        near = min(0.02 * ratio, 0.12)
        if misses.min() <= np.clip(6 * usual, near, 2 * near):
            found[int(at) + 1] = float(ratio ** np.sign(moves[at]))
    return found


def _verdicts(
    grid: Grid, split: Array, before: NDArray[np.intp], since: NDArray[np.intp], ratio: float
) -> tuple[NDArray[np.bool_], bool]:
    """Whether it is a split, as seen on each of the first days, and whether a no is in doubt."""
    before, since = before[-_USUAL_DAYS:], since[: _WATCHED_DAYS + 1]
    days = np.concatenate([before, since])
    volume = grid.volume[days] / split[days, None]
    traded = volume > 0
    high = np.where(traded, np.fmax(grid.high[days], grid.close[days]), -np.inf)
    low = np.where(traded, np.fmin(grid.low[days], grid.close[days]), np.inf)
    day = len(before)
    later = traded & (np.arange(traded.shape[1]) >= traded[day].argmax())
    first = (
        np.arange(len(days)),
        np.where(later.any(axis=1), later.argmax(axis=1), traded.argmax(axis=1)),
    )
    size = np.maximum(np.abs(grid.close[days][first]), 1e-300)

    def surge(values: Array, floor: float = 0.0) -> Array:
        return values[day:] / max(float(np.median(values[:day])), floor)

    # The day itself is judged by its first bar, and each later one by the whole days before it.
    whole = np.log(surge(volume.sum(axis=1)))
    growth = np.array(
        [np.log(surge(volume[first])[0]), *(np.median(whole[:n]) for n in range(1, len(since)))]
    )
    ranges = (high.max(axis=1) - low.min(axis=1)) / size
    if ranges[:day].mean() > abs(np.log(ratio)) / 3:  # A price of a tick or two, or a spread.
        return np.zeros(1, bool), False
    wild = np.full(len(since), surge(ranges, 0.0125)[0])
    wild[0] = surge((high - low)[first] / size, 0.004)[0]
    peak = np.append(growth[0], np.full(len(since) - 1, whole[0]))
    calm = (wild < _FRENZY) & (peak < np.log(_FRENZY * max(ratio, 1)))
    followed = growth / np.log(ratio)
    # Large ratios are hardly ever real moves, and small reverse splits hardly ever happen.
    enough = 0.7 if 1 / 3 < ratio < 1 else 0.5 if 1 < ratio < 3 else 0.4
    return calm & (followed > enough), bool(calm[-1] and followed[-1] > enough - 0.15)


def _carried_over(grid: Grid, day: int, first: int, earlier: float, ratio: float) -> Grid:
    close, price, opens = grid.close.copy(), grid.bar_price.copy(), grid.open.copy()
    for prices in (close[day, :first], price[day, :first], opens[day : day + 1]):
        prices[np.abs(prices - earlier) < np.abs(prices - earlier / ratio)] /= ratio
    return replace(grid, close=close, bar_price=price, open=opens)


def _told(given: Splits, dates: NDArray[np.datetime64]) -> dict[int, float]:
    """The user's ratios, each at the first of `dates` from its own."""
    if given is None or given is True:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"env.splits={given} is neither false nor dates with ratios, {_ADVICE}")
    told = {}
    for date, written in given.items():
        try:
            new, _, old = str(written).replace(":", "/").partition("/")
            ratio = float(new) / float(old or 1)
        except (ValueError, ZeroDivisionError):
            ratio = np.nan
        if not 1e-6 <= ratio <= 1e6:
            raise InputError(f"env.splits has {written!r} for a ratio: write it {_ADVICE}")
        if 0 < (at := int(np.searchsorted(dates, parse_date("env.splits", date)))) < len(dates):
            told[at] = ratio
    return told


def _note(date: np.datetime64, ratio: float, *, taken: bool) -> str:
    shares = Fraction(ratio).limit_denominator(10**6)
    terms = f"{shares.numerator}-for-{shares.denominator}"
    if not taken:
        return (
            f"On {date} the price moved as after a {terms} exchange of shares, but the later "
            "volume did not, so it was read as a real move. "
            f"If it was not one: env.splits='{{{date}:{shares}}}'"
        )
    return (
        f"A {terms} {'reverse ' * (ratio < 1)}split on {date}: later days are measured in the "
        f"earlier shares. If there was none: env.splits='{{{date}:1}}'"
    )
