"""Which bars each order may trade in: those wholly between its start and its end."""

import numpy as np
import pandas as pd

from vwap_exp._execution.executor import Counts, Mask
from vwap_exp._execution.files.rows import blame
from vwap_exp._execution.listings import Listing, Listings
from vwap_exp.data.calendar import Calendar, Dates
from vwap_exp.data.options import DAY, HOUR

_NEVER = 2**62


def place_orders(orders: pd.DataFrame, listings: Listings, auctions: str, *, live: bool) -> None:
    """Add each order's `first` and `last` bar, and the moments that it `opens` and `closes`.

    Blame those that have no bar. A `live` order may wait for bars that are still to come.
    """
    placed = np.zeros((5, len(orders)), np.int64)
    faults = np.full(len(orders), "", object)
    given = orders.copy()
    given.attrs = {}  # pandas would copy them at every step.
    for side in ("open", "close"):
        given[f"asks_{side}"] = orders["auctions"].isin(["both", side])
        given[f"at_{side}"] = orders["auctions"].fillna(auctions).isin(["both", side])
    for listing, rows in listings.groups(orders):
        placed[:, rows], faults[rows] = _place(given.iloc[rows], listing, live)
    orders[["first", "last", "opens", "closes"]] = placed[1:].T
    orders["date"] = placed[0].astype("datetime64[D]")
    blame(orders, faults != "", faults.__getitem__)


def window_doubts(orders: pd.DataFrame, listings: Listings) -> list[str]:
    """A warning if windows seem to be on another clock than the bars."""
    dates = orders["date"].to_numpy().astype("datetime64[D]")
    edges = orders[["opens", "closes"]].to_numpy()
    for listing, rows in listings.groups(orders):
        calendar, given = listing.calendar, edges[rows]
        first = calendar.edges(dates[rows], "start")[:, :1]
        last = calendar.edges(dates[rows], "end")[:, -1:]
        stated = np.abs(given) < _NEVER
        beyond = stated & ((given < first - HOUR) | (given > last + HOUR))
        in_utc = calendar.timezone == "UTC" and (last - first).max() < DAY
        if beyond.any() or (in_utc and stated.any() and not listings.zone_given):
            return [
                f"Starts and ends were read on the clock of the hours {calendar.hours}, "
                f"{calendar.clock.describe()}. env.exchange or env.timezone names another."
            ]
    return []


def _place(orders: pd.DataFrame, listing: Listing, live: bool) -> tuple[Counts, np.ndarray]:
    calendar, each = listing.calendar, np.arange(len(orders))
    dates = orders["date"].to_numpy().astype("datetime64[D]")
    if orders["undated"].iloc[0]:
        dates = calendar.place(listing.moments(orders["start"]))[0]
    starts, ends = (calendar.edges(dates, edge) for edge in ("start", "end"))
    opens, early = _edge(orders, "start", listing, dates)
    closes, late = _edge(orders, "end", listing, dates)

    session = calendar._open_slots(dates)
    inside = session & (starts >= opens[:, None]) & (ends <= closes[:, None])
    inside = _with_auctions(inside, session, orders, calendar)
    first, last = _ends(inside)
    if calendar.auctions[1]:  # An order to the close may fill in its auction, though it is later.
        closes = np.where(last + 1 == _ends(session)[1], ends[each, _ends(session)[1]], closes)

    at, known = listing.find(dates)
    present = listing.cut.grid.present[at] & known[:, None] & (ends <= listing.now)
    waits = live & (ends[each, last] > listing.now)
    span = f"{listing.traded[0]} to {listing.traded[-1]}" if len(listing.traded) else "other hours"
    faults = {
        "its start or its end is on another trading day. Give an order for each day": early | late,
        "its end is not after its start. Correct them": closes <= opens,
        "the exchange is shut on {date}. Correct the date": ~session.any(1),
        f"its window holds no whole bar of {calendar.describe()}. Widen it": ~inside.any(1),
        f"there are no bars on {{date}}; they cover {span}": ~present.any(1) & ~waits,
        "there are no bars in its window on {date}": ~(present & inside).any(1) & ~waits,
    }
    texts = np.select(list(faults.values()), list(faults), "").astype(object)
    for row in np.flatnonzero(texts != ""):
        texts[row] = texts[row].replace("{date}", str(dates[row]))
    return np.stack([dates.astype(np.int64), first, last, opens, closes]), texts


def _with_auctions(inside: Mask, session: Mask, orders: pd.DataFrame, calendar: Calendar) -> Mask:
    """To stay out of an auction is to stay out of the bar that holds it, and of any beyond that.

    An order that names an auction in a bar of its own gets it, if its window is next to that bar.
    """
    each, bars, (first, last) = np.arange(len(orders)), np.arange(len(calendar)), _ends(session)
    inside = inside.copy()
    for side, own, bar, inward in zip(
        ("open", "close"), calendar.auctions, (first, last), (1, -1), strict=True
    ):
        if own:
            beside = inside[each, (bar + inward).clip(0, len(bars) - 1)]
            inside[each, bar] |= orders[f"asks_{side}"].to_numpy() & beside
        else:
            bar = bar.clip(calendar.regular[0], calendar.regular[1] - 1)
        inside &= orders[[f"at_{side}"]].to_numpy() | (inward * (bars - bar[:, None]) > 0)
    return inside


def _ends(marks: Mask) -> tuple[Counts, Counts]:
    return marks.argmax(1), marks.shape[1] - 1 - marks[:, ::-1].argmax(1)


def _edge(orders: pd.DataFrame, field: str, listing: Listing, dates: Dates) -> tuple[Counts, Mask]:
    """The moment of each order's start or end, and whether it is dated on another trading day."""
    given = orders[field].notna().to_numpy()
    moments, stray = np.full(len(dates), _NEVER if field == "end" else -_NEVER), given & False
    if given.any():
        written = listing.moments(orders[field][given])
        moments[given] = _on_dates(listing.calendar, dates[given], written, field == "end")
        stray[given] = orders[f"{field}_dated"].iloc[0] & (moments[given] != written)
    return moments, stray


def _on_dates(calendar: Calendar, dates: Dates, moments: Counts, is_end: bool) -> Counts:
    """The moments' times of day, on the trading dates, which may begin the evening before."""
    starts, ends = np.array(calendar.slots).T
    turn = (starts[0] + ends[-1] - DAY) // 2 if starts[0] < 0 or ends[-1] > DAY else 0
    seconds = (moments - turn - is_end) % DAY + turn + is_end
    slot = (np.searchsorted(starts, seconds, side="right") - 1).clip(0)
    return calendar.edges(dates, "start")[np.arange(len(dates)), slot] + seconds - starts[slot]
