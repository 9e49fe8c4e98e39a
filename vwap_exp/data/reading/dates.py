"""The spellings of a date, and which of its numbers is the day."""

import re

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from vwap_exp.data.reading._vocabulary import MONTHS, WEEKDAYS

_LETTERS = "[a-zà-ÿа-я]*[.]?"
_MONTH = f"(?:{'|'.join(' '.join(MONTHS.values()).split())}){_LETTERS}"
_YEAR = r"(?:\d{4}|\d\d)"
_DATE = "|".join(
    [
        r"\d{4}[-/.年년] ?\d\d?[-/.月월] ?\d\d?[日일.]?",
        rf"\d\d?[-/.]\d\d?[-/.]{_YEAR}",
        r"(?:19|20)\d\d[01]\d[0-3]\d",
        rf"\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?",
        rf"\d\d?[-/. ]*(?:de )?{_MONTH}[-/, ]*(?:de )?{_YEAR}(?: г\.)?",
        rf"{_MONTH}[-/ ]\d\d?[-/, ]+{_YEAR}",
    ]
)
_WEEKDAY = f"(?:{WEEKDAYS})"
# Windows can add the weekday to every date that it writes. kdb+ puts a D before the clock.
STAMP = (
    rf"(?i)^(?:{_WEEKDAY},? +)?(?P<date>{_DATE})(?:\.0$|[, ]*\(?{_WEEKDAY}\)?)?"
    r"[-TD_,;: ]*(?P<clock>(?:[\d上下午오].*)?)$"
)
# The usual part of that. Arrow runs a short pattern several times as fast.
_PLAIN_STAMP = (
    r"^(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|(?:19|20)\d\d[01]\d[0-3]\d)"
    r"[T ](?P<clock>\d.*)$"
)
# Not 1.7E+12, which is what a spreadsheet leaves after it has dropped the last digits.
EPOCH = r"(?:[12][0-9]|[3-9])[0-9]{8}(?:[0-9]{3}){0,3}(?:[.,][0-9]+)?|[1-9]\.[0-9]*e\+(?:09|1[258])"
SERIAL = r"[2-6][0-9]{4}(?:[.,][0-9]+)?"  # A spreadsheet's days since 1899.
YEARS = (1900, 2200)


def is_stamp(cell: str) -> bool:
    """Whether a cell starts with a date or is a count of time."""
    return len(cell) < 100 and bool(
        re.match(STAMP, cell) or re.fullmatch(f"{EPOCH}|{SERIAL}", cell)
    )


def extract(cells: pd.Series, pattern: str) -> pd.DataFrame:
    """`Series.str.extract` at Arrow's speed. A cell that does not match gives a row of NaN."""
    found = pc.extract_regex(pa.array(cells, pa.large_string()), pattern)
    parts = zip(found.type.names, found.flatten(), strict=True)
    return pd.DataFrame({name: pd.array(part, "str") for name, part in parts}, index=cells.index)


def _split_stamps(cells: pd.Series) -> pd.DataFrame:
    """The `date` and the `clock` of each cell."""
    parts = extract(cells, _PLAIN_STAMP)
    if (others := parts["date"].isna()).all():
        return extract(cells, STAMP)
    if others.any():
        parts[others] = extract(cells[others], STAMP)
    return parts


def date_readings(dates: pd.Series) -> dict[str, pd.Series]:
    """The dates if read day first, month first and year first. NaT marks an impossible one.

    A date that spells its month or starts with a full year is the same in all three.
    """
    parts = extract(dates, r"^(?P<a>\d+)\D+(?P<b>\d+)\D+(?P<c>\d+)\D?$")
    compact = extract(dates, r"^(?P<a>\d{4})(?P<b>\d\d)(?P<c>\d\d)$")
    a, b, c = (parts[name].fillna(compact[name]).astype(float) for name in "abc")
    certain = _assemble(a, b, c).where(a >= YEARS[0])
    short = parts["a"].str.len() <= 2
    if (worded := dates.str.contains("[A-Za-zА-я]")).any():
        words = pd.to_datetime(
            _in_english(dates[worded]), format="mixed", dayfirst=True, errors="coerce"
        )
        certain = certain.fillna(words.where(words.dt.year.between(*YEARS)))
    orders = {"day": (c, b, a), "month": (c, a, b), "year": (a, b, c.where(c < 32))}
    return {
        first: certain.fillna(_assemble(*order).where(short)) for first, order in orders.items()
    }


def _in_english(dates: pd.Series) -> pd.Series:
    dates = dates.str.lower().str.replace(r" de | г\.$", " ", regex=True)
    for month, starts in MONTHS.items():
        word = f"(^|[-/. 0-9])(?:{starts.replace(' ', '|')}){_LETTERS}"
        dates = dates.str.replace(word, rf"\1 {month} ", regex=True)
    return dates.str.replace(r"[-/.,]", " ", regex=True)


def _assemble(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    year = year.mask(year < 70, year + 2000).mask(year.between(70, 99), year + 1900)
    possible = year.between(*YEARS) & (month <= 12) & (day <= 31)
    digits = (year * 10_000 + month * 100 + day).where(possible, 0).astype(int).astype(str)
    return pd.to_datetime(digits, format="%Y%m%d", errors="coerce").dt.as_unit("us")
