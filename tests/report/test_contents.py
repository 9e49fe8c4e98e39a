import numpy as np
import pytest

from tests.report.made_up import ENV, pictures_of, report_of, run, tables_of
from vwap_exp.market.parameters import Market
from vwap_exp.policies.grid_optimum import GridOptimum
from vwap_exp.report._runs.statistics import interquartile_mean, interval


def test_the_summary_has_the_interquartile_mean_and_counts_the_seeds_that_beat_twap():
    regrets = [1.0, 2.0, 3.0, 7.0, 100.0]
    runs = [run(seed, each, delta_return=2.5 - each) for seed, each in enumerate(regrets)]
    (row,) = tables_of(report_of(runs))["summary"].to_dict("records")
    assert (row["Regret"], row["Worst seed"]) == (4.0, 100.0)
    assert 1.0 <= row["95% low"] < 4.0 < row["95% high"] <= 100.0
    assert (row["Beat TWAP in regret"], row["Beat TWAP in tests"]) == (3, 2)


@pytest.mark.slow
def test_the_interval_covers_the_truth_about_as_often_as_it_says():
    samples = np.random.default_rng(1).normal(size=(200, 20))
    assert 0.88 < np.mean([low < 0 < high for low, high in map(interval, samples)]) < 0.99


def test_one_seed_has_a_mean_and_no_interval():
    assert interquartile_mean(np.array([3.0])) == 3.0
    assert np.isnan(interval(np.array([3.0]))).all()


def test_the_best_seed_is_the_one_that_gained_most_over_twap():
    runs = [
        run(0, 0.1, delta_return=0.1, return_mean=9),
        run(7, 5, delta_return=0.2, return_mean=8),
    ]
    table = tables_of(report_of(runs))["env2_best-seed"]
    assert table[["Seed", "Average return"]].to_numpy().tolist() == [[7, 8]]


def test_the_headline_has_a_row_for_each_algorithm_and_a_column_for_each_protocol():
    paper = {"tags": {"experiment": "paper"}, "params": {"epochs": 1000}}
    runs = [run(0, 0.00001), run(1, 0.00003), run(0, 123.4, algo="sac", **paper)]
    assert tables_of(report_of(runs))["headline"].to_dict("list") == {
        "Algorithm": ["ADP", "SAC", "TWAP"],
        "env2, defaults": ["2.0e-5 (1.0e-5–3.0e-5)", "", "4.00"],
        "env2, paper": ["", "123", "4.00"],
    }


def test_steadiness_is_measured_between_seeds_and_late_in_training():
    runs = [run(0, return_mean=10.0), run(1, return_mean=12.0)]
    for each in runs:
        each.curves["test_return_mean"] = [*[-500] * 12, 1, 2, 3, 2]
    row = tables_of(report_of(runs))["env2_training"].iloc[0]
    assert row["Test return, sd between seeds"] == pytest.approx(2**0.5)
    assert row["Test return, sd between epochs"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("regrets", "episodes"), [([9, 1, 9, 3, 2], 30), ([9, 1, 1, 1, 9], np.nan)]
)
def test_twap_counts_as_beaten_once_it_stays_beaten(regrets, episodes):
    one = run()
    one.curves |= {"regret": regrets, "episodes": [0, 10, 20, 30, 40]}
    found = tables_of(report_of([one]))["env2_training"]["Episodes to beat TWAP"][0]
    assert found == pytest.approx(episodes, nan_ok=True)


def test_the_optimums_costs_add_up_to_what_it_loses():
    costs = tables_of(report_of([run()]))["env2_costs"].set_index("Algorithm")["Total cost"]
    lost = ENV["price"] * ENV["inventory"] - GridOptimum(Market(**ENV)).expected_return
    assert costs["optimum"] == pytest.approx(lost, rel=0.01)


@pytest.mark.parametrize(
    ("env", "changes"),
    [({}, [0, 0]), ({"env.profile": [1, 3]}, [1, 0]), ({"env.volume": 90}, [0, 1])],
)
def test_a_change_of_speed_is_counted_only_beyond_the_noise(env, changes):
    optimum = tables_of(report_of([run(params=env)]))["env2_policy"].iloc[-1]
    assert optimum[["Seeds that speed up", "Seeds that slow down"]].tolist() == changes


def test_a_seed_that_stopped_early_keeps_its_last_regret_on_the_curve():
    short, long = run(0, 1.0), run(1, 3.0)
    long.curves = {"regret": [9, 5, 4, 3], "episodes": [1, 10, 100, 1000]}
    line = pictures_of(report_of([short, long]))["headline"].draw().axes[0].lines[0]
    assert line.get_xydata().tolist() == [[10, 5], [100, 2.5], [1000, 2]]


def test_a_report_of_nothing_but_failures_lists_them():
    report = report_of([run(status="failed"), run(status="killed")], [("sweeps/a", "seed=2")])
    assert tables_of(report)["left-out"]["Status"].tolist() == ["failed", "killed", "missing"]
    assert "Left out: 1 failed, 1 killed, 1 missing." in report.notes


def test_a_market_that_cannot_be_rebuilt_keeps_its_logged_results():
    report = report_of([run(params={"env.profile": "[1.0, 2."})])
    assert "env2_best-seed" in tables_of(report)
    assert "cannot be played" in report.sections[1].notes[0]


@pytest.mark.slow
def test_hundreds_of_groups_give_a_few_small_figures_and_complete_tables():
    runs = [
        run(regret=1 + rate, params={"algo.actor_lr": rate, "env.price": price})
        for rate in range(40)
        for price in range(10, 18)
    ]
    report = report_of(runs, max_markets=1)
    pictures = pictures_of(report)
    assert len(tables_of(report)["summary"]) == 320
    assert len(pictures) < 15
    assert len(pictures["env2-env-price-10_policy-mse"].draw().axes) == 15
    assert [len(panel.collections[0].get_offsets()) for panel in pictures["sweep"].draw().axes] == [
        320
    ] * 2
    assert len(pictures["headline"].draw().legends[0].get_texts()) == 2
    assert "1 of 320 groups" in pictures["headline"].caption
    assert "15 of 40 groups" in report.sections[1].notes[0]
