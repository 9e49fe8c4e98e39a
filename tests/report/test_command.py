"""vwap-report on real runs in a real store."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.processes import QUICK, QUICK_BARS, Process
from tests.runs import client_of, metrics_of, runs_in
from vwap_exp.commands._selection import select_runs
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.store import Store

pytestmark = pytest.mark.slow

FIGURES = (
    *("seeds", "regret", "training-curves", "policy-mse", "speed", "spread"),
    *("action-density", "costs", "sample-paths"),
)


def report(folder, *arguments):
    return Process(folder, *arguments, command="report")


def table(folder, name):
    return pd.read_csv(folder / "out" / "tables" / f"{name}.csv")


def select(folder, experiment="vwap", **choice):
    return select_runs(Store(Address.of_file(folder / "mlflow.db")), experiment, choice, folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, empty_store):
    """Two sweeps with every kind of mishap, and their report."""
    folder = tmp_path_factory.mktemp("report")
    shutil.copy(empty_store, folder)
    Process(folder, "-m", "algo=adp,ml_ac", "seed=0,1,2,-1", "hydra.sweep.dir=a", *QUICK).wait()
    Process(folder, "-m", "algo=adp", "seed=0,3,4", "hydra.sweep.dir=b", *QUICK).succeed()
    client = client_of(folder)
    ids = {job: metrics_of(folder / job)["mlflow_run_id"] for job in ("a/4", "a/6", "b/1", "b/2")}
    for job, status in {"a/6": "KILLED", "b/1": "FAILED", "b/2": "RUNNING"}.items():
        client.update_run(ids[job], status=status)
    (folder / "mlartifacts" / ids["a/4"] / "artifacts" / "policy.pt").unlink()
    client.create_run(runs_in(client)[0].info.experiment_id, run_name="another program's")
    assert report(folder, "out=out").succeed().err == ""
    return folder


def test_every_figure_and_table_is_written_in_each_format(folder):
    names = ["headline", *(f"env2-env-steps-25_{name}" for name in FIGURES)]
    for suffix, start in {"png": b"\x89PNG", "pdf": b"%PDF"}.items():
        found = {path.stem: path.read_bytes()[:4] for path in folder.glob(f"out/*/*.{suffix}")}
        assert found == dict.fromkeys(names, start)
    formats = [
        {path.stem for path in folder.glob(f"out/*/*.{end}")} for end in ("csv", "md", "tex")
    ]
    assert formats[0] == formats[1] == formats[2] >= {"headline", "summary", "runs"}


def test_the_numbers_are_those_of_the_runs_folders(folder):
    regrets = [[metrics_of(folder / "a" / job)["regret"] for job in jobs] for jobs in ("012", "45")]
    summary = table(folder, "summary")
    assert summary["Algorithm"].tolist() == ["ADP", "ML-AC"]
    assert summary["Regret"].tolist() == pytest.approx([sum(each) / len(each) for each in regrets])


def test_unfinished_repeated_and_missing_runs_are_listed(folder):
    left_out = table(folder, "left-out").groupby("Status")["Run"].agg(list).to_dict()
    assert left_out.pop("missing") == ["algo=adp seed=-1", "algo=ml_ac seed=-1"]
    assert {status: name.split()[2] for status, (name,) in left_out.items()} == {
        "killed": "seed=2",
        "failed": "seed=3",
        "running": "seed=4",
        "repeated": "seed=0",
    }


def test_a_run_without_its_policy_is_named_and_the_others_are_still_played(folder):
    assert table(folder, "lost-files")["Run"].str.startswith("ml_ac env2 seed=0").tolist() == [True]
    policy = table(folder, "env2-env-steps-25_policy").set_index("Algorithm")
    assert policy["Seeds"].to_dict() == {"ADP": 3, "ML-AC": 1, "optimum": 1}
    assert policy["Policy sd"]["ADP"] == 0 < policy["Policy sd"]["ML-AC"]
    assert policy["Optimal sd"]["ML-AC"] == pytest.approx((0.001 / (2 * 10.5)) ** 0.5)


def test_the_report_is_logged_and_is_not_reported_on(folder):
    client = client_of(folder)
    (logged,) = [run for run in runs_in(client) if run.info.run_name == "report"]
    assert logged.info.status == "FINISHED"
    files = {each.path for each in client.list_artifacts(logged.info.run_id)}
    assert files == {"index.html", "figures", "tables"}
    assert len(select(folder)[0]) == 9


def test_an_earlier_report_is_not_overwritten_unasked(folder):
    assert "overwrite=true" in report(folder, "out=out").refusal()


def test_a_sweep_is_chosen_by_its_name_its_folder_or_as_the_latest(folder):
    for name in ("b", str(folder / "b"), "latest"):
        runs, missing = select(folder, sweep=name)
        assert ([Path(run.tags["sweep"]).name for run in runs], missing) == (["b"] * 3, [])


def test_runs_that_a_filter_leaves_out_are_not_missing(folder):
    runs, missing = select(folder, filter="tags.algo = 'ml_ac'")
    assert (len(runs), len(missing)) == (3, 2)


@pytest.mark.parametrize(
    ("choice", "advice"),
    [
        ({"experiment": "vwpa"}, "These have runs: vwap. Did you mean vwap?"),
        ({"experiment": "Default"}, "These have runs: vwap."),
        ({"sweep": "c"}, "Name one of"),
        ({"filter": "tags.algo = 'none'"}, "finds none of the 9 runs"),
        ({"filter": "algo is sac"}, "write it as in"),
    ],
)
def test_a_choice_of_no_runs_says_what_there_is(folder, choice, advice):
    with pytest.raises(InputError) as error:
        select(folder, **choice)
    assert advice in str(error.value)


def test_a_filter_can_be_typed_as_in_mlflows_search_box(folder):
    query = "tags.algo = 'x' and metrics.regret < 1"
    assert f"filter={query} finds none" in report(folder, "out=x", f"filter={query}").refusal()


def test_a_folder_without_a_store_is_refused_and_left_empty(tmp_path):
    assert "holds no runs" in report(tmp_path, "out=out").refusal()
    assert list(tmp_path.iterdir()) == []


def test_recorded_bars_get_slippage_and_example_days_despite_a_damaged_backtest(workspace):
    synthetic_bars(days=40).to_csv(workspace / "bars.csv", index=False)
    sweep = ("-m", "env.path=bars.csv", "seed=0,1", "hydra.sweep.dir=a")
    Process(workspace, *sweep, *QUICK_BARS).succeed()
    first, second = (metrics_of(workspace / "a" / job) for job in "01")
    damaged = workspace / "mlartifacts" / first["mlflow_run_id"] / "artifacts" / "backtest.csv"
    damaged.write_bytes(damaged.read_bytes()[:500])
    assert report(workspace, "out=out", "log=false").succeed().err == ""

    (file,) = workspace.glob("out/tables/*_slippage.csv")
    rmse = table(workspace, file.stem).set_index("Algorithm")["Slippage RMSE (bp)"]
    learned = (first["slippage_rmse_bp_learned"] + second["slippage_rmse_bp_learned"]) / 2
    assert rmse["ML-AC"] == pytest.approx(learned)
    assert rmse["static curve"] == pytest.approx(first["slippage_rmse_bp_static_curve"])
    figures = {path.stem.partition("_")[2] for path in workspace.glob("out/figures/*.png")}
    assert figures == {"slippage", "days", "example-days", "training-curves"}
    assert table(workspace, "lost-files")["File"].tolist() == ["backtest.csv"]
    assert len(runs_in(client_of(workspace))) == 2
