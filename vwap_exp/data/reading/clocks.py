"""The spellings of a time of day and of its zone."""

import re
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from vwap_exp.data.reading._vocabulary import AFTERNOON, MORNING
from vwap_exp.data.reading.dates import extract

NO_DATE = r"(?:0 days |1899-12-3[01] |1900-01-01 )?"  # What programs put before a bare clock.
_HALF = "|".join(MORNING + AFTERNOON)
CLOCK = (
    rf"(?i)^{NO_DATE}(?P<before>{_HALF})? ?"
    r"(?:(?P<hour>\d\d?)[-:.时時h](?P<minute>\d\d?)(?:[-:.分](?P<second>\d\d?)?秒?)?|(?P<digits>\d{1,9}))"
    r"(?:[.,: ](?P<fraction>\d{1,9}))?[- ]?(?P<after>[ap]\.?m\b\.?)? *"
    r"(?P<zone>(?:[a-z][\w/]*)? ?(?:[+-]\d\d?(?::?\d\d)?)?)(?: ?[(\[].*[)\]])?$"
)
DAY_FRACTION = r"0?[.,][0-9]+"  # A spreadsheet's clock.
# In hours. CST, IST and BST are left out because each names more than one zone.
ABBREVIATIONS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3},
    **{"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"HKT": 8, "SGT": 8, "JST": 9, "KST": 9},
}
LOCAL = ("CST", "IST", "BST", "ET", "CT")
DAY = 86_400


def parse_clocks(clocks: pd.Series) -> pd.DataFrame:
    """Each clock's `seconds` since midnight, NaN if it is none, and the text of its `zone`."""
    if clocks.str.fullmatch(DAY_FRACTION).mean() > 0.5:
        return pd.DataFrame(
            {"seconds": days_to_seconds(clocks, r"[01]|" + DAY_FRACTION), "zone": ""}
        )
    parts = extract(clocks, CLOCK)
    packed = parts["digits"].fillna("")
    hour, minute, second = _unpack(packed)
    hour = hour.fillna(_number(parts["hour"]))
    minute = minute.fillna(_number(parts["minute"]))
    second = second.fillna(_number(parts["second"])).fillna(0)

    half = (parts["before"] + parts["after"]).str.lower().str.replace(".", "")
    morning, afternoon = half.isin(["am", *MORNING]), half.isin(["pm", *AFTERNOON])
    hour = hour.mask(morning & (hour == 12), 0).mask(afternoon & (hour < 12), hour + 12)
    seconds = hour * 3600 + minute * 60 + second + _number("0." + parts["fraction"])
    possible = (minute < 60) & (second < 60) & (seconds <= DAY)
    if possible.mean() < 0.9 and (counted := _since_midnight(clocks)) is not None:
        return pd.DataFrame({"seconds": counted, "zone": ""})
    return pd.DataFrame({"seconds": seconds.where(possible), "zone": parts["zone"].fillna("")})


def _since_midnight(clocks: pd.Series) -> pd.Series | None:
    """Seconds or milliseconds, which show themselves by values such as 36000 that are no clock."""
    if len(clocks) < 5 or not clocks.str.fullmatch(r"\d{1,8}(?:\.\d+)?").all():
        return None
    counts = _number(clocks)
    seconds = counts if counts.max() <= DAY else counts / 1000
    return seconds if 2400 < seconds.max() <= DAY else None


def _unpack(packed: pd.Series) -> tuple[pd.Series, pd.Series, pd.Series]:
    """HH, HHMM, HHMMSS or HHMMSSmmm. Leading zeros may be lost, so the longer cells decide."""
    lengths = packed.str.len()
    longest = lengths[lengths > 0].quantile(0.9, interpolation="higher")
    scale = 1e4 if longest <= 2 else 100 if longest <= 4 else 1 if longest <= 6 else 1e-3
    digits = (_number(packed) * scale).round(3)
    return digits // 10_000, digits // 100 % 100, digits % 100


def _number(cells: pd.Series) -> pd.Series:
    return cells.mask(cells == "").astype("float64[pyarrow]").astype(float)


def days_to_seconds(cells: pd.Series, pattern: str) -> pd.Series:
    """A spreadsheet's days, on the coarsest grid that the written digits allow."""
    cells = cells.where(cells.str.fullmatch(pattern), "").str.replace(",", ".")
    seconds = _number(cells) * DAY
    decimals = cells.str.replace(r"^\d*\.?", "", regex=True).str.len().max()
    error = DAY * 10.0 ** -min(decimals, 9)
    for step in (60, 1):
        rounded = (seconds / step).round() * step
        if not ((rounded - seconds).abs() > error).any():
            return rounded
    return seconds.round(3)


def utc_offsets(zone: str, local: pd.Series) -> pd.Series | None:
    """Minutes ahead of UTC at each of the local times, or None if the zone is unknown."""
    if found := re.fullmatch(r"(?i)(?:utc|gmt)? ?([+-])(1[0-4]|0?\d):?([0-5]\d)?", zone):
        minutes = int(found[1] + "1") * (int(found[2]) * 60 + int(found[3] or 0))
        return pd.Series(minutes, local.index)
    if zone.upper() in ABBREVIATIONS:
        return pd.Series(ABBREVIATIONS[zone.upper()] * 60, local.index)
    if zone not in available_timezones():
        return None
    try:
        aware = local.dt.tz_localize(ZoneInfo(zone), ambiguous="infer", nonexistent="NaT")
    except ValueError:  # The order of the rows does not tell which of a repeated hour is meant.
        aware = local.dt.tz_localize(ZoneInfo(zone), ambiguous="NaT", nonexistent="NaT")
    return (local - aware.dt.tz_convert(None)) / np.timedelta64(1, "m")
