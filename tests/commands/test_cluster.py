"""Sweeps on real Slurm daemons, logging to a real MLflow server."""

import os
import shutil
import signal
import time
from types import SimpleNamespace

import pytest
from mlflow import MlflowClient

from tests.mlflow_server import MlflowServer, free_port
from tests.processes import QUICK, Process
from tests.runs import actions_of, metrics_of, runs_in, steps_of
from tests.slurm_cluster import SlurmCluster

pytestmark = pytest.mark.slow

SLURM = ("-m", "hydra/launcher=submitit_slurm", "hydra.sweep.dir=sweep")

# In a job whose folder holds a file `hold`, the first start waits in mid-run to be interrupted.
HELD_LEARNER = """
import os, time
from pathlib import Path
from vwap_exp.algorithms.ml_ac import MlAc
from vwap_exp.tracking import signals

class Held(MlAc):
    def on_train_epoch_start(self):
        hold = Path("sweep", os.environ["SLURM_ARRAY_TASK_ID"], "hold")
        if self.current_epoch == 1 and hold.exists():
            hold.write_text(f"{os.environ['SLURM_ARRAY_JOB_ID']}_{hold.parent.name} {os.getpid()}")
            hold.rename(hold.with_name("held"))
            while not signals.received():
                time.sleep(0.1)
"""
# As on a busy node, a job's `scontrol requeue` has not returned when Slurm ends the job.
SLOW_SCONTROL = """#!/bin/sh
{scontrol} "$@" || exit
[ "$1" != requeue ] || exec sleep 50
"""
KILLED, PRE_EMPTED, TIMED_OUT = 1, 2, 0


@pytest.fixture(scope="module")
def cluster():
    with SlurmCluster() as cluster:
        yield cluster


def start_sweep(cluster, folder, *overrides, held):
    (folder / "held_learner.py").write_text(HELD_LEARNER)
    for number in held:
        (folder / "sweep" / str(number)).mkdir(parents=True)
        (folder / "sweep" / str(number) / "hold").touch()
    (folder / "scontrol").write_text(SLOW_SCONTROL.format(scontrol=shutil.which("scontrol")))
    (folder / "scontrol").chmod(0o755)
    arguments = [*SLURM, *QUICK, "algo._target_=held_learner.Held", *overrides]
    env = cluster.env | {"PATH": f"{folder}:{os.environ['PATH']}"}
    return Process(folder, *arguments, env=env, fresh=True)


def wait_until_held(sweep, folder, number):
    """Slurm's id of the job, and its process's."""
    held = folder / "sweep" / str(number) / "held"
    sweep.wait_for(held.exists)
    job, pid = held.read_text().split()
    return job, int(pid)


def release_when_requeued(cluster, sweep, job):
    """Slurm would keep a requeued job waiting for two minutes."""

    def is_waiting():
        time.sleep(0.5)
        return cluster.run("squeue", "--noheader", "--format=%T", f"--jobs={job}") == "PENDING"

    sweep.wait_for(is_waiting)
    cluster.run("scontrol", "update", f"JobId={job}", "StartTime=now", "TimeLimit=10")


@pytest.fixture(scope="module")
def six_jobs(cluster, tmp_path_factory, empty_store):
    folder, store = tmp_path_factory.mktemp("cluster"), tmp_path_factory.mktemp("server")
    shutil.copy(empty_store, store)
    with MlflowServer(store) as server:
        # In so short a time limit, submitit takes any warning for a timeout.
        overrides = ["seed=range(6)", "hydra.launcher.timeout_min=10", f"tracking.uri={server.uri}"]
        sweep = start_sweep(cluster, folder, *overrides, held=(KILLED, PRE_EMPTED, TIMED_OUT))
        jobs = [wait_until_held(sweep, folder, number) for number in range(3)]

        cluster.run("scontrol", "update", f"JobId={jobs[TIMED_OUT][0]}", "TimeLimit=3")
        cluster.run("scontrol", "requeue", jobs[PRE_EMPTED][0])
        os.kill(jobs[KILLED][1], signal.SIGKILL)
        cluster.run("scontrol", "requeue", jobs[KILLED][0])
        for number in (KILLED, PRE_EMPTED, TIMED_OUT):
            release_when_requeued(cluster, sweep, jobs[number][0])

        sweep.wait()
        yield SimpleNamespace(folder=folder, sweep=sweep, client=MlflowClient(server.uri))


