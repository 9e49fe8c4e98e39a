"""A user's fills, each put in its bar and with its order."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from vwap_exp._execution.costs import BASIS_POINTS, Costs
from vwap_exp._execution.executor import Counts, Mask
from vwap_exp._execution.files.rows import blame
from vwap_exp._execution.listings import Listing, Listings
from vwap_exp.data.calendar import Dates
from vwap_exp.data.options import HOUR, MINUTE
from vwap_exp.market.parameters import Array

SIDES = {1.0: "buy", -1.0: "sell"}
NO_ORDER = "belongs to none of the orders. Correct it, or add its order"

_FAR_BP = 100  # beyond a bar's range widened by itself, and beyond the stated costs
_NEAR_BP = 2
_GRACE = MINUTE  # a session's last fills are reported a little after it
_CLOCK = "Is its time on the exchange's clock?"


def place_fills(fills: pd.DataFrame, listings: Listings, costs: Costs, *, live: bool) -> None:
    """Add each fill's `moment`, `date` and `bar`, and blame those that the bars contradict.

    `later` marks those from the listing's `now` on. A `live` fill may lie in the bar in progress.
    """
    moment, date, bar, lag, now = np.zeros((5, len(fills)), np.int64)
    low, high, slack = np.full((3, len(fills)), np.nan)
    size, price = fills["quantity"].to_numpy(), fills["price"].to_numpy()
    whole = fills.groupby("id")["quantity"].transform("sum").to_numpy()
    for listing, rows in listings.groups(fills):
        moment[rows] = _moments(listing, fills["time"].iloc[rows])
        dates, bar[rows] = _bars(listing, moment[rows])
        distinct, day = np.unique(dates, return_inverse=True)
        date[rows], now[rows] = dates.view(np.int64), listing.now
        lag[rows] = bar[rows] + 1 - listing.completed(distinct)[day]  # 1 in the bar in progress
        low[rows], high[rows], volume = _ranges(listing, dates, bar[rows])
        bars = len(listing.calendar)
        slack[rows] = costs.concession(size[rows], whole[rows], volume, price[rows], bars)
    fills["moment"], fills["bar"] = moment, bar
    fills["later"] = (fills["fault"] == "") & (moment >= now)
    fills["date"] = date.astype("datetime64[D]")

    when, symbols = _clock_times(fills), fills["symbol"].to_numpy()
    hours = {name: each.calendar.hours for name, each in listings.items()}

    def outside(row: int) -> str:
        return f"{when(row)} is outside the hours {hours[symbols[row]]}. {_CLOCK}"

    def far(row: int) -> str:
        return (
            f"the price {price[row]:.10g} is far outside its bar's range, {low[row]:.10g} to "
            f"{high[row]:.10g} at {when(row)}. {_CLOCK}"
        )

    def barless(row: int) -> str:
        if lag[row] > 0:
            return f"{when(row)} is after the bars' end. Bring them up to date"
        return f"there are no bars on the day of {when(row)}. Correct it, or add them"

    blame(fills, bar < 0, outside)
    blame(fills, (lag > live) | (np.isnan(low) & ~(live & (lag > 0))), barless)
    slack += high - low + np.abs(high) * _FAR_BP / BASIS_POINTS
    blame(fills, (lag <= 0) & ((price < low - slack) | (price > high + slack)), far)


def clock_doubts(fills: pd.DataFrame, listings: Listings) -> list[str]:
    """A warning if the prices fit the bars of another hour far better than their own."""
    some = fills.iloc[:: len(fills) // 200 + 1].assign(fault="")
    some = some[some["symbol"].isin(list(listings)) & some["time"].notna()]
    shifts = np.arange(-28, 29) * HOUR // 2
    fits = np.zeros(len(shifts))
    for listing, rows in listings.groups(some):
        moments = _moments(listing, some["time"].iloc[rows])[:, None] + shifts
        dates, bars = _bars(listing, moments.ravel())
        low, high, _ = _ranges(listing, dates, bars)
        price = some["price"].to_numpy()[rows].repeat(len(shifts))
        near = np.abs(price - price.clip(low, high)) <= np.abs(price) * _NEAR_BP / BASIS_POINTS
        fits += (near & (bars >= 0)).reshape(moments.shape).sum(0) / len(some)
    own, best = fits[len(shifts) // 2], fits.argmax()
    if len(some) < 10 or fits[best] < max(0.8, own + 0.3):
        return []
    return [
        f"The fills seem to be on another clock: {own:.0%} of their prices lie within their bars, "
        f"and {fits[best]:.0%} would with {shifts[best] / HOUR:+g} hours. Correct their times, "
        "or put their zone in the header, such as time (UTC)."
    ]


def orders_of(fills: pd.DataFrame) -> pd.DataFrame:
    """The orders that fills imply: all that filled, from the first fill's bar to the last's."""
    if not fills["id"].any():
        dates = fills["date"].where(fills["moment"] != 0, fills["time"].dt.tz_localize(None))
        parts = pd.concat([fills["sign"].map(SIDES), dates.dt.strftime("%Y-%m-%d")], axis=1)
        fills["id"] = fills["symbol"].str.cat(parts, sep=" ", na_rep="?").str.strip()
    good = fills[fills["fault"] == ""].groupby("id", sort=False)
    orders = good[["line", "fault", "symbol", "date", "sign"]].first()
    orders["quantity"] = good["quantity"].sum().map(lambda size: float(f"{size:.12g}"))
    orders["first"], orders["last"] = good["bar"].min(), good["bar"].max()
    orders["opens"], orders["closes"] = good["moment"].min(), good["moment"].max()
    orders[["limit", "max_participation", "lot"]] = np.nan
    orders = orders.reset_index()
    orders.attrs = fills.attrs | {"notes": []}
    return orders


def match(fills: pd.DataFrame, orders: pd.DataFrame) -> Counts:
    """Each fill's position among the orders, or -1. Blame the fills that do not fit theirs."""
    if len(fills) and not fills["id"].any():
        _find_ids(fills, orders)
    at = positions(fills, orders)
    blame(fills, at < 0, NO_ORDER)
    if orders.empty:
        return at
    own = orders.iloc[at].set_axis(fills.index)
    judged = (own["fault"] == "") & (at >= 0)
    for field, differs in {
        "symbol": fills["symbol"] != own["symbol"],
        "side": fills["sign"] == -own["sign"],
        "date": fills["date"] != own["date"],
    }.items():
        blame(fills, judged & differs, f"its {field} is not its order's. Check its id and {field}")
    outside, when = judged & ~_in_window(fills, own), _clock_times(fills)
    blame(fills, outside, lambda row: f"{when(row)} is outside its order's window. {_CLOCK}")
    in_turn = fills.sort_values("moment", kind="stable")
    total = in_turn.groupby("id")["quantity"].cumsum().reindex(fills.index)
    blame(
        fills,
        judged & (total > own["quantity"] * (1 + 1e-11)),
        lambda row: (
            f"takes its order to {total[row]:,.12g}, over its {own['quantity'][row]:,.12g}. "
            "Is a fill given twice?"
        ),
    )
    return at


