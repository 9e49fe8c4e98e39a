"""The bars of the symbols that some orders name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vwap_exp._execution.executor import Counts, Mask
from vwap_exp._execution.files.rows import blame
from vwap_exp.data._cut import Cut, cut_days
from vwap_exp.data._keys import DAY_KEYS, READER_KEYS
from vwap_exp.data._symbols import Sources, each_symbol, match_symbol
from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.days import TradingDays
from vwap_exp.data.reading._folders import stem
from vwap_exp.data.reading.table import listing, quote
from vwap_exp.errors import InputError


@dataclass(frozen=True, eq=False)
class Listing:
    """One symbol. A moment is a count of seconds since 1970, on its exchange's clock."""

    cut: Cut
    days: TradingDays  # the full ones, from which plans are made
    now: int  # the moment up to which its bars are known

    @classmethod
    def of(cls, cut: Cut) -> "Listing":
        return cls(cut, TradingDays._of(cut), cut.grid.until)

    @property
    def calendar(self) -> Calendar:
        return self.cut.calendar

    @cached_property
    def traded(self) -> Dates:
        grid = self.cut.grid
        return grid.dates[grid.present.any(1) & self.cut.wanted]

    def find(self, dates: Dates) -> tuple[Counts, Mask]:
        """Each date's row of the grid, or else the last earlier one; and whether it is its own."""
        known = self.cut.grid.dates
        at = (np.searchsorted(known, dates, side="right") - 1).clip(0)
        return at, (known[at] == dates) & self.cut.wanted[at]

    def completed(self, dates: Dates) -> Counts:
        return (self.calendar.edges(dates, "end") <= self.now).sum(1)

    def closes(self, dates: Dates) -> Counts:
        """After how many bars each date closes, as far as is known beforehand."""
        return (self.calendar._open_slots(dates) * np.arange(1, len(self.calendar) + 1)).max(1)

    def moments(self, times: pd.Series) -> Counts:
        """A time with no zone is on the exchange's clock, whichever clock the bars are on."""
        return replace(self.calendar.clock, file_zone=None).read(times)

    @property
    def silent(self) -> bool:
        """Whether a bar of the day has ended since its last row did."""
        ends = self.calendar.edges(self.calendar.place(np.array([self.now - 1]))[0], "end")
        return bool(((self.cut.grid.until < ends) & (ends <= self.now)).any())


class Listings(dict[str, Listing]):
    """By the name that the bars give. `names` leads to that from what orders and fills say."""

    def __init__(
        self, bars: Sources, wanted: set[str], env: Mapping[str, Any], calendar: Calendar | None
    ) -> None:
        self.notes: list[str] = []
        self.zone_given = bool(env.get("timezone") or env.get("exchange"))
        self._failures: dict[str, InputError] = {}
        self._absent: InputError | None = None  # why the bars hold none of the wanted symbols
        day_options = {key: env.get(key) for key in DAY_KEYS}
        for name, frame in self._series(bars, sorted(wanted - {""}), env):
            try:
                self[name] = Listing.of(cut_days(frame, calendar=calendar, **day_options))
            except InputError as error:
                self._failures[name] = error
        if self._failures and not self and not self._absent:
            raise next(iter(self._failures.values()))
        self._skipped = [note for note in self.notes if note.startswith("Skipped")]
        known = dict.fromkeys([*self, *self._failures])
        self.names = {each: each if each in known else match_symbol(each, known) for each in wanted}
        if len(known) == 1:
            self.names[""] = next(iter(known))

    def set_time(self, now: pd.Timestamp | None, *, finish: bool) -> None:
        """Say up to when the bars are known. To `finish` is to take a last full day as over.

        By default, a symbol whose bars end before others' of its hours has not traded since.
        """
        latest: dict[tuple[str | None, str], int] = {}
        markets = {
            name: (each.calendar.timezone, each.calendar.hours) for name, each in self.items()
        }
        for name, each in self.items():
            closes = each.calendar.edges(each.days.dates[-1:] if finish else each.traded[:0], "end")
            known = max(latest.get(markets[name], each.now), each.now)
            latest[markets[name]] = int(np.max(closes, initial=known))
        for name, each in self.items():
            moment = latest[markets[name]] if now is None else each.moments(pd.Series([now]))[0]
            self[name] = replace(each, now=int(moment))

    def name_symbols(self, frame: pd.DataFrame) -> None:
        """Spell the frame's symbols as the bars do, and blame the rows that have none."""
        written = frame["symbol"]
        frame["symbol"] = written.map(self.names).fillna(written).astype(object)

        @cache
        def fault(name: str) -> str:
            if name in self._failures:
                return f"the symbol {quote(name)} has no usable bars: {self._failures[name]}"
            if not name:
                return "names no symbol, and the bars hold several. Add a symbol column"
            skipped = (note.rstrip(".") for note in self._skipped if name.lower() in note.lower())
            advice = next(skipped, "Correct it, or add its bars")
            return f"the symbol {quote(name)} is not in the bars. {advice}"

        symbols = frame["symbol"].to_numpy()
        blame(frame, ~frame["symbol"].isin(list(self)), lambda row: fault(symbols[row]))

    def groups(self, frame: pd.DataFrame) -> Iterator[tuple[Listing, Counts]]:
        """Each symbol that the frame's good rows name, with their positions."""
        symbols = frame["symbol"].where(frame["fault"] == "")
        for name, rows in symbols.groupby(symbols, sort=False).indices.items():
            yield self[str(name)], np.asarray(rows)

    def describe(self) -> list[str]:
        """What was found in the bars. What holds for several symbols is said once."""
        symbols = defaultdict(list)
        for name, each in self.items():
            for note in (f"Hours: {each.calendar.describe()}.", *each.cut.notes):
                symbols[note].append(name)
        return self.notes + [
            note if len(names) == len(self) else f"{listing(names, most=3)}: {note}"
            for note, names in symbols.items()
        ]

    def _series(
        self, bars: Sources, wanted: list[str], env: Mapping[str, Any]
    ) -> Iterator[tuple[str, pd.DataFrame]]:
        options: dict[str, Any] = {key: env.get(key) for key in READER_KEYS}
        chosen = options.pop("symbol")
        if chosen is None and wanted:
            try:
                yield from each_symbol(bars, self.notes, symbol=wanted, missing_ok=True, **options)
                return
            except InputError as error:  # Perhaps the bars are of one symbol, and do not name it.
                self._absent = error
        found = each_symbol(bars, self.notes, symbol=chosen or "all", **options)
        # With no symbol to look for, two are enough to show that there are several.
        for name, frame in islice(found, None if chosen else 2):
            if name and self._absent:
                self._failures |= dict.fromkeys(wanted, self._absent)
                return
            if not name and len(wanted) > 1:
                raise InputError(
                    f"the bars do not say which of {listing(wanted)} they are: "
                    "add a symbol column to them, or name their file after the symbol"
                )
            if not name and wanted:
                name, self._absent = wanted[0], None
                self.notes.append(f"The bars name no symbol: took them for {quote(name)}.")
            if not name and isinstance(bars, str | PathLike) and Path(bars).is_file():
                name = stem(Path(bars).name)
            yield name, frame
