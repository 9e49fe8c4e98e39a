import os
import shutil
import signal
import time

import pytest

from tests.mlflow_server import MlflowServer
from tests.processes import QUICK, Process
from tests.runs import actions_of, client_of, metrics_of, runs_in, steps_of
from vwap_exp.tracking.checkpoints import read_checkpoint

pytestmark = pytest.mark.slow

EPOCHS = 8
LONGER = (*QUICK, f"trainer.max_epochs={EPOCHS}", "hydra.run.dir=run")


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory, empty_store):
    """A function from an algorithm to the folder of its run, which is made once."""
    root = tmp_path_factory.mktemp("uninterrupted")
    shutil.copy(empty_store, root)

    def folder_of(algo):
        if not (root / algo).exists():
            Process(root, *LONGER, f"algo={algo}", f"hydra.run.dir={algo}").succeed()
        return root / algo

    return folder_of


def start_training(workspace, *arguments):
    """A run that waits in the middle of its fifth epoch."""
    return Process(workspace, *LONGER, *arguments, pause_at=5).paused()


def status_in(workspace):
    (run,) = runs_in(client_of(workspace))
    return run.info.status


def assert_ends_like(workspace, reference):
    client, metrics = client_of(workspace), metrics_of(workspace / "run")
    (run,) = runs_in(client)
    assert (run.info.run_id, run.info.status) == (metrics["mlflow_run_id"], "FINISHED")
    assert actions_of(workspace / "run") == actions_of(reference)
    assert metrics["regret"] != pytest.approx(metrics["untrained_regret"], rel=1e-3)
    for key in ("regret", "untrained_regret", "episodes"):
        assert run.data.metrics[key] == metrics[key] == metrics_of(reference)[key]
    for curve in ("regret", "train_seconds"):
        assert steps_of(client, run, curve) == list(range(EPOCHS + 1))


@pytest.mark.parametrize("algo", ["adp", "exploratory_adp", "ml_ac", "mo_ac", "sac"])
def test_after_sigkill_the_same_command_ends_on_the_same_policy(workspace, uninterrupted, algo):
    process = start_training(workspace, f"algo={algo}", "checkpoint_seconds=0")
    process.send(signal.SIGKILL)
    assert process.wait().code == -signal.SIGKILL
    again = Process(workspace, *LONGER, f"algo={algo}").succeed()
    assert "continuing" in again.out
    assert "epoch 0/" not in again.out
    assert again.err == ""
    assert_ends_like(workspace, uninterrupted(algo))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint_that_resume_continues(workspace, uninterrupted, number):
    process = start_training(workspace, "algo=adp")
    process.send(number)
    assert process.release().wait().code == 128 + number
    assert f"resume={workspace / 'run'}" in process.err
    assert "Traceback" not in process.err
    assert read_checkpoint(workspace / "run/checkpoints/last.ckpt")["epoch"] + 1 == 5
    assert status_in(workspace) == "KILLED"
    assert not (workspace / "run/metrics.json").exists()
    Process(workspace / "run/checkpoints", "resume=..").succeed()
    assert_ends_like(workspace, uninterrupted("adp"))


def test_a_second_ctrl_c_does_not_wait_for_the_epoch(workspace):
    process = start_training(workspace)
    process.send(signal.SIGINT)
    time.sleep(1.5)
    assert process.code is None
    process.send(signal.SIGINT)
    assert process.wait().code == 130
    assert status_in(workspace) == "KILLED"


def stopped_early(workspace):
    """Stop a run, and return the path where its next checkpoint will be drafted."""
    process = start_training(workspace)
    process.send(signal.SIGTERM)
    process.release().wait()
    return workspace / "run/checkpoints/.last.ckpt.partial"


def test_sigkill_in_the_middle_of_writing_a_checkpoint_loses_nothing(workspace, uninterrupted):
    draft = stopped_early(workspace)
    os.mkfifo(draft)  # The writer waits here, with the epoch's row already stored.
    rows = (workspace / "run/curves.jsonl").read_text()
    process = Process(workspace, *LONGER)
    process.wait_for(lambda: len((workspace / "run/curves.jsonl").read_text()) > len(rows))
    process.send(signal.SIGKILL)
    process.wait()
    draft.unlink()
    draft.write_bytes(draft.with_name("last.ckpt").read_bytes()[:1000])
    Process(workspace, *LONGER).succeed()
    assert_ends_like(workspace, uninterrupted("ml_ac"))


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="needs /dev/full")
@pytest.mark.parametrize("draft", ["checkpoints/.last.ckpt.partial", ".metrics.json.partial"])
def test_a_full_disk_fails_the_run_and_loses_nothing(workspace, uninterrupted, draft):
    stopped_early(workspace)
    (workspace / "run" / draft).symlink_to("/dev/full")
    assert "No space left" in Process(workspace, *LONGER).refusal()
    assert status_in(workspace) == "FAILED"
    assert not (workspace / "run/metrics.json").exists()
    Process(workspace, *LONGER).succeed()
    assert_ends_like(workspace, uninterrupted("ml_ac"))


def test_a_damaged_checkpoint_is_refused_and_deleting_it_starts_again(workspace, uninterrupted):
    checkpoint = stopped_early(workspace).with_name("last.ckpt")
    checkpoint.write_bytes(checkpoint.read_bytes()[:-100])
    assert "last.ckpt is damaged" in Process(workspace, *LONGER).refusal()
    checkpoint.unlink()
    Process(workspace, *LONGER).succeed()
    assert_ends_like(workspace, uninterrupted("ml_ac"))


def test_two_processes_cannot_train_in_one_folder(workspace):
    first = start_training(workspace)
    try:
        assert "Another process" in Process(workspace, *LONGER).refusal()
    finally:
        first.release()
    first.succeed()


def test_a_server_that_dies_costs_nothing_and_never_learns_the_password(workspace, uninterrupted):
    server = MlflowServer(workspace)
    uri = "tracking.uri=" + server.uri.replace("://", "://me:s3cret@")
    with server:
        process = start_training(workspace, uri)
    assert "folder is complete" in process.release().succeed().err
    assert actions_of(workspace / "run") == actions_of(uninterrupted("ml_ac"))
    with server:
        again = Process(workspace, "resume=run", uri).succeed()
    assert_ends_like(workspace, uninterrupted("ml_ac"))
    assert list(workspace.glob("mlartifacts/**/policy.pt"))
    assert "s3cret" not in process.out + process.err + again.out + again.err
    assert not [p for p in workspace.rglob("*") if p.is_file() and b"s3cret" in p.read_bytes()]
