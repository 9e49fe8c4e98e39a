"""The exchange's clock: the time zone in which a file's trading hours stand still."""

import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.data.options import DAY, HOUR, MINUTE
from vwap_exp.errors import InputError

# One zone for each rule of clock changes. Zones that share a rule fit a file equally well.
_RULES = (
    *("America/New_York", "Europe/Berlin", "Australia/Sydney", "Pacific/Auckland"),
    *("America/Sao_Paulo", "America/Santiago", "America/Mexico_City", "Asia/Jerusalem"),
    "Africa/Cairo",
)
# The zones that a file's offsets can name. Of two that fit, the first is taken.
_ZONES = (
    *("America/Chicago", "America/Denver", "America/Los_Angeles", "America/Halifax"),
    *("Europe/London", "Europe/Helsinki", "Australia/Adelaide", *_RULES),
)
# When the large exchanges of a zone open and close, in hours.
_HOURS = {
    "America/New_York": ((9.5, 16), (4, 20), (18, 17)),
    "Europe/Berlin": ((9, 17.5),),
    "Australia/Sydney": ((10, 16),),
}
_OFFSET = re.compile(r"UTC([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", re.IGNORECASE)
_CLEAR_GAIN = 1.03  # about what one day in 60 on the far side of a clock change gives


@dataclass(frozen=True)
class Clock:
    """How stamps become the exchange's time."""

    zone: str | None = None  # the exchange's; None when the file does not say
    file_zone: str | None = None  # of stamps with no offset; None when it is the exchange's

    def read(self, stamps: pd.Series) -> NDArray[np.int64]:
        """Seconds since 1970 on the exchange's clock."""
        if stamps.dt.tz is None and self.file_zone is not None:
            stamps = stamps.dt.tz_localize(
                _zone(self.file_zone),
                ambiguous=np.ones(len(stamps), bool),
                nonexistent="shift_forward",
            )
        if stamps.dt.tz is not None:
            if self.zone is None:
                raise InputError(
                    "this file's times have a UTC offset, but the hours were found in a file with "
                    "none: name the exchange's zone, like env.timezone=Asia/Shanghai"
                )
            stamps = stamps.dt.tz_convert(_zone(self.zone)).dt.tz_localize(None)
        return stamps.to_numpy().astype("datetime64[s]").astype(np.int64)

    @property
    def _is_fixed(self) -> bool:
        """Whether the zone is one offset, which says nothing of the exchange's other season."""
        return self.zone == "UTC" or _OFFSET.fullmatch(self.zone or "") is not None

    def describe(self) -> str:
        if self.zone is None:
            return "the file's own clock"
        return f"{self.zone} time" + (f" (stamped in {self.file_zone})" if self.file_zone else "")


def find_clock(stamps: pd.Series, offsets: list[int], setting: str | None) -> Clock:
    """The clock that `setting` names, or else the one that keeps the hours steadiest.

    `offsets` are those that the file wrote, in minutes. `setting` is the exchange's zone, or
    FILE_ZONE:EXCHANGE_ZONE for stamps that are on another clock and do not say so.
    """
    naive = stamps.dt.tz is None
    if setting is None and not naive:
        written = _written_clocks(stamps, offsets)
        return _steadiest(stamps, written[0], [*written, *map(Clock, ("UTC", *_RULES))])
    if setting is None:
        abroad = [Clock(zone, home) for zone in (*_RULES[:3], "UTC") for home in _RULES]
        clocks = [Clock(zone, "UTC") for zone in _RULES] + abroad
        return _at_home(stamps, _steadiest(stamps, Clock(), clocks))
    *file_zone, zone = map(_zone_name, re.split(r":(?=[A-Za-z])", str(setting), maxsplit=1))
    if file_zone or not naive:
        return Clock(zone, *file_zone)
    clocks = [Clock(zone, home) for home in ("UTC", *_RULES)]
    return _at_home(stamps, _steadiest(stamps, Clock(zone), clocks))


def _at_home(stamps: pd.Series, clock: Clock) -> Clock:
    """Of the file's zones that change alike, one that gives the exchange its well-known hours."""
    if clock.file_zone is None or clock.zone not in _HOURS:
        return clock
    times = clock.read(stamps)
    pauses = np.flatnonzero(np.diff(times) >= max(HOUR, 1.5 * np.median(np.diff(times))))
    if not len(pauses):
        return clock
    first, last = (np.median(times[rows] % DAY) for rows in (pauses + 1, pauses))
    edges = stamps.iloc[pauses]
    for home in (clock.file_zone, *_homes()):
        ahead = np.unique(_offsets(clock.file_zone, edges) - _offsets(home, edges))
        for opens, closes in _HOURS[clock.zone] if len(ahead) == 1 else ():
            late = (first + ahead[0] - opens * HOUR) % DAY
            early = (closes * HOUR + HOUR / 4 - last - ahead[0]) % DAY
            if late <= HOUR / 2 and early <= HOUR * 3 / 4:
                return Clock(clock.zone, home)
    return clock


