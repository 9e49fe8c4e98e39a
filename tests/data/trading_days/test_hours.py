"""What is inferred from a file: the hours, the clock, the bar length and the stamped end."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from vwap_exp.data.days import load_days, trading_days

US = [(9.5, 16)]
CHINA = [(9.5, 11.5), (13, 15)]
FUTURES = [(9, 10.25), (10.5, 11.5), (13.5, 15)]
WEEKDAYS = pd.bdate_range("2024-02-05", periods=60)


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize("minutes", [1, 5])
@pytest.mark.parametrize(
    ("sessions", "hours"),
    [
        (US, "09:30-16:00"),
        (CHINA, "09:30-11:30, 13:00-15:00"),
        (FUTURES, "09:00-10:15, 10:30-11:30, 13:30-15:00"),
        ([(9.25, 15.5)], "09:15-15:30"),
        ([(-6, 17)], "18:00-17:00"),
        ([(-7, 17)], "17:00-17:00"),
        ([(-5, 7.75), (8.5, 13.25)], "19:00-07:45, 08:30-13:15"),
    ],
)
def test_hours_and_stamped_end_are_found(market, sessions, hours, minutes, stamp):
    bars = market(sessions, minutes=minutes, stamp=stamp)
    days = trading_days(bars)
    assert (days.calendar.hours, days.calendar.stamp) == (hours, stamp)
    assert days.calendar.bar == 60 * minutes
    assert np.array_equal(days.dates, WEEKDAYS)
    assert np.array_equal(days.times.ravel(), bars["time"])
    assert np.array_equal(days.volume.ravel(), bars["volume"])


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize(
    ("sessions", "minutes", "hours"),
    [(CHINA, 15, None), ([(9.25, 15.5)], 15, "09:15-15:30"), (US, 30, "09:30-16:00")],
)
def test_hours_settle_the_stamped_end_where_both_look_round(
    market, sessions, minutes, hours, stamp
):
    bars = market(sessions, minutes=minutes, stamp=stamp)
    days = trading_days(bars, hours=hours)
    assert (days.calendar.stamp, days.volume.size) == (stamp, len(bars))


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize("minutes", [5, 60])
def test_a_market_that_never_closes_turns_at_midnight(market, minutes, stamp):
    dates = pd.date_range("2024-02-05", periods=60)
    days = trading_days(market([(0, 24)], minutes=minutes, stamp=stamp, dates=dates, zone="UTC"))
    assert (days.calendar.hours, days.calendar.timezone) == ("00:00-24:00", "UTC")
    assert np.array_equal(days.dates, dates)


def test_quarter_hours_that_look_round_at_both_ends_are_stamped_at_their_start(market):
    days = trading_days(market([(9.25, 11.5), (13, 15.25)], minutes=15))
    assert days.calendar.hours == "09:15-11:30, 13:00-15:15"


@pytest.mark.parametrize("night_ends", [23, 25, 26.5])
def test_friday_night_belongs_to_monday(market, joined, night_ends):
    nights = market([(21, night_ends)], stamp="end", dates=WEEKDAYS[:-1])
    bars = joined(nights, market(FUTURES, stamp="end"))
    days = trading_days(bars)
    assert days.left_out == ((np.datetime64("2024-02-05"), "opened late"),)
    assert np.array_equal(days.times.ravel(), bars["time"][45:])
    monday = days.times[days.dates == np.datetime64("2024-02-12")][0]
    assert [str(time) for time in monday[[0, -1]]] == ["2024-02-09T21:05:00", "2024-02-12T15:00:00"]
    assert trading_days(bars, hours="09:00-15:00,21:00-02:30").calendar == days.calendar


@pytest.mark.parametrize("naive", [False, True])
@pytest.mark.parametrize(
    ("zone", "sessions", "hours"),
    [
        ("America/New_York", US, "09:30-16:00"),
        ("America/New_York", [(-6, 17)], "18:00-17:00"),
        ("America/New_York", [(-7, 17)], "17:00-17:00"),
        ("Europe/Berlin", [(9, 17.5)], "09:00-17:30"),
        ("Australia/Sydney", [(10, 16)], "10:00-16:00"),
    ],
)
def test_utc_stamps_follow_the_clock_changes(market, zone, sessions, hours, naive):
    bars = market(sessions, zone=zone)
    if naive:
        bars["time"] = bars["time"].dt.tz_localize(None)
    for days in (trading_days(bars), trading_days(bars, timezone=zone)):
        assert (days.calendar.timezone, days.calendar.hours, len(days)) == (zone, hours, 60)


@pytest.mark.parametrize(
    ("zone", "offsets", "found"),
    [("America/Chicago", [-360, -300], "America/Chicago"), ("Asia/Kolkata", [330], "UTC+05:30")],
)
def test_written_offsets_give_the_exchange_clock(market, zone, offsets, found):
    bars = market(US, zone=zone)
    bars.attrs["utc_offsets"] = offsets
    calendar = trading_days(bars).calendar
    assert (calendar.timezone, calendar.hours) == (found, "09:30-16:00")


def test_local_stamps_are_moved_only_when_their_zone_is_named(market):
    bars = market(US)
    assert trading_days(bars, timezone="America/New_York").calendar.hours == "09:30-16:00"
    assert trading_days(bars, timezone="UTC:UTC+05:30").calendar.hours == "15:00-21:30"


@pytest.mark.slow
@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize("minutes", [1, 5, 30])
@pytest.mark.parametrize(("size", "keep"), [(0, 1), (20, 1), (20, 0.6), (300, 0.1)])
def test_extended_hours_are_set_aside(market, joined, size, keep, minutes, stamp):
    options = {"minutes": minutes, "stamp": stamp}
    extended = market([(4, 9.5), (16, 20)], size=size, keep=keep, **options)
    bars = joined(market(US, **options), extended)
    days = trading_days(bars)
    assert days.volume.shape == (60, 390 // minutes)
    everything = trading_days(bars, hours="03:00-21:00")
    assert everything.volume.sum() == bars["volume"].sum()


def test_a_quiet_night_stays_in_a_day_of_23_hours(market, joined):
    bars = joined(market(US), market([(-6, 9.5), (16, 17)], size=20))
    assert trading_days(bars).calendar.hours == "18:00-17:00"


def test_volume_that_fades_slowly_is_not_extended_trading(market):
    bars = market(US)
    bars["volume"] *= np.exp(-(bars.index % 78) / 12) + 0.02
    assert trading_days(bars).calendar.hours == "09:30-16:00"


def test_a_stamp_just_before_the_minute_is_a_bars_end(market):
    bars = market(US, stamp="end")
    days = trading_days(bars.assign(time=bars["time"] - pd.Timedelta("1ms")))
    assert np.array_equal(days.times.ravel(), bars["time"])


def test_a_closing_auction_keeps_its_bar(market, joined):
    bars = joined(market([(9, 17.5)], minutes=1), market([(17.58, 17.6)], minutes=1, size=300_000))
    assert trading_days(bars).calendar.hours == "09:00-17:30, 17:35-17:36"


def test_an_opening_auction_joins_the_first_longer_bar(market):
    bars = market([(9.5 - 1 / 60, 11.5), (13, 15)], minutes=1, stamp="end")
    days = trading_days(bars, bar="5min")
    assert np.array_equal(days.times.ravel(), market(CHINA, stamp="end")["time"])
    assert days.volume[0, 0] == bars["volume"][:6].sum()


def test_longer_bars_turn_at_round_times_after_a_late_first_trade(market):
    days = trading_days(market([(9.5 + 2 / 60, 16)], minutes=1), bar="5min")
    assert np.array_equal(days.times[0, 1:], market(US)["time"][1:78])


@pytest.mark.parametrize("keep", [0.4, 0.1, 0.04])
@pytest.mark.parametrize("sessions", [US, CHINA])
def test_a_thin_share_keeps_its_days_and_its_minutes(market, sessions, keep):
    bars = market(sessions, minutes=1, keep=keep)
    days = trading_days(bars)
    assert days.calendar.bar == 60
    assert len(days) >= 57
    assert len(days.calendar) == pytest.approx(sum(60 * (b - a) for a, b in sessions), abs=2)


@pytest.mark.parametrize("count", [60, 2000])
def test_single_trades_become_bars_of_five_minutes(market, count):
    seconds = np.sort(np.random.default_rng(0).uniform(9.5 * 3600, 16 * 3600, (20, count)))
    time = WEEKDAYS[:20].to_numpy()[:, None] + (seconds * 1000).astype("timedelta64[ms]")
    trades = pd.DataFrame({"time": time.ravel(), "close": 5.0, "volume": 100.0})
    days = trading_days(trades)
    assert (days.calendar.hours, days.calendar.bar) == ("09:30-16:00", 300)
    assert len(days) >= 19
    assert (days.volume.sum(axis=1) == 100 * count).all()


@pytest.mark.parametrize(
    ("old", "new", "change", "hours", "kept"),
    [
        ([(9.25, 16.25)], US, 45, "09:30-16:00", 120),
        ([(9.25, 16.25)], US, 90, "09:30-16:00", 120),
        ([(9.5, 15)], US, 45, "09:30-16:00", 75),
        ([(9.5, 15)], US, 90, "09:30-15:00", 120),
    ],
)
def test_changed_hours_keep_the_latest_days(market, joined, old, new, change, hours, kept):
    dates = pd.bdate_range("2024-01-01", periods=120)
    bars = joined(market(old, dates=dates[:change]), market(new, dates=dates[change:]))
    days = trading_days(bars)
    assert (days.calendar.hours, len(days), days.dates[-1]) == (hours, kept, dates[-1])
    assert trading_days(bars, start=str(dates[change].date())).calendar.hours == "09:30-16:00"


def test_hourly_bars_may_restart_after_lunch_or_end_on_a_half_hour(market):
    lunch = market(CHINA, minutes=60, stamp="end")
    assert trading_days(lunch, hours="09:30-15:00").calendar.hours == "09:30-11:30, 13:00-15:00"
    assert trading_days(market(US, minutes=60), hours="09:30-16:00").volume.shape == (60, 7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "hours", "shape", "left_out"),
    [
        ("cn_600977_5m", "09:30-11:30, 13:00-15:00", (51, 48), 2),
        ("cn_if_5m_wondertrader", "09:30-11:30, 13:00-15:00", (1419, 48), 2),
        ("crypto_btcusdt_1h_binance", "00:00-24:00", (90, 24), 0),
        ("in_hdfclife_5m", "09:15-15:30", (588, 75), 4),
        ("ru_sber_ticks_finam", "09:59-18:40, 18:45-18:50", (1, 105), 0),
        ("us_fds_1m_semicolon", "09:30-16:01", (249, 391), 3),
        ("us_spy_1m_ninjatrader", "09:30-16:01", (23, 391), 0),
        ("us_spy_5m_yfinance", "13:30-20:00", (59, 78), 1),
    ],
)
def test_public_files_give_their_days(name, hours, shape, left_out):
    path = Path(os.environ.get("VWAP_DATA_DIR", "")) / f"{name}.csv"
    if not path.is_file():
        pytest.skip("VWAP_DATA_DIR does not hold the public data")
    days = load_days(path)
    assert (days.calendar.hours, days.volume.shape, len(days.left_out)) == (hours, shape, left_out)
