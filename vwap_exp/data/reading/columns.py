"""Decide which column holds each field."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, permutations

from vwap_exp.data.reading import shapes, unnamed
from vwap_exp.data.reading._vocabulary import MONEY
from vwap_exp.data.reading.names import matches, mentions, plain, time_candidates
from vwap_exp.data.reading.table import SAMPLE_ROWS, Table, listing, option
from vwap_exp.errors import InputError

Columns = Mapping[str, str | int | None] | Sequence[str]
VALUES = ("open", "high", "low", "close", "volume", "amount", "vwap")
FIELDS = ("date", "time", *VALUES, "symbol")
ADVICE = "Give names or numbers (from 1) with " + option(
    "columns", "'{time:1,close:Last,volume:7}'"
)


def find_fields(table: Table, columns: Columns | None, notes: list[str]) -> dict[str, int]:
    """Each field's position. With a `date`, `time` is the time of day; `down` adds to `volume`."""
    given = _given(table, columns)
    found = _named(table, given, notes) if table.names else unnamed.guess_fields(table)
    lone = "date" not in found and "time" in found
    if lone and ("time" in given or ("date" in given and not _is_clock(table, found["time"]))):
        found["date"] = found.pop("time")  # It can still serve beside a clock that the user names.
    if "time" in given and not _is_clock(table, given["time"]):
        found.pop("date", None)
    unused = {field: p for field, p in found.items() if p not in given.values()}
    fields = {field: p for field, p in (unused | given).items() if p is not None}
    if "time" not in fields and "date" in fields:
        fields["time"] = fields.pop("date")
    if missing := [field for field in ("time", "close", "volume") if field not in fields]:
        seen = f"among {listing(table.names)}" if table.names else "and the file has no header"
        advice = ADVICE
        if missing == ["volume"] and "amount" in fields:
            advice += (
                f", or divide {table.label(fields['amount'])} by the price with env.volume=money"
            )
        raise InputError(f"found no column for {' or '.join(missing)} {seen}. {advice}")
    if not table.names and unused:
        order = ", ".join(f"{p + 1} as {f}" for f, p in sorted(fields.items(), key=lambda f: f[1]))
        notes.append(f"Found no header: read column {order}.")
    return fields


def _hidden_symbol(table: Table, columns: Columns | None) -> int | None:
    """The symbol's column, where the user left it out to read its contracts as one series."""
    if not isinstance(columns, Mapping) or "symbol" not in columns:
        return None
    others = {field: column for field, column in columns.items() if field != "symbol"}
    return find_fields(table, others, []).get("symbol")


def _holds_money(table: Table, fields: dict[str, int]) -> bool:
    """Whether the only volume has a currency in its name."""
    name = table.names[fields["volume"]] if table.names and "amount" not in fields else ""
    return re.search(MONEY, name) is not None


def _holds_bars(table: Table, fields: dict[str, int]) -> bool:
    """Whether the columns are those of bars. A single trade has a price, and no close."""
    named = bool(table.names) and plain(table.names[fields["close"]]) in ("close", "c")
    return named or bool(fields.keys() & {"open", "high", "low"})


def _given(table: Table, columns: Columns | None) -> dict[str, int | None]:
    """The user's choices. A list replaces the header instead."""
    width = table.cells.shape[1]
    if isinstance(columns, Sequence) and not isinstance(columns, str):
        if len(columns) > width:
            raise InputError(f"the columns option lists {len(columns)} names for {width} columns")
        table.names = [str(name) for name in columns] + [""] * (width - len(columns))
        return {}
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(f"columns={columns!r} is neither a mapping nor a list. {ADVICE}")
    given = {}
    for field, column in (columns or {}).items():
        if field not in FIELDS:
            raise InputError(f"the columns option takes {', '.join(FIELDS)}, but not {field!r}")
        given[field] = None if column is None else _position(table, column)
    return given


def _position(table: Table, column: str | int) -> int:
    if isinstance(column, int) and 1 <= column <= table.cells.shape[1]:
        return column - 1
    for spell in (str, plain):
        names = [spell(name) for name in table.names]
        if names.count(spell(str(column))) == 1:
            return names.index(spell(str(column)))
    there = listing(table.names) if table.names else f"{table.cells.shape[1]} unnamed columns"
    raise InputError(f"{column!r} is not exactly one of the columns: {there}. {ADVICE}")


def _named(table: Table, given: dict[str, int | None], notes: list[str]) -> dict[str, int]:
    fields = _time_fields(table)
    taken = {*fields.values(), *given.values()}
    names = ["" if position in taken else name for position, name in enumerate(table.names)]
    names = _before_studies(names)
    decorated = not matches(names, "close")  # As in SPY.Close, so SPY.High is no "52-week high".
    for field in (*VALUES[:-1], "symbol"):
        if field in given or field in fields:
            continue
        exact = matches(names, field)
        loose = mentions(names, field) if decorated or field == "volume" else []
        found = exact[0] if exact else loose
        close = given.get("close", fields.get("close"))
        if field == "volume" and close is not None:
            rivals = chain(found, loose, *exact, *matches(names, "amount"))
            fields |= _base_and_quote(table, list(dict.fromkeys(rivals)), close) if found else {}
        if found and field not in fields and _settled(table, field, found):
            fields[field] = found[0]
        if field in fields and not (exact and fields[field] in exact[0]):
            notes.append(f"Read {table.label(fields[field])} as {field}.")
    if "vwap" not in given:
        _own_vwap(table, fields, names)
    if "volume" not in given:
        _stand_in_volume(table, fields, notes)
    return fields