def _homes() -> list[str]:
    """The zones whose clock a file may keep without saying so."""
    fixed = (_fixed(int(hours * HOUR)) for hours in (*range(-10, 14), 5.5))
    return list(dict.fromkeys(["UTC", *_RULES[:3], *_ZONES, *fixed]))


def _written_clocks(stamps: pd.Series, offsets: list[int]) -> list[Clock]:
    """The zones with the offsets that the file wrote. A single offset names none but itself."""
    if len(offsets) < 2:
        return [Clock(_fixed(offsets[0] * MINUTE if offsets else 0))]
    sample = pd.concat([stamps.iloc[:: len(stamps) // 1000 + 1], stamps.tail(1)])
    seen = {zone: set(_offsets(zone, sample) // MINUTE) for zone in _ZONES}
    named = [Clock(zone) for zone in _ZONES if seen[zone] == set(offsets)]
    # A part of the file, from env.start to env.end, may have only some of them.
    named = named or [
        Clock(zone)
        for zone in _ZONES
        if set(_offsets(zone, _seasons(stamps)) // MINUTE) == set(offsets)
    ]
    return named or [Clock(_fixed(offsets[0] * MINUTE))]


def _seasons(stamps: pd.Series) -> pd.Series:
    return pd.Series(pd.date_range(end=stamps.iloc[-1], periods=5, freq="91D"))


def _ahead_of(clock: Clock, seconds: int, stamps: pd.Series) -> Clock | None:
    """A clock that is `seconds` ahead of another at all of these times."""
    if stamps.dt.tz is None:
        return None
    wanted = _offsets(clock.zone or "UTC", stamps) + seconds
    zones = (_fixed(int(wanted[0])), *_ZONES) if abs(wanted[0]) < 15 * HOUR else ()
    return next((Clock(zone) for zone in zones if (_offsets(zone, stamps) == wanted).all()), None)


def _fixed(offset: int) -> str:
    hours, minutes = divmod(abs(offset) // MINUTE, 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}" if offset else "UTC"


def _offsets(zone: str, stamps: pd.Series) -> NDArray[np.int64]:
    """Seconds ahead of UTC. A stamp with no zone is taken as UTC, which is near enough."""
    utc = stamps.to_numpy("datetime64[s]")
    local = pd.DatetimeIndex(utc, tz="UTC").tz_convert(_zone(zone)).tz_localize(None)
    return (local.to_numpy() - utc).astype(np.int64)


def _steadiest(stamps: pd.Series, own: Clock, others: list[Clock]) -> Clock:
    """The clock on which trading stops and resumes at the same times; `own` unless it is beaten."""
    times = own.read(stamps)
    gaps = np.diff(times)
    before = np.flatnonzero(gaps >= max(HOUR / 2, 1.5 * np.median(gaps) if len(gaps) else 0))
    if gaps[before].sum() <= 0.02 * gaps.sum():  # it never closes: these are outages
        return own
    weights = np.minimum(gaps[before], DAY / 2)
    weights = weights / weights.sum()
    edges = stamps.iloc[np.concatenate([before, before + 1])]
    naive = stamps.dt.tz is None
    offsets = cache(lambda zone: _offsets(zone, edges).reshape(2, -1))
    written = edges.to_numpy("datetime64[s]").astype(np.int64).reshape(2, -1)

    def read(clock: Clock) -> NDArray[np.int64]:
        if naive and clock.file_zone is None:
            return written
        return written + offsets(clock.zone) - offsets(clock.file_zone or "UTC")

    def usual(clock: Clock) -> NDArray[np.float64]:
        """For both edges of each pause, the share of pauses with one in that quarter of an hour."""
        quarters = read(clock) % DAY // (HOUR // 4)
        return np.array([np.bincount(edge, weights)[edge] for edge in quarters])

    def steadiness(clock: Clock) -> float:
        return round(float((usual(clock) @ weights).mean()), 9)

    best = max(others, key=steadiness)
    # Pauses at random times score about 0.01 on any clock.
    if steadiness(best) > max(_CLEAR_GAIN * steadiness(own), 0.05):
        return best
    # The first days after a change are too few to tell in the sum, but each of them is put right.
    shift = read(best) - read(own)
    few = shift != np.median(shift)
    mended = few.any() and usual(best)[few].min() > 0.2 and usual(own)[few].max() < 0.1
    return best if mended else own


def _zone_name(name: str) -> str:
    if _OFFSET.fullmatch(name):
        return name.upper()
    known = _known_zones()
    if name.lower() not in known:
        raise InputError(
            f"env.timezone={name} is not a time zone: write it like America/New_York or UTC+8"
        )
    return known[name.lower()]


@cache
def _known_zones() -> dict[str, str]:
    return {zone.lower(): zone for zone in available_timezones()}


def _zone(name: str) -> tzinfo:
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    return ZoneInfo(name)
