import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.processes import QUICK, ROOT, Process
from tests.runs import actions_of, client_of, contents_of, metrics_of, runs_in, steps_of

pytestmark = pytest.mark.slow

# Python runs a sitecustomize.py at start. This one ends the process before any use of the network.
NO_NETWORK = """
import os, sys

def forbid(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.sendto"):
        print("Tried to use the network:", arguments, file=sys.stderr, flush=True)
        os._exit(3)

sys.addaudithook(forbid)
"""


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A newcomer's first run: a new interpreter, no store, no network, an awkward folder."""
    folder = tmp_path_factory.mktemp("first") / "lr=0.1 (副本) 50%41?"
    folder.mkdir()
    site = tmp_path_factory.mktemp("site")
    (site / "sitecustomize.py").write_text(NO_NETWORK)
    process = Process(folder, *QUICK, env={"PYTHONPATH": str(site)}, fresh=True).succeed()
    (run_folder,) = folder.glob("outputs/*/*")
    return folder, run_folder, process


def test_a_run_prints_its_table_folder_and_ui_command_and_nothing_else(first):
    folder, run_folder, process = first
    for text in ("learned", "optimum", "TWAP", "POV", str(run_folder), "vwap-ui"):
        assert text in process.out
    assert "\x1b" not in process.out
    assert process.err == ""
    assert [path.name for path in folder.parent.iterdir()] == [folder.name]


def test_metrics_json_has_the_promised_keys_and_is_written_last(first):
    _, run_folder, _ = first
    promised = (
        "return_mean return_std twap_return delta_pnl delta_return train_seconds episodes"
        " mlflow_run_id optimal_return regret untrained_regret policy_mse"
    )
    assert set(promised.split()) <= set(metrics_of(run_folder))
    newest = max(path.stat().st_mtime_ns for path in contents_of(run_folder))
    assert (run_folder / "metrics.json").stat().st_mtime_ns == newest


def test_mlflow_holds_the_config_versions_curves_results_and_artefacts(first):
    folder, run_folder, _ = first
    client, metrics = client_of(folder), metrics_of(run_folder)
    (run,) = runs_in(client)
    assert (run.info.run_id, run.info.status) == (metrics.pop("mlflow_run_id"), "FINISHED")
    assert run.data.params.items() >= {"seed": "0", "env.steps": "25"}.items()
    assert run.data.tags.items() >= {"algo": "ml_ac", "folder": str(run_folder)}.items()
    assert run.data.tags["version.torch"].startswith("2.")
    assert ("mlflow.source.git.commit" in run.data.tags) == (ROOT / ".git").exists()
    assert run.data.metrics.items() >= metrics.items()
    for curve in ("regret", "policy_mse", "test_return_min", "episodes", "train_seconds"):
        assert steps_of(client, run, curve) == [0, 1, 2, 3]
    artefacts = {each.path for each in client.list_artifacts(run.info.run_id)}
    assert artefacts >= {"config.yaml", "policy.pt", "metrics.json"}
    assert any(name.endswith(".png") for name in artefacts)


def test_a_seed_repeats_its_policy_and_another_seed_does_not(first, workspace):
    for seed in (0, 1):
        Process(workspace, *QUICK, f"seed={seed}", f"hydra.run.dir={seed}").succeed()
    assert actions_of(workspace / "0") == actions_of(first[1]) != actions_of(workspace / "1")


def test_a_finished_run_is_left_alone_and_another_configuration_is_refused(first):
    folder, run_folder, _ = first
    before = contents_of(run_folder)
    there = f"hydra.run.dir={run_folder}"
    assert "already finished" in Process(folder, *QUICK, there).succeed().out
    assert "seed is 0 there, and 1 here" in Process(folder, *QUICK, there, "seed=1").refusal()
    assert (
        "trainer.profiler" in Process(folder, *QUICK, there, "+trainer.profiler=simple").refusal()
    )
    assert contents_of(run_folder) == before
    assert len(runs_in(client_of(folder))) == 1


@pytest.mark.parametrize("name", ["policy.pt", "config.yaml", "metrics.json"])
def test_a_users_file_in_the_output_folder_is_not_overwritten(workspace, name):
    (workspace / name).write_text("mine")
    assert name in Process(workspace, *QUICK, "hydra.run.dir=.").refusal()
    assert (workspace / name).read_text() == "mine"


@pytest.mark.parametrize(
    "setting", ["hydra.run.dir=a_file/run", "tracking.uri=sqlite:///a_file/mlflow.db"]
)
def test_an_output_that_cannot_be_written_fails_before_training(workspace, setting):
    (workspace / "a_file").touch()
    process = Process(workspace, *QUICK, setting)
    assert "a_file" in process.refusal()
    assert "epoch" not in process.out
    assert runs_in(client_of(workspace)) == []


def test_a_run_that_diverges_is_failed_and_has_no_result(workspace):
    process = Process(workspace, *QUICK, "algo.actor_lr=1e200", "hydra.run.dir=run")
    assert "diverged" in process.refusal()
    assert [run.info.status for run in runs_in(client_of(workspace))] == ["FAILED"]
    assert not (workspace / "run/metrics.json").exists()


def test_a_users_yaml_adds_a_market_and_their_class_an_algorithm(workspace):
    mine = workspace / "my conf"
    (mine / "env").mkdir(parents=True)
    (mine / "env/calm.yaml").write_text("defaults: [env1]\nvolatility: 0.125\n", encoding="utf-16")
    (mine / "algo").mkdir()
    (mine / "algo/mine.yaml").write_text(
        "defaults: [ml_ac]\n_target_: my_learner.Mine\n",
        encoding="utf-8-sig",
    )
    (workspace / "my_learner.py").write_text(
        "from vwap_exp.algorithms.ml_ac import MlAc\n\nclass Mine(MlAc):\n    pass\n"
    )
    arguments = ("env=calm", "--config-dir", "my conf", "algo=mine", "hydra.run.dir=run")
    Process(workspace, *QUICK, *arguments).succeed()
    settings = json.loads((workspace / "run/run.json").read_text())["settings"]
    assert settings["env"]["volatility"] == 0.125
    assert settings["algo"]["_target_"] == "my_learner.Mine"


def test_a_terminal_gets_a_bar_with_the_regret(workspace):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, ROOT / "train.py", *QUICK, "tracking.uri=sqlite:///mlflow.db"],
        cwd=workspace,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        stdout=theirs,
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # Linux reports the end of a terminal as an error.
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.wait() == 0
    assert any(
        "━" in line and "3/3" in line and "regret" in line for line in shown.decode().splitlines()
    )