@pytest.mark.slurm
def test_six_jobs_finish_though_three_are_interrupted(six_jobs):
    assert "6 of 6 jobs finished" in six_jobs.sweep.succeed().out
    assert six_jobs.sweep.err == ""


@pytest.mark.slurm
def test_each_job_is_one_run_on_the_server_with_its_curves_policy_and_model(six_jobs):
    client, runs = six_jobs.client, runs_in(six_jobs.client)
    ids = {metrics_of(six_jobs.folder / "sweep" / str(n))["mlflow_run_id"] for n in range(6)}
    assert sorted(run.info.run_id for run in runs) == sorted(ids)
    for run in runs:
        assert run.info.status == "FINISHED"
        assert steps_of(client, run, "regret") == [0, 1, 2, 3]
        assert "policy.pt" in [each.path for each in client.list_artifacts(run.info.run_id)]
        assert len(client.get_run(run.info.run_id).outputs.model_outputs) == 1


@pytest.mark.slurm
@pytest.mark.parametrize("number", [KILLED, PRE_EMPTED, TIMED_OUT])
def test_a_requeued_job_continues_to_the_policy_of_a_run_left_alone(six_jobs, workspace, number):
    (log,) = six_jobs.folder.glob(f"sweep/.submitit/*_{number}/*.out")
    assert "continuing from" in log.read_text()
    assert ("this job is timed-out" in log.read_text()) == (number == TIMED_OUT)
    Process(workspace, *QUICK, f"seed={number}", "hydra.run.dir=alone").succeed()
    assert actions_of(six_jobs.folder / "sweep" / str(number)) == actions_of(workspace / "alone")


@pytest.mark.slurm
def test_a_dead_job_is_reported_and_ctrl_c_cancels_the_others(cluster, workspace):
    overrides = ["seed=0,1,2", "hydra.launcher.array_parallelism=1"]
    sweep = start_sweep(cluster, workspace, *overrides, held=(0, 1))
    os.kill(wait_until_held(sweep, workspace, 0)[1], signal.SIGKILL)
    wait_until_held(sweep, workspace, 1)
    sweep.wait_for(lambda: "_0 ended unfinished" in sweep.err)
    sweep.send(signal.SIGINT)
    assert sweep.wait().code == 128 + signal.SIGINT
    assert "is an SQLite file" in sweep.err
    assert "Traceback" not in sweep.err
    assert "0 of 2 jobs finished" in sweep.out
    assert not cluster.queue()
    assert not (workspace / "sweep" / "2").exists()


@pytest.mark.slurm
def test_a_server_that_is_down_is_refused_before_any_job_is_submitted(cluster, tmp_path):
    down = f"tracking.uri=http://127.0.0.1:{free_port()}"
    assert "No MLflow server answers" in Process(tmp_path, *SLURM, down, env=cluster.env).refusal()
    assert not (tmp_path / "sweep").exists()


def test_a_time_limit_within_the_warning_is_refused(tmp_path):
    message = Process(tmp_path, *SLURM, "hydra.launcher.timeout_min=2").refusal()
    assert "hydra.launcher.signal_delay_s=120" in message


def test_a_machine_without_slurm_is_told_of_joblib(tmp_path):
    assert "joblib" in Process(tmp_path, *SLURM, env={"PATH": str(tmp_path)}).refusal()


def test_the_launcher_without_a_sweep_does_not_train_on_the_login_node(tmp_path):
    assert "add -m" in Process(tmp_path, "hydra/launcher=submitit_slurm").refusal()
