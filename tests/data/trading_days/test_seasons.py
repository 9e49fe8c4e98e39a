"""Changes of the clocks, and exchanges that the user names."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from vwap_exp import InputError, read_bars
from vwap_exp.data.calendar import Calendar
from vwap_exp.data.clock import Clock
from vwap_exp.data.days import trading_days
from vwap_exp.data.one_day import one_day

WINTER, SPRING, SUMMER = "2024-01-08", "2024-03-04", "2024-06-03"


def stamped(bars, zone, form):
    """As a vendor writes the exchange's times: with offsets, in UTC, or on a clock with no zone."""
    times = bars["time"].dt.tz_localize(zone)
    offsets = sorted({time.utcoffset() // pd.Timedelta("1min") for time in times[::13]})
    if form in ("offsets", "utc"):
        bars = bars.assign(time=times.dt.tz_convert("UTC"))
        bars.attrs = {"utc_offsets": offsets} if form == "offsets" and any(offsets) else {}
        return bars
    return bars.assign(time=times.dt.tz_convert(form).dt.tz_localize(None))


def stored(calendar):
    return Calendar.from_dict(json.loads(json.dumps(calendar.to_dict())))


@pytest.mark.slow
@pytest.mark.parametrize(("first", "later"), [(WINTER, SUMMER), (SUMMER, WINTER), (WINTER, SPRING)])
@pytest.mark.parametrize(
    ("zone", "before", "after"),
    [
        ("America/Chicago", "offsets", "offsets"),
        ("America/Chicago", "offsets", "utc"),
        ("America/Phoenix", "offsets", "offsets"),
        ("Europe/London", "offsets", "offsets"),
        ("America/New_York", "utc", "utc"),
        ("America/New_York", "UTC", "UTC"),
        ("Asia/Tokyo", "Europe/Berlin", "Europe/Berlin"),
    ],
)
def test_a_calendar_from_one_season_cuts_another(clean, zone, before, after, first, later):
    calendar = trading_days(stamped(clean(first=first), zone, before)).calendar
    bars = clean(first=later, days=25)
    days = trading_days(stamped(bars, zone, after), calendar=stored(calendar))
    assert np.array_equal(days.volume.ravel(), bars["volume"])
    if before == "offsets" and zone != "Europe/London":
        assert np.array_equal(days.times.ravel(), bars["time"])


def test_one_offset_names_no_zone_and_a_wrong_guess_of_old_is_put_right(clean):
    calendar = trading_days(stamped(clean(first=WINTER), "America/Chicago", "offsets")).calendar
    assert calendar.timezone == "UTC-06:00"
    bars = clean(first=SUMMER, days=2)
    guessed = replace(calendar, clock=Clock("America/Mexico_City"))
    for old, rows in ((guessed, 20), (guessed, 3), (calendar, 3), (calendar, 1)):
        day = one_day(stamped(bars[:rows], "America/Chicago", "offsets"), old)
        assert list(day.volume) == list(bars["volume"][rows // 13 * 13 : rows])


def test_chosen_hours_follow_the_clocks_and_nothing_else(clean):
    winter, summer = (clean(first=first) for first in (WINTER, SUMMER))
    calendar = trading_days(
        stamped(winter, "America/New_York", "utc"), hours="15:30-20:00"
    ).calendar
    for bars in (winter, summer):
        days = trading_days(stamped(bars, "America/New_York", "utc"), calendar=stored(calendar))
        assert np.array_equal(days.volume, bars["volume"].to_numpy().reshape(-1, 13)[:, 2:-2])


def test_a_named_zone_stands_where_the_file_shows_less(clean):
    zone = "America/New_York"
    calendar = trading_days(stamped(clean(first=WINTER), zone, "utc"), timezone=zone).calendar
    bars = clean(first="2023-11-06", days=91).drop(index=1170)  # The last day's first bar.
    days = trading_days(stamped(bars, zone, "utc"), calendar=calendar)
    assert (days.calendar, days.volume.sum()) == (calendar, bars["volume"].sum())


def test_the_first_morning_after_a_change_is_on_the_new_clock(clean):
    bars = clean(first="2023-11-06", days=91)[:-10]
    utc = stamped(bars, "America/New_York", "utc")
    day = one_day(utc, trading_days(utc[:600]).calendar)
    assert (str(day.date), list(day.volume)) == ("2024-03-11", list(bars["volume"][-3:]))


@pytest.mark.slow
@pytest.mark.parametrize("form", ["America/New_York", "utc", "UTC", "Europe/Warsaw", "Asia/Dubai"])
def test_a_named_exchange_gives_its_clock_hours_and_holidays(clean, form):
    bars = clean(first="2024-10-21", days=30)
    days = trading_days(stamped(bars, "America/New_York", form), exchange="nyse")
    assert (days.calendar.hours, days.calendar.timezone) == ("09:30-16:00", "America/New_York")
    assert np.array_equal(days.times.ravel(), bars["time"][:-26])
    assert [(str(date), why) for date, why in days.left_out] == [
        ("2024-11-28", "a holiday"),
        ("2024-11-29", "closed early"),
    ]


def test_a_named_exchange_knows_the_next_day_and_its_length(clean):
    bars = clean(first="2024-11-25", days=3)
    plain = trading_days(bars).calendar
    for days in (
        trading_days(bars, exchange="XNYS"),
        trading_days(bars, calendar=plain, exchange="XNYS"),
    ):
        calendar = stored(days.calendar)
        date = calendar.next_date(days.dates[-1])
        assert (str(date), one_day(bars, calendar, date).closes) == ("2024-11-29", 7)
    assert str(plain.next_date(days.dates[-1])) == "2024-11-28"
    with pytest.raises(InputError, match=r"env\.exchange=XNYZ.*XNYS"):
        trading_days(bars, exchange="XNYZ")


@pytest.mark.parametrize("home", ["Europe/London", "Asia/Shanghai", "Asia/Jerusalem"])
def test_a_share_on_another_regions_clock_gets_its_own_hours(clean, home):
    bars = clean(first=SPRING, days=25)
    days = trading_days(stamped(bars, "America/New_York", home))
    assert np.array_equal(days.times.ravel(), bars["time"])


def test_offsets_name_the_zone_whose_changes_they_follow(clean):
    bars = clean(first=SPRING, days=25)
    zoned = bars.assign(time=bars["time"].dt.tz_localize("Europe/Helsinki"))
    assert trading_days(read_bars(zoned)).calendar.timezone == "Europe/Helsinki"
