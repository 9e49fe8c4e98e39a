"""From one or two columns of text to each row's time."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from vwap_exp.data.reading import clocks
from vwap_exp.data.reading.dates import (
    EPOCH,
    SERIAL,
    YEARS,
    _split_stamps,
    date_readings,
)
from vwap_exp.data.reading.shapes import mostly
from vwap_exp.data.reading.table import Table, option

ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?"
COMPACT = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d\d){0,3}(?:\d{3})?"
_SERIAL_ZERO = pd.Timestamp("1899-12-30")
_SERIAL_2010 = 40_179  # Before it, no market traded at weekends.
_EITHER_ORDER = "may have the day or the month first"
_ORDER_FOUND = "Read dates with the {} first; the dayfirst option overrides this."
NOT_A_TIME = "is not a date and time like 2024-01-31 09:35. Correct it or remove the row"


def read_times(
    table: Table, date: int, clock: int | None, dayfirst: bool | None, notes: list[str]
) -> tuple[pd.Series, list[int]]:
    """The times, in UTC if the file says where they are, and the offsets that it wrote."""
    sample = table.sample(date)
    if clock is None and _lacks_date(table, date):
        problem = "is a time of day, and the times have no date. Add a column of dates"
        table.refuse(
            date, table.column(date) != "", f"{problem}, or put the date in the file's name"
        )
    if mostly(sample, EPOCH) and not sample.str.fullmatch(COMPACT).all():
        return _from_epoch(table, date).dt.tz_localize("UTC"), []
    local, zones = _from_text(table, date, dayfirst, notes)
    if clock is not None:
        elapsed, zones = _clocks(table, clock, table.column(clock))
        local = local.dt.normalize() + elapsed
    zoned = date if clock is None else clock
    if (zones == "").all() and table.names:
        stated = re.search(r"(?i)(utc|gmt)([+-][\d:]+)?", table.names[zoned] + table.names[date])
        zones = _same_zone(stated[0], zones) if stated else zones
    return _to_utc(table, zoned, local, zones, notes)


def _lacks_date(table: Table, position: int) -> bool:
    """Clock times, or seconds since midnight, which look like a spreadsheet's days over decades."""
    sample = table.sample(position)
    if not mostly(sample, SERIAL):
        return mostly(sample, r"\d\d?:\d\d[\d:.,]*(?: ?[AaPp][Mm])?")
    days = np.unique(clocks.days_to_seconds(sample, SERIAL).dropna() / clocks.DAY)
    weekends = np.mean(days % 7 < 2) > 0.1 and days[0] < _SERIAL_2010
    scattered = len(days) > 2 and np.median(np.diff(days)) > 31 * len(table.cells) / len(sample)
    today = (pd.Timestamp.now() - _SERIAL_ZERO).days
    return bool(days[-1] > today + 3650 or (days[-1] - days[0] > 100 and (weekends or scattered)))


def _from_epoch(table: Table, position: int) -> pd.Series:
    """Each value's size tells its unit, since some vendors change unit in mid-file."""
    cells = table.cells[position]
    counts: np.ndarray
    try:
        counts = cells.astype("int64[pyarrow]").to_numpy("int64")
    except ValueError:
        cells = cells.str.strip()
        cells = cells.where(cells.str.fullmatch(EPOCH), "0").str.replace(",", ".")
        counts = cells.astype("float64[pyarrow]").to_numpy(float)
    microseconds = np.floor_divide(counts, 1000, out=counts.copy(), where=counts >= 10**17)
    for _ in range(2):  # Seconds to milliseconds to microseconds.
        np.multiply(microseconds, 1000, out=microseconds, where=microseconds < 10**14)
    microseconds = microseconds.round()
    if (bad := pd.Series((microseconds < 3e14) | (microseconds >= 3e15), cells.index)).any():
        table.refuse(position, bad, "is not an epoch time from 1980 to 2064. Correct or remove it")
    return pd.Series(microseconds.astype("int64").view("datetime64[us]"), cells.index, copy=False)


