"""Walk-forward on a folder of symbols: in one run, after a kill, and as a sweep's jobs."""

import shutil
import signal

import pandas as pd
import pytest

import vwap_exp
from tests.processes import QUICK_BARS, Process
from tests.runs import metrics_of
from tests.slurm_cluster import SlurmCluster
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.errors import InputError

pytestmark = pytest.mark.slow

FOLDS = (*QUICK_BARS, "env.path=bars", "env.folds=2", "env.start_from=scratch")
JOBS = ("-m", *FOLDS, "env.fold=1,2", "hydra.sweep.dir=sweep")


@pytest.fixture(scope="module")
def whole(tmp_path_factory, empty_store):
    """The folder in which one run trained both folds, and what it printed."""
    folder = tmp_path_factory.mktemp("folds")
    shutil.copy(empty_store, folder)
    (folder / "bars").mkdir()
    for seed, name in enumerate(["NA", "0700", "=A1"]):
        synthetic_bars(70, seed).to_csv(folder / "bars" / f"{name}.csv", index=False)
    return folder, Process(folder, *FOLDS, "hydra.run.dir=run").succeed().out


@pytest.fixture
def workspace(workspace, whole):
    shutil.copytree(whole[0] / "bars", workspace / "bars")
    return workspace


def assert_same_backtest(folder, whole):
    for name in ("backtest.csv", "backtest_days.csv"):
        assert (folder / name).read_bytes() == (whole[0] / "run" / name).read_bytes()


def test_a_run_shows_its_progress_and_keeps_symbols_as_text(whole):
    folder, said = whole
    for words in ("Reading symbols: 3, done", "fold 1: epoch", "Backtesting symbols: 3/3, done"):
        assert words in said
    symbols = pd.read_csv(folder / "run/backtest_days.csv", dtype=str, na_filter=False)["symbol"]
    assert set(symbols) == {"NA", "0700", "'=A1"}


def test_a_run_that_is_killed_in_another_fold_ends_the_same(workspace, whole):
    run = (*FOLDS, "hydra.run.dir=run", "checkpoint_seconds=0")
    process = Process(workspace, *run, pause_at=3).paused().release()
    process.wait_for((workspace / "run/checkpoints/refit.ckpt").exists).paused().release()
    process.wait_for((workspace / "run/checkpoints/fold_1.ckpt").exists).paused()
    process.send(signal.SIGKILL)
    assert process.wait().code == -signal.SIGKILL
    assert "fold 1: epoch 0/" not in Process(workspace, "resume=run").succeed().out
    assert_same_backtest(workspace / "run", whole)
    assert metrics_of(workspace / "run")["episodes"] == metrics_of(whole[0] / "run")["episodes"]


def test_folds_as_joblib_jobs_add_up_to_the_one_run(workspace, whole):
    Process(workspace, *JOBS, "hydra/launcher=joblib", fresh=True).succeed()
    vwap_exp.evaluate(workspace / "sweep", out=workspace / "joined")
    assert_same_backtest(workspace / "joined", whole)
    shutil.rmtree(workspace / "sweep/0")
    with pytest.raises(InputError, match=r"each of 2 folds.*has the folds \[2\]"):
        vwap_exp.evaluate(workspace / "sweep")


@pytest.mark.slurm
def test_folds_as_slurm_jobs_add_up_to_the_one_run(workspace, whole):
    with SlurmCluster() as cluster:
        launcher = "hydra/launcher=submitit_slurm"
        Process(workspace, *JOBS, launcher, env=cluster.env, fresh=True).succeed()
    vwap_exp.evaluate(workspace / "sweep", out=workspace / "joined")
    assert_same_backtest(workspace / "joined", whole)


def test_the_report_shows_symbols_folds_and_months(whole):
    folder = whole[0]
    assert Process(folder, "out=out", command="report").succeed().err == ""

    def table(name):
        (file,) = folder.glob(f"out/tables/*_{name}.csv")
        return pd.read_csv(file, dtype={"Symbol": str}, na_filter=False)

    metrics = metrics_of(folder / "run")
    assert table("symbols")["Gap ratio"][0] == pytest.approx(metrics["gap_ratio_learned"])
    assert table("folds")["Gap ratio"][0] == pytest.approx(metrics["gap_ratio_fold_1"])
    assert set(table("worst-symbols")["Symbol"]) == {"NA", "0700", "'=A1"}
    assert table("months")["Month"].tolist() == ["2023-03", "2023-04"]
