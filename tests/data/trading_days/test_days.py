import json

import numpy as np
import pandas as pd
import pytest

from vwap_exp.data.calendar import Calendar
from vwap_exp.data.days import split_days, trading_days
from vwap_exp.errors import InputError

US = [(9.5, 16)]
CHINA = [(9.5, 11.5), (13, 15)]


def without(bars, start, end):
    return bars[~bars["time"].between(start, end)]


def test_short_days_are_left_out_counted_and_named(market):
    bars = without(market(US), "2024-02-06 13:00", "2024-02-07 11:00")
    bars = without(bars, "2024-02-08 11:00", "2024-02-08 14:00")
    bars.loc[bars["time"].between("2024-02-09", "2024-02-10"), "volume"] = 0
    days = trading_days(bars[:-1])
    assert days.describe().splitlines()[1:] == [
        "Full days: 55, 2024-02-05 to 2024-04-25. Left out: 5.",
        "  closed early (1): 2024-02-06",
        "  opened late (1): 2024-02-07",
        "  a long gap (1): 2024-02-08",
        "  no volume in the hours (1): 2024-02-09",
        "  unfinished (1): 2024-04-26",
    ]


def test_a_half_day_is_found_under_its_extended_trading(market, joined):
    bars = joined(market(US), market([(4, 9.5), (16, 20)], size=10))
    bars.loc[bars["time"].between("2024-02-06 13:00", "2024-02-06 20:00"), "volume"] = 10
    assert trading_days(bars).left_out == ((np.datetime64("2024-02-06"), "closed early"),)


def test_an_absent_bar_has_no_volume_and_the_last_earlier_close(market):
    bars = market(US)
    days = trading_days(bars.drop([78, 100]))
    assert days.volume[1, [0, 22]].tolist() == [0, 0]
    assert days.close[1, [0, 22]].tolist() == bars["close"][[77, 99]].tolist()
    assert days.open[:2].tolist() == [bars["open"][0], bars["close"][77]]


def test_later_volumes_and_prices_change_neither_the_calendar_nor_the_earlier_days(market, joined):
    bars = joined(market(US), market([(4, 9.5), (16, 20)], size=0))
    altered = bars.copy()
    later = altered["time"] >= "2024-03-25"
    altered.loc[later, ["close", "volume"]] = np.random.default_rng(1).uniform(
        1, 1e9, (later.sum(), 2)
    )
    days, other = trading_days(bars), trading_days(altered)
    assert days.calendar == other.calendar
    assert np.array_equal(days.dates, other.dates)
    assert np.array_equal(days[:35].close, other[:35].close)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_a_day_is_kept_whatever_its_size(market, factor):
    bars = market(US)
    bars.loc[78:155, "volume"] *= factor
    assert len(trading_days(bars)) == 60


@pytest.mark.parametrize("start", ["2024-02-07", 20240207, "2024/2/7", np.datetime64("2024-02-07")])
def test_start_and_end_are_both_included(market, start):
    days = trading_days(market([(-6, 17)]), start=start, end="2024-02-09")
    assert days.dates.astype(str).tolist() == ["2024-02-07", "2024-02-08", "2024-02-09"]
    assert days.calendar.hours == "18:00-17:00"


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize(
    ("hours", "found"),
    [
        ("10:00-11:00", "10:00-11:00"),
        ("9:00-16:00", "09:30-11:30, 13:00-15:00"),
        ("10:02-14:00", "10:05-11:30, 13:00-14:00"),
        ("09:30-10:00+14:00-15:00", "09:30-10:00, 14:00-15:00"),
        (["09:30-10:00", "14:00-15:00"], "09:30-10:00, 14:00-15:00"),
    ],
)
def test_hours_keep_the_bars_inside_them_whichever_end_is_stamped(market, stamp, hours, found):
    days = trading_days(market(CHINA, stamp=stamp), hours=hours)
    assert (days.calendar.hours, len(days)) == (found, 60)


def test_sunday_evenings_outside_the_hours_are_not_days_left_out(market):
    days = trading_days(market([(-6, 17)]), hours="09:30-16:00")
    assert (len(days), days.left_out) == (60, ())


def test_hours_may_cross_midnight(market):
    bars = market([(0, 24)], minutes=60, dates=pd.date_range("2024-02-05", periods=20))
    days = trading_days(bars, hours="22:00-06:00")
    assert str(days.dates[0]) == "2024-02-06"
    assert np.array_equal(days.volume[0], bars["volume"][22:30])


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_longer_bars_add_up_the_shorter_and_never_span_a_break(market, stamp):
    bars = market(CHINA, stamp=stamp)
    days = trading_days(bars, bar="1h")
    assert np.array_equal(days.times.ravel(), market(CHINA, minutes=60, stamp=stamp)["time"])
    assert np.array_equal(days.volume.ravel(), bars["volume"].to_numpy().reshape(-1, 12).sum(1))
    assert np.array_equal(days.close.ravel(), bars["close"][11::12])


def test_a_day_with_an_empty_open_starts_at_the_last_close(market):
    bars = market(US)
    bars.loc[78, "open"] = np.nan
    assert list(trading_days(bars).open[:2]) == [bars["open"][0], bars["close"][77]]