def _own_vwap(table: Table, fields: dict[str, int], names: list[str]) -> None:
    """Each bar's own average price lies within the bar. A chart's, of the day so far, does not."""
    found = [p for same in matches(names, "vwap") for p in same if p not in fields.values()]
    if not found or "close" not in fields:
        return
    low, high = (fields.get(edge, fields["close"]) for edge in ("low", "high"))
    first = replace(table, cells=table.cells.head(SAMPLE_ROWS - 1), _samples={})
    values = shapes.rough_numbers(first, [*found, low, high])
    slack = values[high].abs() * 1e-4 + (values[high].diff().abs().mean() * 2 if low == high else 0)
    for position in found:
        inside = values[position].between(values[low] - slack, values[high] + slack)
        if shapes.usually(inside[values[position].fillna(0) != 0], share=0.8):
            fields["vwap"] = position
            return


def _before_studies(names: list[str]) -> list[str]:
    """A chart's studies follow its bars and reuse their names, but have no volume of their own."""
    repeats = [same[1] for field in VALUES[:3] for same in matches(names, field) if len(same) > 1]
    end = min(repeats, default=len(names))
    whole = matches(names[:end], "close") and matches(names[:end], "volume")
    return names[:end] if whole and not matches(names[end:], "volume") else names


def _time_fields(table: Table) -> dict[str, int]:
    """A column of full times if there is one, else a date and a time of day, else a date."""
    named = time_candidates(table.names)
    stamps = [position for position in named if shapes.holds_stamps(table, position)]
    if not stamps and _starts_with_index(table):
        stamps = [0]
    stamps = stamps or named[:1]  # If its cells are no times, the first will be reported.
    if not stamps:
        return {}
    dates = [position for position in stamps if shapes.holds_dates(table, position)]
    date = (dates or stamps)[0]
    clocks = [p for p in named if p != date and _is_clock(table, p)]
    if full := [position for position in stamps if position not in dates + clocks]:
        if len(full) > 1 and matches(table.names, "open"):  # Not the time of a bar's last trade.
            full.sort(key=lambda position: shapes._finest_unit(table, position), reverse=True)
        return {"time": full[0]}
    return {"date": date, "time": clocks[0]} if clocks else {"time": date}


def _starts_with_index(table: Table) -> bool:
    """Whether times stand first under some other name, and are not prices that resemble them."""
    value = any(matches(table.names[:1], field) for field in VALUES)
    return shapes.holds_stamps(table, 0) and not (value and shapes.holds_numbers(table, 0))


def _is_clock(table: Table, position: int | None) -> bool:
    if position is None or (table.names and plain(table.names[position]).endswith(("date", "day"))):
        return False
    return shapes.holds_clocks(table, position)


def _settled(table: Table, field: str, found: list[int]) -> bool:
    """Whether the columns that claim a field agree. If not, only an optional field may go."""
    if all(table.sample(position).equals(table.sample(found[0])) for position in found[1:]):
        return True
    if field in ("close", "volume"):
        rivals = listing([table.names[position] for position in found])
        raise InputError(f"several columns could be the {field}: {rivals}. {ADVICE}")
    return False


def _base_and_quote(table: Table, rivals: list[int], close: int) -> dict[str, int]:
    """The likeliest volume may be another's worth, as vendors swap the names, or have its own."""
    if not 2 <= len(rivals) <= 6:
        return {}
    values = shapes.rough_numbers(table, [*rivals, close])
    for volume, amount in permutations(rivals, 2):
        if rivals[0] in (volume, amount) and shapes.is_amount(
            values[amount], values[volume], values[close]
        ):
            return {"volume": volume, "amount": amount}
    return {}


def _stand_in_volume(table: Table, fields: dict[str, int], notes: list[str]) -> None:
    ticks, up, down = (matches(table.names, field) for field in ("ticks", "up", "down"))
    if "volume" in fields:
        if not ticks or not table.column(fields["volume"]).str.fullmatch(r"[0.,]*").all():
            return
        del fields["volume"]
    if ticks:
        fields["volume"] = ticks[0][0]
        notes.append(f"Found no traded volume: read {table.label(ticks[0][0])}, a count of ticks.")
    elif up and down:
        fields["volume"], fields["down"] = up[0][0], down[0][0]
        notes.append("Read the volume as the sum of the up and down columns.")
    elif "open" not in fields and (sizes := matches(table.names, "size")):
        fields["volume"] = sizes[0][0]
        fields.pop("amount", None)
        notes.append(f"Read {table.label(fields['volume'])} as the size of each trade.")
