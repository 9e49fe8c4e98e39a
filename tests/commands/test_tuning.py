import shlex

import pytest
import yaml

from tests.processes import QUICK, QUICK_BARS, Process
from tests.runs import client_of, metrics_of, runs_in
from vwap_exp.data.sample import synthetic_bars

pytestmark = pytest.mark.slow

SEARCH = ("experiment=tune", "hydra.sweep.dir=search")


def results_of(folder):
    return yaml.safe_load((folder / "search" / "optimization_results.yaml").read_text())


def test_a_search_names_its_lowest_regret_and_goes_on_where_it_stopped(workspace):
    Process(workspace, *QUICK, *SEARCH, "hydra.sweeper.n_trials=2").succeed()
    done = Process(workspace, "resume=search", "hydra.sweeper.n_trials=3").succeed()
    assert done.out.count("already finished") == 2
    assert done.err == ""
    runs = runs_in(client_of(workspace))
    assert len({run.data.params["algo.actor_lr"] for run in runs}) == len(runs) == 3

    best = min(runs, key=lambda run: run.data.metrics["regret"]).data
    assert results_of(workspace)["best_value"] == best.metrics["regret"]
    overrides = [f"{key}={best.params[key]}" for key in ("algo.actor_lr", "algo.critic_lr")]
    assert shlex.split(done.out.splitlines()[-1])[3:] == overrides


def test_a_search_on_bars_is_blind_to_the_test_days(workspace):
    bars, found = synthetic_bars(days=40), []
    for name in ("first", "second"):
        (folder := workspace / name).mkdir()
        bars.to_csv(folder / "bars.csv", index=False)
        overrides = ["env.path=bars.csv", f"tracking.uri=sqlite:///{workspace}/mlflow.db"]
        Process(folder, *QUICK_BARS, *SEARCH, *overrides, "hydra.sweeper.n_trials=2").succeed()
        found.append((results_of(folder), metrics_of(folder / "search" / "0")["return_mean"]))
        bars.loc[bars.index[-5 * 78 :: 7], "volume"] *= 3
    assert found[0][0] == found[1][0]
    assert found[0][1] != found[1][1]


def test_a_failed_trial_does_not_end_the_search(workspace):
    search = ["-m", "hydra/sweeper=optuna", "algo.actor_lr=0.01,-1", "hydra.sweeper.n_trials=3"]
    done = Process(workspace, *QUICK, *search, "hydra.sweeper.n_jobs=1").wait()
    assert done.code == 1
    rows = [line.split() for line in done.out.splitlines() if line.startswith("  ")]
    statuses = [row[2] for row in rows if row[0].isdigit()]
    assert "finished" in statuses[statuses.index("failed") :]
    assert done.out.endswith(": algo.actor_lr=0.01\n")


def test_a_search_whose_trials_all_fail_says_so(workspace):
    done = Process(workspace, *SEARCH, "env.steps=5", "hydra.sweeper.n_trials=2")
    assert "too coarse" in done.refusal()
    assert "0 of 2 jobs finished" in done.out


def test_a_search_with_no_range_is_refused(tmp_path):
    assert "nothing to search" in Process(tmp_path, "-m", "hydra/sweeper=optuna").refusal()


def test_a_store_for_the_study_is_refused(tmp_path):
    done = Process(tmp_path, *SEARCH, "hydra.sweeper.storage=sqlite:///study.db")
    assert "resume=FOLDER" in done.refusal()
