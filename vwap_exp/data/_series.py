"""Which of a folder's files are one series, and which are symbols of their own."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path

import pandas as pd

from vwap_exp.data.reading._parts import Part, blaming
from vwap_exp.data.reading.limits import check_size
from vwap_exp.data.reading.symbols import _key
from vwap_exp.errors import InputError

Series = tuple[str, Part]  # With its name.


def apart_or_joined(series: Iterable[Series], name: str, folder: str) -> Iterator[Series]:
    """Each as it comes if any two overlap, or else all as one under `name`.

    Only what could still be one series is held. A part that names its own symbols passes through.
    """
    series, held, rows = iter(series), list[Series](), 0
    for own, part in series:
        if "symbol" in part.bars:
            yield own, part
            continue
        at = bisect(held, part.period, key=lambda other: other[1].period)
        apart = any(_overlap(part, other) for _, other in held[max(at - 1, 0) : at + 1])
        held.insert(at, (own, part))
        if apart:
            held.sort(key=lambda one: one[0], reverse=True)
            while held:
                yield held.pop()
            yield from series
            return
        with blaming(folder):
            check_size(rows=(rows := rows + len(part.bars)))
    if len(held) == 1:
        yield held[0]
    elif held:
        yield name, joined(_trimmed([part for _, part in held]), folder)


def gathered(series: Iterable[Series], names: list[str], folder: str) -> Iterator[Series]:
    """Gather the rows of each stated symbol from all the files, whose `names` these are.

    A symbol in files that bear its name is complete with the last of them; any other, at the end.
    """
    held: dict[str, list[Part]] = defaultdict(list)
    keys, rows = [_key(name) for name in names], 0
    for name, part in series:
        if "symbol" not in part.bars:
            yield name, part
            continue
        symbols = part.bars["symbol"].unique()
        own = _key(symbols[0]) if len(symbols) == 1 and _key(symbols[0]) in _key(name) else ""
        held[own].append(part)
        with blaming(folder):
            check_size(rows=(rows := rows + len(part.bars)))
        word = re.compile(rf"(?<![^\W_]){re.escape(own)}(?![^\W_])")
        if (
            own
            and "" not in held
            and len(held[own]) == sum(own in key and bool(word.search(key)) for key in keys)
        ):
            rows -= sum(len(part.bars) for part in held[own])
            yield from by_symbol(held.pop(own), folder)
    if held:
        yield from by_symbol(list(chain.from_iterable(held.values())), folder)


def by_symbol(parts: list[Part], origin: str) -> Iterator[Series]:
    """Split parts that have a symbol column."""
    for zoned in (False, True):
        alike = [part for part in parts if (part.bars["time"].dt.tz is not None) == zoned]
        if not alike:
            continue
        whole = joined(sorted(alike, key=lambda part: part.period), origin)
        symbols, bars = whole.bars["symbol"], whole.bars.drop(columns="symbol")
        spellings = {_key(name): name for name in reversed(symbols.unique()) if name}
        if len(spellings) < 2:
            yield next(iter(spellings.values()), ""), replace(whole, bars=bars)
            continue
        names = symbols.map({name: spellings[_key(name)] for name in symbols.unique() if name})
        for name, rows in bars.groupby(names, sort=False):
            own = rows.dropna(axis="columns", how="all")
            yield str(name), replace(whole, origin=f"{whole.origin}, {name}", bars=own)


def joined(parts: list[Part], folder: str) -> Part:
    """`parts` are oldest first."""
    if len(parts) == 1:
        return parts[0]
    zoned = {part.bars["time"].dt.tz is not None: part.origin for part in parts}
    if len(zoned) > 1:
        raise InputError(
            f"{zoned[True]} has times with a zone, and {zoned[False]} has none. Export them alike"
        )
    # Files of one kind say the same, but for their numbers.
    said = [(re.sub(r"[\d,]+", "", note), part, note) for part in parts for note in part.notes]
    counts, notes = Counter(kind for kind, _, _ in said), []
    for kind, part, note in said:
        if count := counts.pop(kind, 0):
            notes.append(
                f"{Path(part.origin).name}{f' and {count - 1:,} more' * (count > 1)}: {note}"
            )
    return Part(
        folder,
        pd.concat([part.bars for part in parts], ignore_index=True),
        [*notes, f"Joined {len(parts):,} files."],
        sorted({offset for part in parts for offset in part.offsets}),
        all(part.barred for part in parts),
        all(part.money for part in parts),
    )


def _overlap(one: Part, other: Part) -> bool:
    """Whether the two cover the same time, and are not downloads that share their edges."""
    one, other = sorted((one, other), key=lambda part: part.period)
    (start, end), (later_start, later_end) = one.period, other.period
    if later_start >= end and later_start > start:
        return False
    if later_start == start or later_end <= end:
        return True
    closes = (part.bars.groupby(part.moments)["close"].last() for part in (one, other))
    shared = pd.concat(closes, axis="columns", join="inner").to_numpy()
    return not len(shared) or (shared[:, 0] == shared[:, 1]).mean() < 0.5


def _trimmed(parts: list[Part]) -> list[Part]:
    """Where two downloads share rows, the later one's stand."""
    trimmed = []
    for part, later in pairwise(parts):
        if part.period[1] > later.period[0]:
            shared = part.moments >= later.period[0]
            note = f"Left out {shared.sum():,} rows that the next file has too."
            part = replace(part, bars=part.bars[~shared], notes=[*part.notes, note])
        trimmed.append(part)
    return [*trimmed, parts[-1]]