def test_bars_downloaded_twice_count_once(market, joined):
    bars = market(US)
    days = trading_days(joined(bars, bars[:200]))
    assert np.array_equal(days.volume.ravel(), bars["volume"])
    assert "200 rows repeat" in days.describe()


def test_a_stored_calendar_cuts_another_file_the_same_way(market):
    calendar = trading_days(market(US, zone="America/New_York"), hours="10:00-15:00").calendar
    stored = Calendar.from_dict(json.loads(json.dumps(calendar.to_dict())))
    assert stored == calendar
    later = market(US, minutes=1, dates=["2024-12-02"], zone="America/New_York")
    days = trading_days(later, calendar=stored)
    assert days.volume.shape == (1, 60)
    assert days.volume.sum() == later["volume"][30:330].sum()
    with pytest.raises(InputError, match="bars of 15min"):
        trading_days(market(US, minutes=15), calendar=stored)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "01/02/2024"}, "env.start=01/02/2024 is not a date"),
        ({"end": 20241345}, "env.end=20241345 is not a date"),
        ({"start": "2030-01-01"}, "runs from 2024-02-05 to 2024-04-26"),
        ({"start": "2024-03-01", "end": "2024-02-01"}, "is after env.end"),
        ({"hours": "morning"}, "not a range of times"),
        ({"hours": "09:30-25:00"}, "not a range of times"),
        ({"hours": "18:00-20:00"}, "which trades 09:30-16:00"),
        ({"bar": 5}, "with its unit"),
        ({"bar": "1min"}, "file's bars of 5min"),
        ({"bar": "12h"}, "a single bar"),
        ({"timezone": "Mars/Olympus"}, "not a time zone"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(market, options, message):
    with pytest.raises(InputError, match=message):
        trading_days(market(US), **options)


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_daily_bars_are_refused(market, zone):
    with pytest.raises(InputError, match="daily or longer bars"):
        trading_days(market([(0, 24)], minutes=1440, zone=zone))


def test_a_file_with_no_volume_is_refused(market):
    with pytest.raises(InputError, match="every volume"):
        trading_days(market(US, size=0))


@pytest.mark.parametrize(("count", "sizes"), [(60, [34, 8, 18]), (10, [6, 1, 3])])
def test_days_are_split_in_time_order(market, count, sizes):
    days = trading_days(market(US))[:count]
    split = split_days(days, 0.3)
    assert [len(part) for part in split] == sizes
    assert np.array_equal(np.concatenate([part.dates for part in split]), days.dates)


def test_too_few_days_are_refused(market):
    days = trading_days(market(US))
    with pytest.raises(InputError, match="at least 10 full trading days, and there are 9"):
        split_days(days[:9], 0.3)
    with pytest.raises(InputError, match="leaves 0 of 60"):
        split_days(days, 1)


@pytest.mark.slow
@pytest.mark.parametrize("exchange", [None, "XNYS"])
@pytest.mark.parametrize("stamp", ["start", "end"])
def test_auctions_amid_extended_hours_belong_to_the_day(market, joined, stamp, exchange):
    trickle = market([(4, 9.5 - 1 / 12), (16 + 1 / 12, 20)], size=5, stamp=stamp)
    auctions = (
        market([(9.5 - 1 / 12, 9.5)], size=400, stamp=stamp),
        market([(16, 16.08)], size=9000, stamp=stamp),
    )
    bars = joined(market(US, stamp=stamp), trickle, *auctions)
    assert trading_days(bars, exchange=exchange, auctions=False).calendar.hours == "09:30-16:00"
    days = trading_days(bars, exchange=exchange)
    assert (days.calendar.hours, days.calendar.auctions) == ("09:25-16:05", (True, True))


def test_what_the_hours_leave_out_is_named(market, joined):
    bars = joined(market(US), market([(9, 9.5)], size=0), market([(16, 16.08)], size=9000))
    assert trading_days(bars, hours="09:30-16:00").notes[1:] == (
        "Left out though busy: 16:00-16:05.",
        "Left out, as these bars never have volume: 09:00-09:30.",
    )


@pytest.mark.parametrize("between", [None, 0])
def test_a_half_day_with_late_prints_is_a_half_day(market, between):
    bars = market(US)
    closed = bars["time"].between("2024-02-06 13:00", "2024-02-06 16:00") & (bars.index % 11 != 1)
    bars = bars[~closed] if between is None else bars.assign(volume=bars["volume"].mask(closed, 0))
    assert trading_days(bars).left_out == ((np.datetime64("2024-02-06"), "closed early"),)


def test_a_quiet_minute_is_no_break(market):
    bars = market(US, minutes=1, dates=["2024-02-05"])
    assert trading_days(bars.drop([100, 158, 159, 160])).calendar.hours == "09:30-16:00"


def test_hours_can_be_found_from_earlier_dates_alone(market, joined):
    bars = joined(market(US), market([(16, 18)], size=0))
    bars.loc[bars["time"] >= "2024-02-19", "volume"] = 1000
    assert trading_days(bars).calendar.hours == "09:30-18:00"
    days = trading_days(bars, hours_before="2024-02-19")
    assert (days.calendar.hours, len(days)) == ("09:30-16:00", 60)
