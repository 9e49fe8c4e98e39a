"""Where orders lie in the trading day."""

import numpy as np
import pandas as pd
import pytest

from tests.execution.made_up import DAY, four_bars, studied
from vwap_exp.data.sample import synthetic_bars

pytestmark = pytest.mark.slow


def order(**given):
    return pd.DataFrame([{"id": "a", "date": DAY, "side": "buy", "quantity": 1000} | given])


def clock(result):
    return result.children["time"].dt.strftime("%H:%M").tolist()


@pytest.mark.parametrize(
    ("given", "env", "bars"),
    [
        ({"auctions": "none"}, {}, ["10:30", "11:00"]),
        ({}, {"join_auctions": "close"}, ["10:30", "11:00", "11:30"]),
        ({"auctions": "open"}, {"join_auctions": "close"}, ["10:00", "10:30", "11:00"]),
        ({"auctions": "no", "start": "11:00"}, {}, ["11:00"]),
    ],
)
def test_an_order_that_stays_out_of_an_auction_skips_its_bar(given, env, bars):
    result = studied(four_bars(), order(**given), **env)
    assert clock(result) == bars
    assert result.orders["filled"][0] == 1000


def test_an_auction_in_a_bar_of_its_own_is_joined_by_name_and_left_alone():
    bars = synthetic_bars(22)
    cross = bars.iloc[77::78].assign(volume=200_000, open=bars["close"])
    cross = cross.assign(time=cross["time"] + pd.Timedelta("5min"), high=cross["open"])
    bars = pd.concat([bars, cross.assign(low=cross["open"])]).sort_values("time")
    given = [{}, {"auctions": "none"}, {"end": "16:00"}, {"end": "16:00", "auctions": "close"}]
    orders = pd.concat([order(date="2023-01-31", id=n, **each) for n, each in enumerate(given)])
    fill = pd.DataFrame([{"id": 2, "time": "2023-01-31 16:00:02", "quantity": 5}])
    result = studied(bars, orders, fill.assign(price=bars["close"].iloc[-1]), exchange="XNYS")
    assert result.details["end"].dt.minute.tolist() == [0, 55, 55, 0]
    assert result.orders["filled"].tolist() == [0, 0, 5, 0]


def test_times_with_a_zone_are_put_on_the_exchanges_clock():
    zoned = order(start=f"{DAY}T15:00Z", end=f"{DAY}T15:30Z").drop(columns="date")
    fill = pd.DataFrame([{"id": "a", "time (UTC)": f"{DAY} 15:10", "quantity": 5, "price": 102}])
    result = studied(four_bars(), zoned, fill, timezone="America/New_York")
    assert (clock(result), result.orders["filled"][0]) == (["11:00"], 5)


def test_a_window_on_bars_that_know_only_utc_is_warned_of():
    bars = four_bars().assign(time=lambda bars: bars["time"].dt.tz_localize("UTC"))
    assert "UTC time" in studied(bars, order(start="11:00")).warnings[0]
    assert studied(bars, order()).warnings == []


def test_a_window_may_cross_midnight_on_a_day_that_does():
    bars = four_bars().assign(time=lambda bars: bars["time"] - pd.Timedelta(hours=11))
    times = studied(bars, order(start="23:30", end="00:30")).children["time"]
    assert times.astype(str).tolist() == ["2024-03-14 23:30:00", "2024-03-15 00:00:00"]


def test_a_half_day_is_planned_for_only_if_it_is_known_beforehand():
    bars = synthetic_bars(135).iloc[-30 * 78 :]
    bars = bars[~bars["time"].between("2023-07-03 13:00", "2023-07-04 23:00")]
    half = order(date="2023-07-03")
    for known in (studied(bars, half, exchange="XNYS"), studied(bars, half.assign(end="13:00"))):
        assert (clock(known)[-1], known.orders["filled"][0], known.warnings) == ("12:55", 1000, [])
    surprised = studied(bars, half)
    assert surprised.orders["filled"][0] < 700
    assert "env.exchange" in surprised.warnings[0]


def test_a_day_in_progress_is_scored_so_far():
    result = studied(four_bars().iloc[:-2], order())
    assert clock(result) == ["10:00", "10:30"]
    assert result.orders.loc[0, ["filled", "vwap"]].tolist() == [600, 100.75]
    assert result.details["gap"].isna().all()
    assert "so far" in result.warnings[0]


def test_a_day_with_no_volume_fills_nothing_and_has_a_benchmark():
    bars = four_bars()
    bars.loc[bars["time"] > DAY, "volume"] = 0
    result = studied(bars, order())
    assert result.orders.loc[0, ["filled", "vwap", "participation"]].tolist() == [0, 101.5, 0]
    assert not result.children.isna().any(axis=None)


def test_the_lot_is_1_only_where_the_volumes_are_whole():
    def children(bars, **env):
        return studied(bars, order(quantity=3), **env).children["order"].tolist()

    coins = four_bars().assign(volume=lambda bars: bars["volume"] / 1600)
    assert children(four_bars()) == [1, 1, 0, 1]
    assert children(four_bars(), lot=2) == [2, 0, 0, 1]
    assert children(coins) == pytest.approx([1.2, 0.6, 0.3, 0.9])


@pytest.mark.parametrize("miss", ["halt", "cap", "limit"])
def test_what_is_missed_is_made_up_at_a_pace_that_weighs_impact(miss):
    bars = synthetic_bars(22)
    spell = bars["time"].between("2023-01-31 11:00", "2023-01-31 11:55")
    column, factor = {"halt": ("volume", 0), "cap": ("volume", 1e-3), "limit": ("close", 2)}[miss]
    bars.loc[spell, column] = (bars[column] * factor).round()
    one = order(date="2023-01-31", quantity=20_000, limit=150, max_participation=0.9)

    def after(**env):
        children = studied(bars, one, bar_price="close", **env).children
        assert children["quantity"].sum() == 20_000
        return children["order"][np.flatnonzero(spell[-78:])[-1] + 1]

    assert after(catch_up=0) > 3 * after() > 3.5 * after(impact_bp=5000)
