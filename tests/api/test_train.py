import logging
import os
import shlex
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import hydra
import numpy as np
import pandas as pd
import pytest
import torch

import vwap_exp
from tests.processes import QUICK, QUICK_BARS, Process
from tests.released.pin import behaviour
from tests.runs import client_of, metrics_of, runs_in
from vwap_exp import InputError
from vwap_exp._api.training import prepare
from vwap_exp._config.launch import Launch, parse_override
from vwap_exp._config.overrides import as_overrides
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.tracking.run_folder import resume_override
from vwap_exp.training.loop import Training

slow = pytest.mark.slow
SETTINGS = {
    "trainer.max_epochs": 3,
    "algo.updates_per_epoch": np.int64(2),
    "env": {"steps": 25},
    "evaluation.final_tests": 20,
}


@pytest.fixture(scope="module")
def run():
    return vwap_exp.train(SETTINGS)


def scores(metrics):
    return {key: metrics[key] for key in metrics if key not in ("train_seconds", "mlflow_run_id")}


def test_the_call_gives_the_policy_and_metrics_that_the_command_gives(run, workspace):
    Process(workspace, *QUICK, "hydra.run.dir=run").succeed()
    assert behaviour(run.policy, None) == behaviour(vwap_exp.load_policy(workspace / "run"), None)
    assert scores(run.metrics) == scores(metrics_of(workspace / "run"))


@slow
def test_a_dataframe_gives_the_policy_that_its_file_gives(workspace):
    file = workspace / "bars.csv"
    synthetic_bars(40).to_csv(file, index=False)
    Process(workspace, *QUICK_BARS, "env.path=bars.csv", "hydra.run.dir=run").succeed()
    frame = pd.read_csv(file, engine="pyarrow")
    before = frame.copy()
    run = vwap_exp.train(QUICK_BARS, bars=frame)
    assert scores(run.metrics) == scores(metrics_of(workspace / "run"))
    written = pd.read_csv(workspace / "run/backtest.csv", engine="pyarrow")
    assert run.tables["backtest"]["order"].tolist() == written["order"].tolist()
    assert frame.equals(before)
    assert (
        vwap_exp.evaluate(run.policy, bars=frame).metrics["gap_learned"]
        == run.metrics["gap_learned"]
    )
    with pytest.raises(InputError, match="give them again as bars="):
        vwap_exp.evaluate(run.policy)


def test_without_out_nothing_is_written_or_said_and_the_process_is_as_it_was(here, capsys):
    def process():
        handlers = [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)]
        return handlers, torch.get_num_threads(), logging.getLogger("pytorch_lightning").level

    before = process()
    run = vwap_exp.train(SETTINGS | {"threads": 2, "trainer.max_epochs": 1})
    assert (run.folder, list(here.iterdir()), process()) == (None, [], before)
    assert capsys.readouterr() == ("", "")


def test_a_result_prints_its_table_and_has_its_curves(run):
    assert list(run.curves.index) == [0, 1, 2, 3]
    assert run.curves["regret"].iloc[0] == run.metrics["untrained_regret"]
    for shown in (repr(run), run._repr_html_()):
        assert "TWAP" in shown
        assert f"{run.metrics['regret']:.6g}" in shown


@slow
def test_a_result_draws_figures_that_a_notebook_can_show(run):
    figures = run.figures()
    assert list(figures) == ["policy", "learning"]
    assert figures["learning"].axes[0].lines[0].get_ydata().tolist() == list(run.curves["regret"])
    assert run.plot()._repr_png_().startswith(b"\x89PNG")


@pytest.fixture
def ctrl_c_in_epoch_2(monkeypatch):
    def press(self, trainer, module):
        if trainer.current_epoch == 1:
            monkeypatch.delattr(Training, "on_train_epoch_start")
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(Training, "on_train_epoch_start", press, raising=False)
    # A shell's background job starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_is_a_keyboard_interrupt_and_works_again_afterwards(ctrl_c_in_epoch_2):
    with pytest.raises(KeyboardInterrupt):
        vwap_exp.train(SETTINGS)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@slow
