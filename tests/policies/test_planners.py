"""Every kind of policy as a planner, and the pretrained one."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vwap_exp
from tests.recorded import policy_of, pooled_problem, sample_days
from vwap_exp._config.settings import training_settings
from vwap_exp._replay.planning import Upcoming, Windows, stacked
from vwap_exp.data.days import load_days
from vwap_exp.policies._planners import planner_of
from vwap_exp.policies.base import Policy
from vwap_exp.policies.storage import _PRETRAINED, load_settings, save_policy

SAMPLES = Path(__file__).with_name("samples")
public = pytest.mark.skipif("VWAP_DATA_DIR" not in os.environ, reason="needs VWAP_DATA_DIR")


class Follower(Policy):
    def act(self, state):
        return state.inventory * (1 + np.tanh(state.volume)), np.zeros_like(state.inventory)


@pytest.fixture(
    scope="module",
    params=["pretrained", "curve", "own", pytest.param("impact", marks=pytest.mark.slow)],
)
def planner(request):
    makers = {
        "pretrained": lambda: vwap_exp.load_policy("pretrained"),
        "curve": lambda: vwap_exp.load_policy(SAMPLES / "policy_1_bars.pt"),
        "own": Follower,
        "impact": lambda: policy_of(pooled_problem(temporary_impact=1e-3)),
    }
    return planner_of(makers[request.param]())


def orders():
    """Two symbols with other bars, on dates with no earlier day and with many."""
    symbols = sample_days(30), sample_days(30, bar="15min")
    upcoming = [Upcoming(days, days.dates[[0, 25]]) for days in symbols]
    volume = stacked([days.volume[[0, 25]] for days in symbols])
    windows = Windows(*np.array([[0, 0, 12], [1, 0, 12], [1, 3, 9], [2, 7, 7], [3, 4, 25]]).T)
    return upcoming, volume, windows


def test_a_plan_starts_with_its_window_and_ends_with_it(planner):
    upcoming, volume, windows = orders()
    plans = planner.prepare(upcoming).plan(volume, windows)
    for plan, (_, first, last) in zip(plans, zip(*windows, strict=True), strict=True):
        assert not plan[:first].any()
        assert ((plan[first:last] > 0) & (plan[first:last] < 1)).all()
        assert (plan[last:] == 1).all()


def test_a_bars_plan_is_the_same_live_as_with_the_whole_day_known(planner):
    upcoming, volume, windows = orders()
    whole = planner.prepare(upcoming).plan(volume, windows)
    plans = planner.prepare([Upcoming(days[:25], dates) for days, dates in upcoming])
    for bar in (0, 1, 5, 12, 20):
        known = volume * (np.arange(26) < bar)
        live = plans.plan_at(known, windows, np.full(5, bar))
        assert live == pytest.approx(whole[:, bar], abs=1e-12)


def test_an_orders_plan_does_not_depend_on_the_others_in_its_batch(planner):
    upcoming, volume, windows = orders()
    together = planner.prepare(upcoming).plan(volume, windows)
    alone = planner.prepare(upcoming[:1]).plan(volume[:2, :13], windows.take(slice(2, 3)))
    assert alone[0] == pytest.approx(together[2, :13], abs=1e-12)


def test_pretrained_is_small_credited_and_better_than_the_curve_of_a_new_symbol():
    assert _PRETRAINED.stat().st_size < 500_000
    assert all("MIT" in line for line in load_settings("pretrained")["credits"])
    metrics = pooled_problem(sample_days(100)).score(vwap_exp.load_policy("pretrained")).metrics
    assert metrics["gap_ratio_learned"] < 0.93


def test_pretrained_meets_a_file_under_todays_defaults():
    assert (
        load_settings("pretrained")["env"] == training_settings("env=bars", "env.path=null")["env"]
    )


def test_pretrained_plans_alike_in_any_unit_and_survives_a_file(tmp_path):
    policy, days = vwap_exp.load_policy("pretrained"), sample_days(30)
    save_policy(policy, tmp_path / "policy.pt")
    plan = policy.plan(days.volume, 20, days.dates)
    assert (vwap_exp.load_policy(tmp_path).plan(days.volume, 20, days.dates) == plan).all()
    assert policy.plan(days.volume / 1e4, 20, days.dates) == pytest.approx(plan, abs=1e-6)


def test_pretrained_trades_bar_by_bar_in_whole_shares():
    volume = sample_days(30).volume
    order = vwap_exp.load_policy("pretrained").start(volume[:-1], quantity=1001)
    fills = [order.record(each) for each in volume[-1]]
    assert sum(fills) == 1001
    assert all(fill == int(fill) > 0 for fill in fills)


def test_a_run_folder_named_pretrained_is_the_users_own(here):
    (here / "pretrained").mkdir()
    assert vwap_exp.load_policy("pretrained").trust == 1
    save_policy(replace(vwap_exp.load_policy("pretrained"), trust=0.5), "pretrained/policy.pt")
    assert vwap_exp.load_policy("pretrained").trust == 0.5


@public
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "seen"),
    [("in_hdfclife_5m", True), ("us_fds_1m_semicolon", True), ("cn_600977_5m", False)],
)
def test_pretrained_knows_its_own_days_under_any_name(name, seen):
    days = load_days(Path(os.environ["VWAP_DATA_DIR"], f"{name}.csv"))
    assert bool(vwap_exp.load_policy("pretrained")._overlap(days[-15:])) == seen
