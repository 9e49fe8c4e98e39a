import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.processes import ALGORITHMS
from tests.recorded import BARS, BRIEFLY, policy_of, problem_of, sample_days, sample_policy
from vwap_exp._api.training import prepare
from vwap_exp.data.days import load_days
from vwap_exp.errors import InputError

AWHILE = ("trainer.max_epochs=4", "algo.updates_per_epoch=50")


@pytest.mark.slow
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_every_learner_beats_the_static_curve(algo):
    problem = problem_of()
    result = problem.score(policy_of(problem, *AWHILE, f"algo={algo}"))
    assert result.metrics["gap_learned"] < 0.92 * result.metrics["gap_static_curve"]
    assert result.metrics["gap_regression"] < 0.9 * result.metrics["gap_static_curve"]


@pytest.mark.slow
@pytest.mark.parametrize("algo", ALGORITHMS)
@pytest.mark.parametrize(
    ("network", "objective"),
    [("structured", "participation"), ("mlp", "participation"), ("mlp", "vwap")],
)
def test_every_learner_lowers_its_cost_with_the_other_network_and_objective(
    algo, network, objective
):
    overrides = (*BRIEFLY, f"algo={algo}", f"network={network}")
    rows = prepare([*BARS, *overrides], problem=problem_of(objective=objective)).fit().rows
    assert rows[-1]["validation_cost"] < rows[0]["validation_cost"]


@pytest.mark.slow
def test_a_policy_that_meets_impact_trades_more_evenly():
    problem = problem_of(temporary_impact=1e-3)
    aware, unaware = (policy_of(each, *AWHILE) for each in (problem, problem_of()))
    costs = [problem.score(each).metrics["slippage_mean_bp_learned"] for each in (aware, unaware)]
    assert costs[0] < 0.95 * costs[1]


@settings(derandomize=True, deadline=None, database=None, max_examples=15)
@given(
    day=st.integers(0, 74),
    bar=st.integers(1, 12),
    seed=st.integers(0, 100),
    network=st.sampled_from(["structured", "mlp"]),
)
def test_the_future_never_changes_the_past(day, bar, seed, network):
    days, rng = sample_days(), np.random.default_rng(seed)
    changed = 13 * day + bar  # the first test bar to differ, whose own order may not
    volume, close = days.volume.copy(), days.close.copy()
    for values in (volume, close):
        future = values[-75:].reshape(-1)[changed:]
        future *= rng.lognormal(0, 2, future.shape)
    before, after = (
        problem_of(each, lot=10, max_participation=0.008).backtests(sample_policy(network))
        for each in (days, replace(days, volume=volume, close=close))
    )
    for name in before:
        old, new = (each[name].orders.ravel()[: changed + 1] for each in (before, after))
        assert old.tolist() == new.tolist(), name


def test_test_days_change_neither_the_policy_nor_its_validation_score():
    volume = sample_days().volume.copy()
    volume[-75:] = 5 * volume[-75:, ::-1]
    problems = [problem_of(), problem_of(replace(sample_days(), volume=volume))]
    first, second = (policy_of(problem) for problem in problems)
    assert first.to_dict() == second.to_dict()
    assert (first.plan(volume, first=240) == second.plan(volume, first=240)).all()
    results = [problem.score(first) for problem in problems]
    assert results[0].validation_score == results[1].validation_score
    assert results[0].metrics["gap_learned"] != results[1].metrics["gap_learned"]


def test_a_buy_and_a_sell_have_the_same_sizes_and_opposite_slippage():
    buy, sell = (problem_of(side=side).score(sample_policy()).files for side in ("buy", "sell"))
    assert buy["backtest.csv"].equals(sell["backtest.csv"])
    slippage = [each["backtest_days.csv"]["slippage_bp"] for each in (buy, sell)]
    assert slippage[0].equals(-slippage[1])
    assert slippage[0].any()


def test_an_order_above_the_cap_reports_its_unfilled_rest():
    result = problem_of(quantity=1e7, max_participation=0.1).score(sample_policy())
    bars = result.files["backtest.csv"]
    assert (bars["quantity"] <= 0.1 * bars["market_volume"] + 1e-9).all()
    assert result.metrics["fill_rate_learned"] < 0.1
    assert any("Unfilled at the close on 75 of 75 days" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("count", [10, 30])
def test_a_short_file_stays_near_the_static_curve(count):
    problem = problem_of(sample_days()[:count])
    metrics = problem.score(policy_of(problem, *AWHILE)).metrics
    assert metrics["trust"] < 0.1
    assert metrics["gap_learned"] <= 1.02 * metrics["gap_static_curve"]


@pytest.mark.parametrize("noise", [0, 0.3])
def test_volume_that_foretells_nothing_does_no_harm(noise):
    # Every day has the same total, but for the noise in its last bar.
    volume = np.full_like(sample_days().volume, 1000)
    volume[:, -1] *= np.random.default_rng(0).lognormal(0, noise, len(volume))
    problem = problem_of(replace(sample_days(), volume=volume))
    result = problem.score(policy_of(problem))
    assert result.metrics["gap_learned"] <= 1.02 * result.metrics["gap_static_curve"] + 1e-6
    assert any("no better than the static curve" in note for note in result.notes)


def test_a_policy_carries_over_to_days_with_other_bars():
    result = problem_of(sample_days(bar="15min")).score(sample_policy())
    assert result.metrics["gap_learned"] < result.metrics["gap_static_curve"]
    assert any("other bars" in note for note in result.notes)


def test_policies_of_the_simulator_and_of_bars_do_not_mix():
    simulated = prepare().training
    with pytest.raises(InputError, match="trained on the simulator"):
        problem_of().score(simulated.policy)
    with pytest.raises(InputError, match="trained on recorded bars"):
        simulated.problem.score(sample_policy())


@pytest.mark.parametrize(
    ("key", "value"), [("objective", "twap"), ("temporary_impact", -1), ("tracking_weight", 0)]
)
def test_an_impossible_setting_is_refused_by_name(key, value):
    with pytest.raises(InputError, match=f"env.{key}="):
        problem_of(**{key: value})


@pytest.mark.slow
@pytest.mark.skipif("VWAP_DATA_DIR" not in os.environ, reason="needs VWAP_DATA_DIR")
@pytest.mark.parametrize(
    ("name", "start", "twap", "curve", "regression"),
    [
        ("cn_if_5m_wondertrader", "2017-01-01", 8.28, 4.79, 3.77),
        ("in_hdfclife_5m", None, 13.76, 11.71, 9.28),
    ],
)
def test_the_rivals_match_reference_gaps_on_public_data(name, start, twap, curve, regression):
    problem = problem_of(load_days(Path(os.environ["VWAP_DATA_DIR"], f"{name}.csv"), start=start))
    metrics = problem.score(policy_of(problem, *BRIEFLY)).metrics
    assert metrics["gap_twap"] == pytest.approx(twap, rel=0.02)
    assert metrics["gap_static_curve"] == pytest.approx(curve, rel=0.02)
    assert metrics["gap_regression"] <= 1.03 * regression
