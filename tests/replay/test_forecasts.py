from dataclasses import replace

import numpy as np
import pytest

from tests.recorded import sample_days
from vwap_exp._replay.log_normal import log_normal_plan
from vwap_exp._replay.planning import Upcoming, Windows
from vwap_exp._replay.pool import _held, _risk
from vwap_exp._replay.rivals import RECENT, STATIC, TWAP
from vwap_exp._replay.signals import remaining_shares
from vwap_exp._replay.usual import MEMORY, Usual
from vwap_exp.market._objectives import BY_NAME


def usual_of(days, date):
    usual = Usual.before(days, np.array([date], "M8[D]"), dated=True)
    return np.concatenate([usual.level, usual.curves.ravel(), usual.traits.ravel()])


def test_what_is_usual_depends_on_no_later_day_and_on_none_beyond_the_memory():
    days = sample_days()
    known = days[200 - MEMORY : 200]
    assert usual_of(days, days.dates[200]) == pytest.approx(usual_of(known, days.dates[200]))
    assert usual_of(days, days.dates[200]) != pytest.approx(usual_of(known[1:], days.dates[200]))


def test_a_months_end_is_expected_to_be_like_earlier_ones():
    days = sample_days()
    ends = np.append(np.diff(days.dates.astype("M8[M]")) > np.timedelta64(0), False)
    volume = days.volume.copy()
    volume[ends, -1] *= 10
    dates = np.array(["2023-11-29", "2023-11-30"], "M8[D]")
    curves = Usual.before(replace(days, volume=volume), dates, dated=True).curves
    ordinary, month_end = 1 - curves[:, -1, -2]
    assert month_end > 2 * ordinary


def test_an_empty_bars_gap_is_charged_to_the_last_bar_that_traded():
    traded = np.array([[False, True, False, False, True, False]])
    assert _held(np.array([[1.0, 2, 3, 4, 5, 6]]), traded).tolist() == [[0, 9, 0, 0, 11, 0]]


def test_the_bar_before_a_move_in_price_weighs_most_and_flat_prices_weigh_alike():
    price = np.tile([10.0, 10, 11, 11], (3, 1))
    assert _risk(price, BY_NAME["vwap"])[0] == pytest.approx([0.5, 2.5, 0.5, 0.5])
    assert (_risk(np.ones((3, 4)), BY_NAME["slippage"]) == 1).all()


@pytest.mark.parametrize(("planner", "first"), [(STATIC, 0), (RECENT, 30)])
def test_a_mean_curve_is_that_of_its_own_earlier_days_cut_to_the_window(planner, first):
    days = sample_days()
    shares = (days.volume / days.volume.sum(1, keepdims=True))[first:50, 3:7].mean(0)
    plans = planner.prepare([Upcoming(days, days.dates[50:51])])
    (plan,) = plans.plan(days.volume[50:51], Windows(*np.array([[0], [3], [6]])))
    assert plan == pytest.approx([0, 0, 0, *shares.cumsum() / shares.sum(), *[1] * 6])


def test_twap_is_even():
    days = sample_days()
    plans = TWAP.prepare([Upcoming(days, days.dates[50:51])])
    (plan,) = plans.plan(days.volume[50:51], Windows(*np.array([[0], [1], [4]])))
    assert plan[:6] == pytest.approx([0, 0.25, 0.5, 0.75, 1, 1])


def test_the_log_normal_model_beats_the_static_curve_on_log_normal_volume():
    volume = sample_days().volume
    done = 1 - remaining_shares(volume)
    errors = [plan - done[175:] for plan in (log_normal_plan(volume, 175), done[:175].mean(0))]
    assert np.mean(errors[0] ** 2) < 0.9**2 * np.mean(errors[1] ** 2)


def test_the_log_normal_model_takes_a_day_of_thousands_of_bars():
    volume = np.tile(np.linspace(1, 2, 4000), (5, 1))
    plan = log_normal_plan(volume, 4)
    assert plan == pytest.approx(1 - remaining_shares(volume[4:]), abs=1e-3)
