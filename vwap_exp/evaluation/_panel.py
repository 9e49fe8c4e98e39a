"""Many symbols, and their split by date: the same dates test every symbol."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from vwap_exp._progress import Track, silently
from vwap_exp._replay.planning import Upcoming
from vwap_exp.checks import check_count
from vwap_exp.data._keys import DAY_KEYS, READER_KEYS
from vwap_exp.data._symbols import Sources, each_symbol
from vwap_exp.data.calendar import Dates
from vwap_exp.data.days import FEWEST_DAYS, TradingDays, split_days, trading_days
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import MAX_STEPS

MOST_FOLDS = 50
_NAMED = 30  # symbols, in one line


class Fold(NamedTuple):
    number: int  # from 1
    train: Dates
    validation: Dates
    test: Dates


@dataclass(frozen=True, eq=False)
class Panel:
    symbols: dict[str, TradingDays]
    folds: list[Fold]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        symbols: Mapping[str, TradingDays],
        test_fraction: float,
        folds: int = 1,
        notes: Iterable[str] = (),
    ) -> "Panel":
        for days in symbols.values():
            _check_bars(days)
        dates, test = _test_dates(symbols, test_fraction)
        check_count("env.folds", folds, most=min(MOST_FOLDS, len(test)))
        blocks = []
        for number, block in enumerate(np.array_split(test, folds), 1):
            past = dates[dates < block[0]]
            train = training_days(len(past))
            blocks.append(Fold(number, past[:train], past[train:], block))
        return cls(dict(symbols), blocks, tuple(notes))

    def on(self, dates: Dates) -> list[Upcoming]:
        """Each symbol's days among these, but for its first, which has no past."""
        chosen = (
            Upcoming(days, np.intersect1d(days.dates[1:], dates)) for days in self.symbols.values()
        )
        return [each for each in chosen if len(each.dates)]

    def fewest_earlier(self) -> int:
        """How many days a symbol needs before a fold, for its rivals to be fitted."""
        return min(FEWEST_DAYS, len(self.folds[0].train) + len(self.folds[0].validation))

    def early(self, symbol: str) -> TradingDays:
        """Days that size a symbol's order: they come before any on which it is scored."""
        days = self.symbols[symbol]
        past = int(np.searchsorted(days.dates, self.folds[0].test[0]))
        return days[: training_days(max(past, self.fewest_earlier()))]

    def describe(self) -> list[str]:
        if len(self.symbols) == 1:
            return [*(days.describe() for days in self.symbols.values()), *self.notes]
        by_hours: dict[str, list[str]] = {}
        for name, days in self.symbols.items():
            by_hours.setdefault(days.calendar.describe(), []).append(name)
        commonest = sorted(by_hours.items(), key=lambda each: -len(each[1]))
        full = sum(map(len, self.symbols.values()))
        left_out = sum(len(days.left_out) for days in self.symbols.values())
        priced = sorted({days._priced or "its close" for days in self.symbols.values()})
        return [
            f"Symbols: {len(self.symbols):,}. Full days: {full:,}. Left out: {left_out:,}."
            " backtest_symbols.csv has what was found in each.",
            *(f"Hours: {hours}: {listed(names)}." for hours, names in commonest[:_NAMED]),
            f"A bar's price is {'; or '.join(priced[:3])}.",
            *self.notes,
        ]


def read_symbols(
    source: Sources,
    env: Mapping[str, Any],
    test_fraction: Any,
    notes: list[str],
    track: Track = silently,
) -> dict[str, TradingDays]:
    """The full days of every symbol that has some. `notes` names the others."""
    reading: dict[str, Any] = {key: env.get(key) for key in READER_KEYS}
    failures: dict[str, InputError] = {}

    def cut(
        named: Iterable[tuple[str, pd.DataFrame]], before: np.datetime64 | None = None
    ) -> dict[str, TradingDays]:
        found = {}
        for name, bars in named:
            try:
                options = {key: env.get(key) for key in DAY_KEYS}
                found[name] = _check_bars(trading_days(bars, **options, hours_before=before))
            except InputError as error:
                failures[name] = error
        return found

    symbols = cut(track(each_symbol(source, notes, **reading), "Reading symbols"))
    if len(symbols) + len(failures) > 1:
        few = InputError("it has fewer than two full days")
        failures |= {name: few for name, days in symbols.items() if len(days) < 2}
        symbols = {name: days for name, days in symbols.items() if name not in failures}
    if symbols:
        # Hours come from the volumes of a symbol's earlier half, which must hold no test date.
        first_test = _test_dates(symbols, test_fraction)[1][0]
        late = [name for name, days in symbols.items() if _middle(days) >= first_test]
        if late:
            reading |= {"symbol": late} if len(symbols) > 1 else {}
            symbols |= cut(each_symbol(source, [], **reading), first_test)
    symbols = {name: days for name, days in symbols.items() if name not in failures}
    if not symbols:
        name, error = next(iter(failures.items()))
        raise error if len(failures) == 1 else InputError(f"no symbol can be used. {name}: {error}")
    notes += [f"Left out {name}: {error}." for name, error in failures.items()]
    return symbols


def training_days(past: int) -> int:
    """Of that many before a test. The latest fifth validate."""
    return past - round(past / 5)


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def _test_dates(symbols: Mapping[str, TradingDays], test_fraction: float) -> tuple[Dates, Dates]:
    """All the dates, and those that test."""
    dates = np.unique(np.concatenate([days.dates for days in symbols.values()]))
    if len(dates) < FEWEST_DAYS:
        split_days(max(symbols.values(), key=len), test_fraction)  # It refuses, and says why.
    return dates, cast(Dates, split_days(cast(TradingDays, dates), test_fraction).test)


def _middle(days: TradingDays) -> np.datetime64:
    """No earlier than the middle of the symbol's rows, be that by their count or by their time."""
    dates = np.sort(np.append(days.dates, np.array([day.date for day in days.left_out], "M8[D]")))
    middle: np.datetime64 = max(dates[len(dates) * 3 // 5], dates[0] + (dates[-1] - dates[0]) // 2)
    return middle


def _check_bars(days: TradingDays) -> TradingDays:
    bars = len(days.calendar)
    if not 2 <= bars <= MAX_STEPS:
        raise InputError(
            f"a schedule needs from 2 to {MAX_STEPS:,} bars in a day, and these days have "
            f"{bars:,}: change env.bar or env.hours"
        )
    return days