def test_with_out_a_call_is_tracked_and_goes_on_after_ctrl_c(
    run, workspace, here, ctrl_c_in_epoch_2
):
    with pytest.raises(KeyboardInterrupt):
        vwap_exp.train(SETTINGS, out="fast, then slow")
    assert [each.info.status for each in runs_in(client_of(here))] == ["KILLED"]
    for _ in ("goes on", "is found finished"):
        kept = vwap_exp.train(SETTINGS, out=Path("fast, then slow"))
        assert (kept.folder, scores(kept.metrics)) == (
            here / "fast, then slow",
            scores(run.metrics),
        )
        assert kept.table.equals(run.table)
        assert kept.curves["regret"].equals(run.curves["regret"])
    assert [each.info.status for each in runs_in(client_of(here))] == ["FINISHED"]
    assert (
        "already finished"
        in Process(here, *shlex.split(resume_override(kept.folder))).succeed().out
    )
    with pytest.raises(InputError, match="seed is 0 there, and 1 here"):
        vwap_exp.train(SETTINGS | {"seed": 1}, out=kept.folder)


@slow
def test_a_folder_knows_its_own_dataframe_again(workspace, here):
    first = vwap_exp.train(QUICK_BARS, synthetic_bars(30), "run")
    assert vwap_exp.train({"resume": "run"}, synthetic_bars(30)).metrics == first.metrics
    with pytest.raises(InputError, match=r"another configuration \(env.path"):
        vwap_exp.train(QUICK_BARS, synthetic_bars(31), "run")


@slow
def test_a_call_works_in_a_thread_and_inside_a_users_own_hydra_app(run, workspace, here):
    with hydra.initialize(version_base=None), ThreadPoolExecutor(1) as pool:
        other = pool.submit(vwap_exp.train, SETTINGS, out="run").result()
        assert hydra.compose(overrides=["+mine=1"]) == {"mine": 1}
    assert scores(other.metrics) == scores(run.metrics)


@slow
def test_a_profiler_prints_its_table(capsys):
    prepare(SETTINGS | {"trainer.profiler": "simple"}).fit()
    assert "run_training_epoch" in capsys.readouterr().out


@slow
def test_relative_paths_survive_hydras_change_of_folder(workspace):
    synthetic_bars(30).to_csv(workspace / "bars.csv", index=False)
    chdir = "hydra.job.chdir=true"
    Process(workspace, *QUICK_BARS, "env.path=bars.csv", "hydra.run.dir=run", chdir).succeed()
    Process(workspace, "policy=run", "out=again", chdir, command="evaluate").succeed()
    assert (
        metrics_of(workspace / "again")["gap_learned"]
        == metrics_of(workspace / "run")["gap_learned"]
    )


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        1e-7,
        2**70,
        "a, b",
        "it's",
        "0700",
        "null",
        " x",
        "a\\",
        "",
        [1.5, "x y"],
        {"a": "b:c"},
    ],
)
def test_a_value_reaches_the_settings_as_it_was_given(value):
    assert parse_override(as_overrides({"a.b": value})[0]).value() == value


@pytest.mark.parametrize("name", ["fast, then slow", "it's", "a\\", "2024_10", "[x]", "a=b (1)"])
def test_the_printed_resume_names_its_folder(name, tmp_path):
    pasted = shlex.split(resume_override(Path(name)))
    assert parse_override(Launch.parse(pasted, tmp_path).overrides[0]).value() == name


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"settings": "algo=sac"}, "give them as in"),
        ({"settings": {"--help": 1}}, "not a setting"),
        ({"settings": {"hydra/launcher": "joblib"}}, "one call for each run"),
        ({"settings": {"seed": [0, 1]}}, "not a whole number"),
        ({"bars": "prices.csv"}, "a file is env.path"),
        ({"bars": pd.DataFrame(), "settings": {"env.path": "a.csv"}}, "only one"),
        ({"bars": pd.DataFrame(), "settings": {"env": "env1"}}, "only with env=bars"),
        ({"settings": {"env": "bars"}}, "env.path is needed"),
        ({"config_dir": "nowhere"}, "does not exist"),
    ],
)
def test_a_call_that_cannot_be_made_is_refused(here, arguments, said):
    with pytest.raises(InputError, match=said):
        vwap_exp.train(**arguments)
