"""The bars of each symbol of a file, a folder, a glob or DataFrames, one symbol at a time."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from vwap_exp.data._repairs import repaired
from vwap_exp.data._series import Series, apart_or_joined, by_symbol, gathered
from vwap_exp.data.reading._folders import File, list_files, names_many, stem
from vwap_exp.data.reading._parts import Options, Part, Source, blaming, read_parts
from vwap_exp.data.reading.symbols import _absent, _all_spellings, _choose, _key, _spellings
from vwap_exp.data.reading.times import _EITHER_ORDER, _ORDER_FOUND
from vwap_exp.errors import InputError

Sources = Source | Mapping[Any, Source]
Wanted = str | int | Sequence[str | int] | None
_FILES_ASKED = 30


def match_symbol(wanted: str | int, names: Iterable[str]) -> str | None:
    """The one of `names` that `wanted` means, whatever its case and the zeros that it has lost."""
    return next(iter(_spellings(wanted, names)), None)


def each_symbol(
    source: Sources,
    notes: list[str],
    *,
    symbol: Wanted = None,
    missing_ok: bool = False,
    **reader_options: Any,
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each symbol's name, and its bars as `read_bars` gives them.

    `symbol` is a name, a list or "all". With none, one file must hold one symbol, and many give
    all of theirs. The name is "" for a lone series whose symbol nothing states. `notes` gains
    whatever was skipped; only if nothing can be read, or a wanted symbol cannot, is that an error.
    """
    search = _Search(symbol, Options(**reader_options), notes)
    found: dict[str, str] = {}
    for name, part in search.series(source):
        try:
            with blaming(part.origin):
                if _key(name) in found:
                    raise InputError(f"holds {name}, as another file does. Join them, or move one")
                bars = repaired(part, search.options)
        except InputError as error:
            search.failures.append(error)
        else:
            found[_key(name)] = name
            yield name, bars
    wanted = search.wanted or []
    missing = [
        name
        for name, own in zip(wanted, _all_spellings(wanted, found.values()), strict=True)
        if not own
    ]
    if not found or (missing and not missing_ok):
        if search.failures:
            raise search.failures[0]
        with blaming(origin(source)):
            raise _absent(missing, list(search.seen))
    notes += [f"Skipped {failure}." for failure in search.failures]


def origin(source: Sources) -> str:
    """What a message calls the source."""
    if isinstance(source, str | PathLike):
        return str(source)
    return "the DataFrame" if isinstance(source, pd.DataFrame) else "the bars"


class _Search:
    """One pass over a source, which remembers what it met."""

    def __init__(self, symbol: Wanted, options: Options, notes: list[str]) -> None:
        self.options, self.notes, self.symbol = options, notes, symbol
        self.wanted = _listed(symbol)
        self.seen: dict[str, None] = {}
        self.failures: list[InputError] = []
        self.asked = False  # Whether other files were asked for the order of day and month.

    def series(self, source: Sources) -> Iterator[Series]:
        if isinstance(source, Mapping) and source:
            return self._named({str(name): bars for name, bars in source.items()})
        if isinstance(source, pd.DataFrame):
            return self._lone(source)
        if not isinstance(source, str | PathLike) or not str(source):
            raise InputError(
                f"{source!r:.60} is not a source of bars: "
                "give a file, a folder, a glob, a DataFrame, or {symbol: DataFrame}"
            )
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (it leaves an unknown ~name alone)
        if not names_many(path):
            return self._lone(source)
        with blaming(origin(source)):
            return self._folder(list_files(path, self.notes), origin(source))

    def _pick(self, names: list[str]) -> list[str]:
        self.seen |= dict.fromkeys(names)
        if self.wanted is None:
            return names
        chosen = set(chain.from_iterable(_all_spellings(self.wanted, self.seen)))
        return [name for name in names if name in chosen]

    def _lone(self, source: Source) -> Iterator[Series]:
        pick = self._pick if self.symbol is not None else lambda names: _choose(names, None)
        for part in read_parts(source, origin(source), self.options, pick, self.failures):
            name = stem(Path(part.origin).name)
            if "symbol" in part.bars:
                yield from by_symbol([part], part.origin)
            elif self.wanted is None:
                yield "", part
            elif any(_all_spellings(self.wanted, [name])):
                yield name, part

    def _named(self, sources: dict[str, Source]) -> Iterator[Series]:
        for name in self._pick(list(sources)):
            pick = partial(_own, name)
            label = f"the bars of {name}"
            for part in read_parts(sources[name], label, self.options, pick, self.failures):
                yield name, part

    def _folder(self, files: list[File], folder: str) -> Iterator[Series]:
        chosen = self._chosen_by_name(files)
        families = (
            apart_or_joined(self._files(group, files), family, folder)
            for family, group in groupby(chosen or files, lambda file: file.family)
        )
        series: Iterator[Series] = chain.from_iterable(families)
        series = series if chosen else apart_or_joined(series, "", folder)
        for name, part in gathered(series, [file.name for file in chosen or files], folder):
            if self.wanted is None or (name and self._pick([name])):
                yield name, part

    def _chosen_by_name(self, files: list[File]) -> list[File]:
        """The files that bear the wanted names, if all have one. No other need then be opened."""
        names = {name for file in files for name in (file.family, file.name)}
        spellings = _all_spellings(self.wanted or (), names)
        chosen = set(chain.from_iterable(spellings)) if all(spellings) else set()
        return [file for file in files if chosen & {file.family, file.name}]

    def _files(self, files: Iterable[File], others: list[File]) -> Iterator[Series]:
        for file in files:
            parts, failures = self._file(file)
            if any(_EITHER_ORDER in str(failure) for failure in failures) and not self.asked:
                self._learn_date_order(others)
                parts, failures = self._file(file)
            self.failures += failures
            yield from ((file.name, part) for part in parts)

    def _file(self, file: File) -> tuple[list[Part], list[InputError]]:
        failures: list[InputError] = []
        return read_parts(file.path, str(file.path), self.options, self._pick, failures), failures

    def _learn_date_order(self, files: list[File]) -> None:
        """01/02/2024 is settled by any other file that holds a 13th."""
        self.asked = True
        for file in files[:_FILES_ASKED]:
            notes = {note for part in self._file(file)[0] for note in part.notes}
            for first in ("day", "month"):
                if _ORDER_FOUND.format(first) in notes:
                    self.options = replace(self.options, dayfirst=first == "day")
                    return


def _own(name: str, symbols: list[str]) -> list[str]:
    return _spellings(name, symbols) or _choose(symbols, None)


def _listed(symbol: Wanted) -> list[str | int] | None:
    """None for every symbol. ALL, in capitals, is a share."""
    if symbol is None or (isinstance(symbol, str) and symbol == "all"):
        return None
    if isinstance(symbol, str) or not isinstance(symbol, Iterable):
        return [symbol]
    if not (names := list(symbol)):
        raise InputError("env.symbol=[] lists no symbol: name some, or write all")
    return names
