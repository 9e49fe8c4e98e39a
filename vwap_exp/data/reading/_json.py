"""From JSON to a table: rows, records or columns, wherever an API's envelope holds them."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest
from typing import Any, NamedTuple

import pandas as pd

from vwap_exp.data.reading import lines
from vwap_exp.data.reading.dates import is_stamp
from vwap_exp.data.reading.limits import check_size
from vwap_exp.data.reading.names import count_known, matches
from vwap_exp.data.reading.table import Table, quote
from vwap_exp.errors import InputError

MAX_CHARACTERS = 2**28  # Parsed, JSON takes ten times its size in memory.
MAX_DEPTH = 10
_START = re.compile(r'\[\s*([\[\]{"]|[\d.]+\s*,)|\{\s*["}]')
_BETWEEN = re.compile(r"(?:[\s,]+|(?://|#|```)[^\n]*)*+")  # Comments, and the fences of Markdown.
_SPARE_COMMA = re.compile(r",(?=\s*[\]}])")
_SYMBOL_KEYS = ("symbol", "ticker", "instrument")
_HEADER_KEYS = ("columns", "fields", "column_names", "header", "headers")


class Found(NamedTuple):
    names: list[str]  # Empty if the rows are bare lists.
    columns: list[Any]  # A sequence of cells for each.
    symbol: str = ""


def is_json(text: str) -> bool:
    return _START.match(text, _next_document(text, 0)) is not None


def read_json(text: str) -> Table:
    """Of the tables in the text, the one most like bars, with any others that have its columns."""
    documents = _documents(text)
    tables = list(_tables(documents[0] if len(documents) == 1 else documents, "", MAX_DEPTH))
    tables = [table for table in tables if len(table.columns) >= 3 and len(table.columns[0])]
    if not tables:
        raise InputError(
            f"found no rows in the JSON, which starts with {quote(text[:200].strip())}. "
            "Give a list of bars, each with a time, a price and a volume"
        )
    best = max(tables, key=_likeness)
    alike = [table for table in tables if _shape(table) == _shape(best)]
    order = [
        [table.names.index(name) for name in best.names] or range(len(best.columns))
        for table in alike
    ]
    check_size(rows=sum(len(table.columns[0]) for table in alike), columns=len(best.columns))
    columns = [
        _text(chain.from_iterable(t.columns[own[at]] for t, own in zip(alike, order, strict=True)))
        for at in range(len(best.columns))
    ]
    names = best.names
    if all(table.symbol for table in alike) and not matches(names, "symbol"):
        columns.insert(0, _text(t.symbol for t in alike for _ in t.columns[0]))
        names = names and ["symbol", *names]
    cells = pd.DataFrame(dict(enumerate(columns)))
    return Table(cells.set_axis(cells.index + 1), names, decimal=".", unit="row")


def _next_document(text: str, at: int) -> int:
    return found.end() if (found := _BETWEEN.match(text, at)) else at


def _documents(text: str, *, mended: bool = False) -> list[Any]:
    """One, or one on each line. Numbers stay text, as they do in every other format."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"the file is over the limit of {MAX_CHARACTERS:,} characters of JSON. Save it as CSV"
        )
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
    documents, at = [], 0
    try:
        while (at := _next_document(text, at)) < len(text):
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except json.JSONDecodeError as error:
        if not mended and _SPARE_COMMA.search(text):
            return _documents(_SPARE_COMMA.sub(" ", text), mended=True)
        place = f"line {error.lineno}, character {error.colno}"
        raise InputError(f"{place} is not JSON ({error.msg}). Download it again") from error
    except RecursionError:
        raise InputError(f"the JSON is over the limit of {MAX_DEPTH} levels") from None
    return documents


def _likeness(table: Found) -> tuple[int, int]:
    """Bare rows of bars count as four known names. The longer of two equals is the better."""
    bare = not table.names and lines.is_bar([_cell(column[0]) for column in table.columns])
    return 4 if bare else count_known(table.names), len(table.columns[0])


def _shape(table: Found) -> object:
    return sorted(table.names) or len(table.columns)


def _cell(value: object) -> str:
    return value if isinstance(value, str) else str(value) if isinstance(value, bool) else ""


def _text(cells: Iterable[object]) -> pd.Series:
    texts = list(map(_cell, cells))
    try:
        return pd.Series(texts, dtype="str")
    except UnicodeError:  # JSON can spell half of a character.
        return pd.Series([text.encode(errors="replace").decode() for text in texts], dtype="str")


def _tables(node: Any, symbol: str, depth: int) -> Iterator[Found]:
    if depth and node and isinstance(node, list):
        yield from _in_list(node, symbol, depth - 1)
    elif depth and node and isinstance(node, dict):
        yield from _in_mapping(node, symbol, depth - 1)


