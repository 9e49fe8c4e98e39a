import numpy as np
import pytest

from vwap_exp.data.days import trading_days
from vwap_exp.data.one_day import one_day
from vwap_exp.errors import InputError

PRICES = ["open", "high", "low", "close"]
DAY, DATE = 13 * 20, "2024-05-06"  # The first row of the 21st day.


def moved(bars, price, volume, since=DAY):
    bars = bars.copy()
    bars.loc[since:, PRICES] *= price
    bars.loc[since:, "volume"] *= volume
    return bars


@pytest.mark.parametrize(
    ("ratio", "words"),
    [(10, "10-for-1 split"), (2, "2-for-1 split"), (1 / 8, "1-for-8 reverse split")],
)
def test_days_run_on_across_a_split_and_keep_what_was_recorded(clean, ratio, words):
    bars = clean(days=30).drop([DAY])  # The day's first bar carries the last close over.
    recorded = moved(bars, 1 / ratio, ratio)
    days, control = trading_days(recorded), trading_days(bars)
    assert f"A {words} on {DATE}" in days.describe()
    for name in ("volume", "close", "open", "bar_price", "high"):
        assert getattr(days, name) == pytest.approx(getattr(control, name), nan_ok=True)
    assert days.recorded().volume.sum() == pytest.approx(recorded["volume"].sum())
    day = one_day(recorded, days.calendar)
    assert (day.split, list(day.volume)) == (ratio, list(recorded["volume"][-13:]))
    assert trading_days(recorded, start=DATE).volume.sum() == recorded["volume"].loc[DAY:].sum()


@pytest.mark.parametrize(
    ("price", "volume"), [(0.5, 1), (0.5, 20), (0.1, 1), (0.58, 2), (1, 10), (2, 1), (3, 5)]
)
def test_a_big_but_real_move_is_no_split(clean, price, volume):
    bars = moved(clean(days=30), price, volume)
    days = trading_days(bars)
    assert days.notes == ()
    assert np.array_equal(days.volume[21:].ravel(), bars["volume"][DAY + 13 :])


def test_a_price_of_a_tick_or_two_never_splits(clean):
    bars = clean(days=60)[["time", "volume"]]
    bars["close"] = np.random.default_rng(0).choice([0.01, 0.02], len(bars))
    assert set(trading_days(bars).split) == {1}


def test_a_crash_whose_price_keeps_swinging_is_no_split(clean):
    bars = moved(clean(days=30), 0.5, 2)
    bars.loc[DAY:, "low"] *= 0.9
    assert set(trading_days(bars).split) == {1}


@pytest.mark.parametrize("rows", [DAY - 1, DAY + 1, DAY + 20, DAY + 40])
def test_no_later_bar_changes_how_an_earlier_one_is_measured(clean, rows):
    bars = moved(clean(days=30), 0.5, 2)
    altered = moved(bars, 1.3, 0.3, since=rows)
    days, other = trading_days(bars), trading_days(altered)
    assert np.array_equal(days.volume.ravel()[:rows], other.volume.ravel()[:rows])
    assert one_day(bars[:rows], days.calendar).split == days.split[(rows - 1) // 13]


def test_the_option_adds_a_split_or_denies_one(clean):
    bars = clean(days=30)
    assert trading_days(moved(bars, 0.8, 1.25), splits={DATE: "5:4"}).volume.sum() == pytest.approx(
        bars["volume"].sum()
    )
    for denial in (False, {DATE: 1}):
        assert set(trading_days(moved(bars, 0.1, 10), splits=denial).split) == {1}
    for wrong in ("yes", {DATE: 0}, {DATE: "1/0"}, {"June": 2}):
        with pytest.raises(InputError, match=r"env\.splits"):
            trading_days(bars, splits=wrong)
