import pytest

from tests.report.made_up import OPTIONS, run
from vwap_exp._style import ALGORITHMS
from vwap_exp.report._runs.grouping import group_runs
from vwap_exp.report._runs.groups import best_groups


def groups_of(*runs):
    return group_runs(runs, OPTIONS["ignore"]).groups


def variants(*runs):
    return [(group.algo, group.variant) for group in groups_of(*runs)]


@pytest.mark.parametrize("key", ["algo.actor_lr", "trainer.max_epochs", "env.steps", "my.own"])
def test_runs_that_differ_in_any_setting_stay_apart_and_the_name_says_which(key):
    groups = groups_of(run(0, params={key: 100}), run(1, params={key: 30}))
    assert [len(group.runs) for group in groups] == [1, 1]
    assert f"{key}=30" in groups[0].market + groups[0].variant
    assert f"{key}=100" in groups[1].market + groups[1].variant


def test_a_setting_that_one_run_lacks_keeps_it_apart():
    assert variants(run(0), run(1, params={"x": 1})) == [("adp", "x=1"), ("adp", "x=unset")]


@pytest.mark.parametrize(
    "key", ["tracking.uri", "threads", "checkpoint_seconds", "trainer.enable_progress_bar"]
)
def test_bookkeeping_is_no_setting(key):
    (group,) = groups_of(run(0, params={key: 1}), run(1, params={key: 2}, tags={"folder": "b"}))
    assert len(group.runs) == 2


def test_one_number_written_two_ways_is_one_setting():
    assert len(groups_of(run(0, params={"env.price": 20}), run(1, params={"env.price": 20.0}))) == 1


def test_a_repeated_seed_counts_once_and_the_newest_stands():
    runs = [run(0, 5.0), run(1, 2.0), run(0, 1.0), run(0, status="failed")]
    grouping = group_runs(runs, [])
    assert grouping.groups[0].scores.tolist() == [1.0, 2.0]
    assert grouping.left_out == [(runs[3], "failed"), (runs[0], "repeated")]


def test_a_finished_run_without_its_score_is_left_out():
    empty = run()
    empty.metrics.clear()
    assert group_runs([empty], []).left_out == [(empty, "without results")]


def test_a_preset_stands_for_its_keys_and_an_algorithms_own_defaults_are_not_named():
    paper = {"tags": {"experiment": "paper", "network": "mlp"}, "params": {"epochs": 1000}}
    runs = [run(**paper), run(algo="sac", params={"algo.paths": 8}), run(params={"algo.paths": 32})]
    assert variants(*runs) == [("adp", "defaults"), ("sac", "defaults"), ("adp", "paper")]


def test_what_a_preset_sets_for_one_algorithm_is_named_only_where_it_was_overridden():
    paper = {"experiment": "paper"}
    free = run(tags=paper, params={"network.speed_bound": None})
    bound = run(algo="sac", tags=paper, params={"network.speed_bound": 4})
    assert variants(free, bound) == [("adp", "paper"), ("sac", "paper")]
    bound.name += " network.speed_bound=4"
    assert variants(free, bound) == [
        ("sac", "paper, network.speed_bound=4"),
        ("adp", "paper, network.speed_bound=None"),
    ]


def test_algorithms_with_different_budgets_show_them():
    runs = [run(params={"epochs": 5}), run(algo="sac", params={"epochs": 9})]
    assert variants(*runs) == [("adp", "epochs=5"), ("sac", "epochs=9")]


def test_runs_that_share_an_override_are_not_called_the_defaults():
    short = run(params={"trainer.max_epochs": 2})
    short.name += " trainer.max_epochs=2 env.steps=25"
    (group,) = groups_of(short)
    assert (group.market, group.variant) == ("env2, env.steps=25", "trainer.max_epochs=2")


def test_two_files_that_had_one_path_are_two_markets():
    bars = {"params": {"env.path": "data/a.csv"}, "tags": {"env": "bars"}, "gap_learned": 1.0}
    groups = groups_of(run(0, **bars, gap_twap=5.0), run(1, **bars, gap_twap=6.0))
    assert [group.market for group in groups] == ["bars, a.csv, data 1", "bars, a.csv, data 2"]


def test_a_sixth_algorithm_gets_its_own_colour_and_the_five_keep_theirs():
    groups = groups_of(*(run(algo=algo) for algo in ["a_mine", *ALGORITHMS]))
    assert [group.colour for group in groups[:5]] == [colour for _, colour in ALGORITHMS.values()]
    assert len({group.colour for group in groups}) == 6


def test_the_groups_to_draw_start_with_each_algorithms_best():
    runs = [run(regret=n, params={"n": n}) for n in (3, 1, 2)] + [run(algo="sac", regret=99)]
    chosen = best_groups(groups_of(*runs), 3)
    assert sorted(group.scores[0] for group in chosen) == [1, 2, 99]