def _from_text(
    table: Table, position: int, dayfirst: bool | None, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """The wall-clock times, and each row's zone as it is written."""
    cells, sample = table.column(position), table.sample(position)
    if mostly(sample, SERIAL):
        seconds = clocks.days_to_seconds(cells, SERIAL)
        if seconds.isna().any():
            table.refuse(position, seconds.isna(), NOT_A_TIME)
        notes.append(f"Read {table.label(position)} as a spreadsheet's serial dates.")
        return _SERIAL_ZERO + _elapsed(seconds), _same_zone("", cells)
    if mostly(sample, ISO):
        with suppress(ValueError):  # The general way below is slower, but says what is wrong.
            return _from_iso(cells)
    if mostly(sample, r"\d{6}"):
        cells = cells.str.replace(r"^(\d\d)(\d\d)(\d\d)$", r"\1/\2/\3", regex=True)
    codes, distinct = _distinct(cells) if sample.nunique() < len(sample) else (slice(None), cells)
    parts = _split_stamps(distinct).replace({"clock": {"": "0:00"}})  # Midnight may be left off.
    if len(distinct) < len(cells):
        parts = parts.astype("category").iloc[codes]
    parts = parts.set_axis(cells.index)
    if parts["date"].isna().any():
        table.refuse(position, parts["date"].isna(), NOT_A_TIME)
    elapsed, zones = _clocks(table, position, parts["clock"])
    return _dates(table, position, parts["date"], dayfirst, notes) + elapsed, zones


def _from_iso(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The quick way, for ISO times whose zones are all as long as the first."""
    zone = re.search(r"Z$|[+-]\d\d:?\d\d$", cells.iloc[0])
    local, zones = cells, _same_zone("", cells)
    if zone:
        local, zones = cells.str[: -len(zone[0])], cells.str[-len(zone[0]) :].astype("category")
    times = local.astype("timestamp[ns][pyarrow]").astype("datetime64[ns]").dt.as_unit("us")
    if times.isna().any() or times.min().year < YEARS[0] or times.max().year > YEARS[1]:
        raise ValueError("not a time of trading")
    return times, zones


def _same_zone(zone: str, rows: pd.Series) -> pd.Series:
    codes = np.zeros(len(rows), "int8")
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index([zone])), rows.index)


def _distinct(cells: pd.Series) -> tuple[np.ndarray, pd.Series]:
    """A file has few different dates and clocks, so each is parsed once."""
    codes, distinct = pd.factorize(cells)
    return codes, pd.Series(distinct).astype("str")


def _elapsed(seconds: pd.Series) -> pd.Series:
    microseconds = (seconds.to_numpy() * 1e6).round().astype("int64")
    return pd.Series(microseconds.astype("timedelta64[us]"), seconds.index)


def _clocks(table: Table, position: int, cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    if mostly(table.sample(position), r"\d\d:\d\d:\d\d\.\d+"):  # Trades: hardly two alike.
        with suppress(ValueError):
            times, zones = _from_iso("1970-01-01 " + cells)
            return times - pd.Timestamp("1970-01-01"), zones
    codes, distinct = _distinct(cells)
    parsed = clocks.parse_clocks(distinct).astype({"zone": "category"})
    parsed = parsed.iloc[codes].set_axis(cells.index)
    if (bad := parsed["seconds"].isna()).any():
        table.refuse(position, bad, "has no time of day like 09:35. Correct it or remove the row")
    return _elapsed(parsed["seconds"]), parsed["zone"]


def _dates(
    table: Table, position: int, cells: pd.Series, dayfirst: bool | None, notes: list[str]
) -> pd.Series:
    codes, distinct = _distinct(cells)
    readings = date_readings(distinct)
    first = _date_order(readings, distinct, dayfirst)
    advice = f"Give the order with {option('dayfirst', 'true or false')}"
    if first is None:
        differs = (readings["day"] != readings["month"]).iloc[codes].set_axis(cells.index)
        table.refuse(position, differs, f"{_EITHER_ORDER}. {advice}")
    dates = readings[first].iloc[codes].set_axis(cells.index)
    ordered = not readings["day"].equals(readings["month"]) or first == "year"
    if dates.isna().any():
        problem = f"is not a date with the {first} first. Correct it. Wrong order? {advice}"
        table.refuse(position, dates.isna(), problem if ordered else NOT_A_TIME)
    if ordered and dayfirst is None:
        notes.append(_ORDER_FOUND.format(first))
    return dates


def _date_order(
    readings: dict[str, pd.Series], dates: pd.Series, dayfirst: bool | None
) -> str | None:
    """Which part of the dates comes first, or None if they do not tell."""
    if dayfirst is not None:
        return "day" if dayfirst else "month"
    failures = {first: int(reading.isna().sum()) for first, reading in readings.items()}
    spans = {first: reading.max() - reading.min() for first, reading in readings.items()}
    best = [first for first in readings if failures[first] == min(failures.values())]
    if failures[best[0]]:  # No order fits: blame the latest date that we can.
        return max(best, key=lambda first: readings[first].isna().argmax())
    # Read the wrong way round, 24/01/02 and 24/01/03 lie a year apart.
    if "year" in best and all(spans["year"] < spans[first] for first in best if first != "year"):
        return "year"
    if best[:2] != ["day", "month"] or readings["day"].equals(readings["month"]):
        return best[0]
    return "day" if mostly(dates, r"\d+\.\d+\.\d+") else None  # No country writes 12.31.2024.


def _to_utc(
    table: Table, position: int, local: pd.Series, zones: pd.Series, notes: list[str]
) -> tuple[pd.Series, list[int]]:
    written = set(zones.unique())
    if written == {""}:
        return local, []
    if written & set(clocks.LOCAL) and written <= {*clocks.LOCAL, *clocks.ABBREVIATIONS}:
        notes.append(f"Kept the clock times as written: {'/'.join(sorted(written))} is ambiguous.")
        return local, []
    offsets = pd.Series(np.nan, local.index)
    for zone in zones.unique():
        rows = (zones == zone).to_numpy()
        times = local[rows]
        found = clocks.utc_offsets(str(zone), times)
        if found is None or found.isna().any():
            bad = pd.Series(True, times.index) if found is None else found.isna()
            problem = "has no clear time zone. Give every row an offset like +08:00, or none"
            table.refuse(position, bad, problem)
        offsets[rows] = found.to_numpy()
    utc = (local - _elapsed(offsets * 60)).dt.tz_localize("UTC")
    distinct = sorted(int(offset) for offset in offsets.unique())
    return utc, distinct if any(distinct) else []
