"""Volumes, prices and times that are not what they seem, and those that only look odd."""

import numpy as np
import pandas as pd
import pytest

from vwap_exp import InputError, read_bars

PRICES = ["open", "high", "low", "close"]


def running(bars):
    return bars.assign(volume=bars["volume"].groupby(bars["time"].dt.date).cumsum())


def test_a_running_total_restarts_after_a_day_smaller_than_the_next_first_bar(clean):
    bars = clean(days=5)
    bars.loc[26, "volume"] *= 100
    assert read_bars(running(bars)).equals(bars)


def test_a_running_total_of_part_of_a_day_or_of_a_night_is_found(clean):
    bars = clean(days=1, minutes=5)[:20]
    assert read_bars(running(bars)).equals(bars)
    bars = clean(days=3, sessions=[(-6, 17)])
    totals = bars["volume"].groupby(bars.index // 46).cumsum()
    assert read_bars(bars.assign(volume=totals)).equals(bars)


def test_a_running_total_may_be_0_in_an_idle_bar(clean):
    bars = clean().assign(volume=lambda bars: bars["volume"] * (bars.index % 5 > 0))
    assert read_bars(
        running(bars).assign(volume=lambda run: run["volume"] * (bars["volume"] > 0))
    ).equals(bars)


def test_a_running_total_that_dips_needs_the_option(clean):
    bars = running(clean())
    bars.loc[20, "volume"] = bars["volume"][19] - 10
    with pytest.raises(InputError, match=r"falls at 2024-04-09 13:00.*env\.volume=running or each"):
        read_bars(bars)
    assert read_bars(bars, volume="each").equals(bars)
    assert read_bars(bars, volume="running")["volume"].sum() == clean()["volume"].sum()


@pytest.mark.parametrize("volume", [lambda i: 1000 + 10 * (i % 13), lambda i: 100 * (1 + i % 3)])
def test_volume_that_merely_grows_is_no_running_total(clean, volume):
    bars = clean().assign(volume=lambda bars: volume(bars.index) * 1.0)
    assert read_bars(bars).equals(bars)


@pytest.mark.parametrize(
    ("name", "options"),
    [("Volume (USD)", {}), ("volume", {"volume": "money"}), ("turnover", {"volume": "money"})],
)
def test_money_alone_is_divided_by_the_price(clean, name, options):
    bars = clean(days=1)
    money = bars["volume"] * bars[PRICES[1:]].mean(axis=1)
    read = read_bars(bars.drop(columns="volume").assign(**{name: money}), **options)
    assert list(read["volume"]) == pytest.approx(list(bars["volume"]))


def test_lots_beside_shares_are_not_taken_for_money(clean):
    bars = clean(days=1)
    assert read_bars(bars.assign(lots=bars["volume"] / 10)).equals(bars)


def test_a_revised_bar_stands_and_equal_trades_add_up(clean):
    bars = clean(days=1)
    partial = bars.iloc[[5]].assign(volume=1, close=lambda bar: bar["open"])
    revised = pd.concat([partial, bars])
    for ascending in (True, False):
        assert read_bars(revised.sort_values("time", ascending=ascending, kind="stable")).equals(
            bars
        )
    assert read_bars(revised[["time", "close", "volume"]])["volume"].equals(bars["volume"])
    trades = revised[["time", "close", "volume"]].set_axis(["time", "price", "size"], axis=1)
    assert read_bars(trades)["volume"].sum() == bars["volume"].sum() + 1


def test_an_hour_that_comes_twice_is_no_revision(clean):
    bars = clean(days=1, sessions=[(0, 24)])
    times = pd.date_range("2024-11-03", periods=48, freq="30min", tz="America/New_York")
    assert (
        read_bars(bars.assign(time=times.tz_localize(None)))["volume"].sum() == bars["volume"].sum()
    )


def test_each_days_busiest_contract_is_kept_and_unnamed_ones_are_refused(clean):
    near, far = (
        clean(1, days=2).assign(symbol="M4"),
        clean(2, days=2, price=103).assign(symbol="U4"),
    )
    near.loc[13:, "volume"] /= 10
    far.loc[:12, "volume"] /= 10
    both = pd.concat([near, far])
    rolled = pd.concat([near[:13], far[13:]]).drop(columns="symbol")
    assert read_bars(both, columns={"symbol": None}).equals(rolled)
    with pytest.raises(InputError, match="overlap at 26 times"):
        read_bars(both.drop(columns="symbol"))


@pytest.mark.parametrize("columns", [PRICES, ["close"]])
@pytest.mark.parametrize("shift", [-100, -130])
def test_prices_below_zero_stay_there(clean, columns, shift):
    bars = clean()[["time", *columns, "volume"]]
    bars[columns] += shift + 0.005
    assert read_bars(bars).equals(bars)


def test_a_day_of_falls_alone_loses_its_signs(clean):
    bars = clean(days=1)
    for mark in ("▼", "--"):
        assert read_bars(bars.assign(close=mark + bars["close"].astype(str))).equals(bars)
    assert read_bars(bars.assign(**-bars[PRICES])).equals(bars)


def test_the_largest_float_is_no_price(clean):
    assert read_bars(clean(days=1).replace({"open": {100.0: 1.7e308}}))["open"].isna().iloc[0]


def test_the_sign_of_a_trades_size_is_its_side(clean):
    trades = clean(days=1)[["time", "close", "volume"]]
    assert read_bars(trades.assign(volume=trades["volume"] * (-1) ** trades.index)).equals(trades)


def test_bars_are_timed_by_their_own_column_and_not_their_last_trade(clean):
    bars = clean(days=1)
    last = bars["time"].astype("int64") // 1000 + 1_794_321
    read = read_bars(bars.rename(columns={"time": "candle_time_utc"}).assign(timestamp=last))
    assert read["time"].equals(bars["time"].dt.tz_localize("UTC"))


@pytest.mark.parametrize(
    "seconds", [np.arange(34200.25, 57600, 600), np.arange(34200.5, 35000, 0.7)]
)
def test_seconds_after_midnight_need_a_date(seconds):
    trades = pd.DataFrame({"time": seconds, "price": 5.0, "size": 1.0})
    with pytest.raises(InputError, match="the times have no date"):
        read_bars(trades)
    times = read_bars(trades.assign(date="2024-03-15"))["time"] - pd.Timestamp("2024-03-15")
    assert list(times.dt.total_seconds()) == pytest.approx(seconds)


def test_a_week_from_midnight_to_midnight_is_not_misdated(clean):
    bars = clean(sessions=[(0, 17), (18, 24)])
    assert read_bars(bars).equals(bars)
    true = clean(sessions=[(-6, 17)])
    dated = true["time"].mask(true["time"].dt.hour >= 18, true["time"] + pd.Timedelta("1D"))
    assert read_bars(true.assign(time=dated).sort_values("time")).equals(true)


def test_misdated_nights_with_nothing_to_tell_them_by_name_the_doubt(clean):
    bars = clean(sessions=[(0, 2.5), (9, 15), (21, 24)]).assign(**dict.fromkeys(PRICES, 5.0))
    assert "nothing shows whether" in read_bars(bars).attrs["notes"][0]