def positions(fills: pd.DataFrame, orders: pd.DataFrame) -> Counts:
    """Where the first order with each fill's id stands, or -1."""
    firsts = np.flatnonzero(~orders["id"].duplicated())
    return np.append(firsts, -1)[pd.Index(orders["id"].iloc[firsts]).get_indexer(fills["id"])]


def _find_ids(fills: pd.DataFrame, orders: pd.DataFrame) -> None:
    """A fill with no id belongs to the one order of its symbol, side and day that was open."""
    keys = ["symbol", "date"] + ["sign"] * bool(fills["sign"].notna().any())
    pairs = fills[[*keys, "bar", "moment"]].reset_index().merge(orders, on=keys)
    alone = ~pairs["index"].duplicated(keep=False)
    pairs = pairs[alone | _in_window(pairs, pairs)].set_index("index")
    several = pairs.index[pairs.index.duplicated()]
    blame(fills, fills.index.isin(several), "fits several orders. Add an id column")
    blame(orders, orders["id"].isin(pairs["id"][several]), "shares its fills with another order")
    fills["id"] = pairs["id"].drop(several).reindex(fills.index, fill_value="")


def _in_window(fills: pd.DataFrame, orders: pd.DataFrame) -> Mask:
    """In one of the window's bars, or between its start and its end in a part of the next one."""
    beyond = np.maximum(orders["first"] - fills["bar"], fills["bar"] - orders["last"])
    in_time = fills["moment"].between(orders["opens"] - 1, orders["closes"])
    return np.asarray((beyond <= 0) | ((beyond == 1) & in_time))


def _moments(listing: Listing, times: pd.Series) -> Counts:
    """A fill at a bar's stamp is in that bar, whichever of its ends the stamp names."""
    on_the_second = (times.dt.microsecond == 0).to_numpy()
    return listing.moments(times) - (on_the_second & (listing.calendar.stamp == "end"))


def _bars(listing: Listing, moments: Counts) -> tuple[Dates, Counts]:
    dates, bars = listing.calendar.place(moments)
    for nudge in (1, -_GRACE):
        out = np.flatnonzero(bars < 0)
        dates[out], bars[out] = listing.calendar.place(moments[out] + nudge)
    return dates, bars


def _ranges(listing: Listing, dates: Dates, bars: Counts) -> tuple[Array, Array, Array]:
    """The low, high and volume of each bar. One with no trade has the range of its day."""
    grid, (day, known) = listing.cut.grid, listing.find(dates)
    traded = grid.volume[day, bars] > 0
    before = np.where(bars > 0, grid.close[day, bars - 1], grid.open[day])
    low, high = grid.low[day, bars], grid.high[day, bars]
    low = np.where(np.isnan(low), np.minimum(before, grid.close[day, bars]), low)
    high = np.where(np.isnan(high), np.maximum(before, grid.close[day, bars]), high)
    low = np.where(traded, low, grid.close.min(1)[day])
    high = np.where(traded, high, grid.close.max(1)[day])
    return np.where(known, low, np.nan), np.where(known, high, np.nan), grid.volume[day, bars]


def _clock_times(fills: pd.DataFrame) -> Callable[[int], str]:
    """For messages: a fill's time as it was written, with its zone if it has one."""
    times = fills["time"].array
    return lambda row: str(times[row])
