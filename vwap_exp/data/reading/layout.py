"""Find the table in a text: its separator, its header and its first row."""

from dataclasses import dataclass
from statistics import median_high, median_low

from vwap_exp.data.reading import lines
from vwap_exp.data.reading.dates import is_stamp
from vwap_exp.data.reading.limits import check_size
from vwap_exp.data.reading.names import count_known, matches, plain
from vwap_exp.data.reading.table import quote
from vwap_exp.errors import InputError

HEAD_LINES = 100
HEAD_CHARACTERS = 200_000


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]  # Empty if there is no header.
    tickers: list[str]
    above: list[str]  # Every line before the first row.
    header: int | None  # Which of them holds the names.
    width: int  # Cells in a row.
    room: int  # Cells in the header, or else a usual row, empty ones included.
    widest: int  # Cells in the longest of the first rows, empty ones included.


def find_layout(text: str) -> Layout:
    head = text[:HEAD_CHARACTERS].split("\n")[:HEAD_LINES]
    separator = _separator(head)
    rows = [lines.split(line, separator) for line in head]
    check_size(columns=max(map(len, rows)))
    possible = [number for number, row in enumerate(rows) if lines.may_be_bar(row)]
    if not possible:
        raise InputError(_no_rows(head))
    sure = next((number for number in possible if lines.is_bar(rows[number])), possible[0])
    header, slots = _header(head[:sure], rows[sure], separator)
    start = _first_row(rows, possible, sure, header)
    data = [rows[number] for number in possible if number >= start]
    usual = median_high(len(lines.filled(row)) for row in data)
    names = slots[: max(usual, len(lines.filled(slots)))]
    if names and usual == len(names) + 1:
        names = _align(names, rows[sure])
    width = len(names) or usual
    tickers = next((row for row in rows[:start] if _labels_columns(row, names)), [])
    room = len(slots) or median_low(map(len, data))
    widest = max(width, *map(len, rows[start:]))
    return Layout(separator, names, tickers, head[:start], header, width, room, widest)


def _separator(head: list[str]) -> str:
    """The first candidate that cuts many lines into values."""
    candidates = lines.separators(head)
    values: dict[str, list[int]] = {}
    for separator in candidates:
        values[separator] = [lines.count_values(lines.split(line, separator)) for line in head]
        if sum(count >= 3 for count in values[separator]) > len(head) / 2:
            candidates = list(values)  # No later one can cut twice as many.
            break
    for least in (3, 2):
        score = {key: sum(count >= least for count in values[key]) for key in candidates}
        if best := max(score.values(), default=0):
            return next(key for key in candidates if score[key] > best / 2)
    raise InputError(_no_rows(head))


def _no_rows(head: list[str]) -> str:
    first = next((line.strip() for line in head if line.strip()), None)
    if first is None:
        return "the file is empty. Export it again"
    return (
        f"found no data rows in the first {HEAD_LINES} lines, which start with {quote(first)}. "
        "Give a table with a time, a price and a volume in each row"
    )


def _header(above: list[str], row: list[str], separator: str) -> tuple[int | None, list[str]]:
    """The line with the most known names, or else the last with a word for each cell."""
    width = len(lines.filled(row))
    fits = []
    for number, line in enumerate(above):
        for rank, candidate in enumerate([separator, *lines.separators([line])]):
            names = lines.split(line, candidate)
            known, count = count_known(names), len(lines.filled(names))
            prose = candidate == lines.SPACES != separator and known < count / 2
            if known >= 2 and not prose:
                fit = (abs(count - width) <= 1, known + 2 * (count == width), number, -rank)
                fits.append((fit, number, names))
            elif rank == 0 and count == width and _are_words(names):
                fits.append(((False, 0, number, 0), number, names))
    return max(fits)[1:] if fits else (None, [])


def _are_words(names: list[str]) -> bool:
    """Not values, and not the Column1, Column2 that a program gives to unnamed columns."""
    stems = {name.rstrip("0123456789") for name in names if name}
    return not lines.count_values(names) and len(stems) > 1


def _first_row(rows: list[list[str]], possible: list[int], sure: int, header: int | None) -> int:
    """Where the data starts. Damaged rows count, so that they are reported."""
    if header is not None:
        return next(number for number in possible if number > header)
    return next(number for number in possible if len(rows[number]) >= len(lines.filled(rows[sure])))


def _align(names: list[str], row: list[str]) -> list[str]:
    """Fit a header that is one name short of its rows, if the times show where the gap is."""
    times = [found[0] for found in matches(names, "time")]
    if not times or not is_stamp(row[min(times)]):
        return ["", *names]  # An index, as R writes it.
    after = min(times) + 1
    if after < len(row) and ":" in row[after]:
        return [*names[:after], "time", *names[after:]]  # Blanks split the date from the clock.
    return names


def _labels_columns(row: list[str], names: list[str]) -> bool:
    """Whether this is a second header row that gives each column's symbol, as yfinance's does."""
    return len(row) == len(names) > 0 and all(row) and plain(row[0]) == "ticker" and row != names