def _in_list(items: list[Any], symbol: str, depth: int) -> Iterator[Found]:
    first = items[0]
    if isinstance(first, str) and first.count(",") >= 2:  # Each row is a line of CSV.
        yield _rows([str(item).split(",") for item in items], symbol)
    elif _is_flat(first) and first:
        yield _rows(items, symbol)
    elif _are_pages(items, depth):
        yield from chain.from_iterable(_tables(item, symbol, depth) for item in items)
    elif isinstance(first, dict):
        yield _records(items, symbol)


def _are_pages(items: list[Any], depth: int) -> bool:
    """Whether the items hold tables, and are not records with a list or two among their fields."""
    first = next((item for item in items if item), None)
    if not isinstance(first, dict):
        return isinstance(first, list)
    inside = [table for table in _tables(first, "", depth) if table.columns and table.columns[0]]
    return any(_likeness(table)[0] >= 3 for table in inside)


def _in_mapping(node: dict[str, Any], symbol: str, depth: int) -> Iterator[Found]:
    about = node["meta"] if isinstance(node.get("meta"), dict) else node
    symbol = next((about[k] for k in _SYMBOL_KEYS if isinstance(about.get(k), str)), symbol)
    key, first = next(iter(node.items()))
    header = next((node[key] for key in _HEADER_KEYS if _is_flat(node.get(key))), None)
    if (
        is_stamp(key)
        and not (key.isdigit() and len(key) < 8)
        and (_is_flat(first) or not _are_pages([first], depth))
    ):
        inner = _records if isinstance(first, dict) else _rows  # One under each time.
        if isinstance(first, dict | list):
            found = inner(list(node.values()), symbol)
            yield Found(found.names and ["", *found.names], [list(node), *found.columns], symbol)
        return
    if count_known(node) >= 2 and all(isinstance(column, dict) for column in node.values()):
        index = list(first)  # A column under each name, as pandas writes by default.
        columns = [[column.get(row) for row in index] for column in node.values()]
        yield Found(["", *node], [index, *columns], symbol)
    if any(map(_is_flat, node.values())):
        yield _columns(node, symbol, depth)
    for key, value in node.items():
        ticker = re.fullmatch(r"[A-Z0-9^][A-Z0-9^./:=_-]*", key) and not (
            is_stamp(key) and len(key) > 7
        )
        for found in _tables(value, key if ticker else symbol, depth):
            if header and not found.names and len(found.columns) == len(header):
                found = found._replace(names=list(map(str, header)))
                if _is_flat(node.get("index")) and len(node["index"]) == len(found.columns[0]):
                    found = Found(["", *found.names], [node["index"], *found.columns], found.symbol)
            yield found


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(cell, list | dict) for cell in node[:3])


def _rows(rows: list[Any], symbol: str) -> Found:
    check_size(rows=len(rows), columns=len(rows[0]))
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(rows[0]):
            if lines.is_bar(list(map(_cell, rows[0]))):
                raise InputError(
                    f"row {number} does not have the {len(rows[0])} cells of row 1. "
                    "Complete or remove it"
                )
            return Found([], [])
    if count_known(names := list(map(str, rows[0]))) >= 2:
        return Found(names, list(zip(*rows[1:], strict=True)), symbol)
    return Found([], list(zip_longest(*rows)), symbol)


def _records(records: list[Any], symbol: str) -> Found:
    flat = [_flattened(record) if isinstance(record, dict) else {} for record in records]
    names = list(dict.fromkeys(chain.from_iterable(flat)))
    check_size(rows=len(flat), columns=len(names))
    return Found(names, [[record.get(name) for record in flat] for name in names], symbol)


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    """The fields of an inner record, such as a candle's mid prices, join the outer one's."""
    inner = {key: value for key, value in record.items() if isinstance(value, dict)}
    if not inner and not any(isinstance(value, list) for value in record.values()):
        return record
    flat = {key: value for key, value in record.items() if not isinstance(value, dict | list)}
    for key in sorted(inner, key=lambda key: key != "mid"):
        for name, value in inner[key].items():
            flat[f"{key} {name}" if name in flat else name] = value
    return flat


def _columns(node: dict[str, Any], symbol: str, depth: int) -> Found:
    """The lists under a mapping that are as long as its own first list of times, or its longest."""
    own = {key: value for key, value in node.items() if _is_flat(value)}
    timed = [list(own)[same[0]] for same in matches(list(own), "time")]
    length = len(own[timed[0]]) if timed else max(map(len, own.values()))
    columns = dict(_lists(node, depth))
    if timed and (uneven := [k for k, v in own.items() if len(v) != length and count_known([k])]):
        raise InputError(
            f"the lists {quote(timed[0])} and {quote(uneven[0])} differ in length. "
            "Download it again"
        )
    columns = {key: value for key, value in (columns | own).items() if len(value) == length}
    return Found(list(columns), list(columns.values()), symbol)


def _lists(node: dict[str, Any], depth: int) -> Iterator[tuple[str, list[Any]]]:
    for key, value in node.items():
        inner = value[0] if isinstance(value, list) and len(value) == 1 else value
        if isinstance(inner, dict) and depth:
            yield from _lists(inner, depth - 1)
        elif _is_flat(value):
            yield key, value
