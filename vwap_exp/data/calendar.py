"""The shape of a trading day, and where a moment falls in it."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from vwap_exp.data._exchanges import sessions
from vwap_exp.data.clock import Clock
from vwap_exp.data.options import DAY, MINUTE, Span, format_hours, format_length

Stamp = Literal["start", "end"]
Dates = NDArray[np.datetime64]
_LONGEST_HOLIDAY = 60  # days


@dataclass(frozen=True)
class Calendar:
    """All that is needed to cut any file of one market into the same trading days."""

    clock: Clock
    bar: int  # seconds; a bar at the edge of a session may be shorter or longer
    stamp: Stamp  # the end of a bar that its time names
    slots: tuple[Span, ...]  # seconds from the date's midnight; negative on the evening before
    regular: Span  # the range of slots in which a full day trades
    night: int  # how many of the first slots trade on Friday night for Monday
    weekdays: tuple[int, ...]  # Monday is 0
    _: KW_ONLY
    exchange: str | None = None  # its code in exchange_calendars, if the user named it
    # When the market opened and closed, if other hours were chosen. It tells a change of clocks.
    session: Span | None = field(default=None, compare=False)

    def __len__(self) -> int:
        return len(self.slots)

    @property
    def timezone(self) -> str | None:
        return self.clock.zone

    @property
    def hours(self) -> str:
        return format_hours(join_spans(list(self.slots)))

    @property
    def auctions(self) -> tuple[bool, bool]:
        """Whether the first bar, and the last, is an auction: short, and outside round hours."""

        def is_one(outer: int, inner: int, neighbour: int) -> bool:
            odd = inner % (15 * MINUTE) == 0 and outer % (15 * MINUTE) != 0
            return abs(outer - inner) <= 10 * MINUTE and (odd or inner != neighbour)

        if len(self) < 3:
            return False, False
        first, second, *_, last = self.slots
        return is_one(*first, second[0]), is_one(last[1], last[0], self.slots[-2][1])

    def describe(self) -> str:
        return (
            f"{self.hours}, {self.clock.describe()}; {len(self)} bars of "
            f"{format_length(self.bar)}, stamped at their {self.stamp}"
        )

    def place(self, moments: NDArray[np.int64]) -> tuple[Dates, NDArray[np.int64]]:
        """The trading date and the slot of each moment. The slot is -1 outside the hours."""
        starts, ends = np.array(self.slots).T
        turn = starts[0] if starts[0] < 0 or ends[-1] > DAY else 0
        days, seconds = np.divmod(moments - turn, DAY)
        dates, seconds = days.astype("datetime64[D]"), seconds + turn
        slots = np.searchsorted(starts, seconds, side="right") - 1
        if self.night:
            at_night = slots < self.night
            dates[at_night] = np.busday_offset(dates[at_night], 0, roll="forward")
        return dates, np.where(seconds < ends[slots], slots, -1)

    def edges(self, dates: Dates, end: Stamp) -> NDArray[np.int64]:
        """When each bar starts or ends, as [days, bars] of seconds since 1970."""
        days = np.repeat(dates[:, None], len(self), axis=1)
        if self.night:
            evenings = np.busday_offset(dates, -1, roll="forward")
            days[:, : self.night] = evenings[:, None] + np.timedelta64(1, "D")
        return days.astype(np.int64) * DAY + np.array(self.slots)[:, int(end == "end")]

    def times(self, dates: Dates) -> Dates:
        """The stamp of each bar, as [days, bars]."""
        return self.edges(dates, self.stamp).astype("datetime64[s]")

    def next_date(self, date: np.datetime64) -> np.datetime64:
        """The next date on one of the market's weekdays. Only a named exchange has holidays."""
        dates = np.asarray(date, "datetime64[D]") + np.arange(1, _LONGEST_HOLIDAY)
        trades = np.isin(weekday(dates), self.weekdays)
        if self.exchange:
            days = sessions(self.exchange, dates)
            trades = np.where(days.known, ~np.isnan(days.opens), trades)
        return dates[trades.argmax()]

    def _open_slots(self, dates: Dates) -> NDArray[np.bool_]:
        """[days, bars]: all, but for what a named exchange's holidays and short days take away."""
        is_open = np.ones((len(dates), len(self)), bool)
        if self.exchange is None or not len(dates):
            return is_open
        days = sessions(self.exchange, dates)
        starts, ends = np.array(self.slots).T
        # A closing auction follows the close, on a half day too.
        closes = days.closes + (self.auctions[1] and starts[-1] == ends[-2])
        is_open &= ~days.early[:, None] | (starts < closes[:, None])
        is_open &= ~days.late[:, None] | (ends > days.opens[:, None])
        return is_open & ~(days.known & np.isnan(days.opens))[:, None]

    def to_dict(self) -> dict[str, Any]:
        """Plain containers, for a policy file."""
        added = {"exchange": self.exchange, "session": self.session and list(self.session)}
        return {
            "timezone": self.clock.zone,
            "file_timezone": self.clock.file_zone,
            "bar": self.bar,
            "stamp": self.stamp,
            "slots": [list(slot) for slot in self.slots],
            "regular": list(self.regular),
            "night": self.night,
            "weekdays": list(self.weekdays),
        } | {key: value for key, value in added.items() if value}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        return cls(
            clock=Clock(stored["timezone"], stored["file_timezone"]),
            bar=stored["bar"],
            stamp=stored["stamp"],
            slots=tuple(map(tuple, stored["slots"])),
            regular=tuple(stored["regular"]),
            night=stored["night"],
            weekdays=tuple(stored["weekdays"]),
            exchange=stored.get("exchange"),
            session=tuple(stored["session"]) if "session" in stored else None,
        )


def join_spans(spans: list[Span]) -> list[Span]:
    """Join bars that touch into sessions."""
    sessions = spans[:1]
    for start, end in spans[1:]:
        if start <= sessions[-1][1]:
            sessions[-1] = (sessions[-1][0], end)
        else:
            sessions.append((start, end))
    return sessions


def weekday(dates: Dates) -> NDArray[np.int64]:
    """Monday is 0."""
    return (dates.astype(np.int64) + 3) % 7
