import signal

import pytest

from tests.processes import QUICK, Process
from tests.runs import actions_of, client_of, contents_of, runs_in, steps_of

JOBLIB = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")


def rows_of(process):
    """The closing table's rows, each as a list of words."""
    lines = process.out.splitlines()
    start = next(index for index, line in enumerate(lines) if line.startswith("job "))
    return [line.split() for line in lines[start + 1 : lines.index("", start)]]


def statuses_in(folder):
    return sorted(run.info.status for run in runs_in(client_of(folder)))


@pytest.fixture(scope="module")
def together(tmp_path_factory):
    """A serial and a parallel sweep, started together on a store that does not exist yet."""
    folder = tmp_path_factory.mktemp("together")
    jobs = (*QUICK, "-m", "algo=adp,sac", "seed=0,1")
    parallel = Process(folder, *jobs, *JOBLIB, "hydra.sweep.dir=parallel", fresh=True)
    serial = Process(folder, *jobs, "hydra.sweep.dir=serial")
    return folder, serial.succeed(), parallel.succeed()


@pytest.mark.slow
def test_sweeps_started_together_record_every_run_under_clear_names(together):
    folder, *processes = together
    client = client_of(folder)
    assert statuses_in(folder) == ["FINISHED"] * 8
    for sweep in ("serial", "parallel"):
        ids = [client.get_experiment_by_name("vwap").experiment_id]
        runs = client.search_runs(ids, f"tags.sweep = '{folder / sweep}'")
        assert sorted(run.info.run_name.split()[:3] for run in runs) == [
            [algo, "env2", f"seed={seed}"] for algo in ("adp", "sac") for seed in (0, 1)
        ]
    for process in processes:
        assert [row[3] for row in rows_of(process)] == ["finished"] * 4
        assert process.err == ""


@pytest.mark.slow
def test_a_job_gives_the_same_policy_alone_and_third_in_a_sweep(together, workspace):
    folder = together[0]
    Process(workspace, *QUICK, "algo=sac", "hydra.run.dir=alone").succeed()
    alone = actions_of(workspace / "alone")
    assert alone == actions_of(folder / "serial/2") == actions_of(folder / "parallel/2")


@pytest.mark.slow
def test_the_curves_of_different_algorithms_share_one_axis(together):
    client = client_of(together[0])
    assert [steps_of(client, run, "regret") for run in runs_in(client)] == [[0, 1, 2, 3]] * 8


def test_when_two_of_six_jobs_fail_the_rest_finish_and_both_are_listed(workspace):
    jobs = (*QUICK, "-m", "env.volatility=-1,0.5,0.25", "seed=0,1")
    process = Process(workspace, *jobs)
    assert [line[:5] for line in process.refusal().splitlines()] == ["Job 0", "Job 1"]
    assert [row[3] for row in rows_of(process)] == ["failed"] * 2 + ["finished"] * 4
    assert process.out.count("env.volatility=-1 must be at least 0") == 2
    assert len({run.info.run_name for run in runs_in(client_of(workspace))}) == 4


@pytest.mark.slow
def test_another_sweep_aimed_at_the_folder_is_refused_and_changes_nothing(together):
    folder = together[0]
    before = contents_of(folder / "serial")
    other = Process(folder, *QUICK, "-m", "seed=7,8", "hydra.sweep.dir=serial")
    assert "another configuration" in other.refusal()
    assert contents_of(folder / "serial") == before


@pytest.mark.slow
def test_a_stopped_sweep_skips_what_finished_and_continues_the_rest(workspace):
    sweep = workspace / "lr=0.1 (副本)"
    jobs = (*QUICK, "-m", "seed=0,1,2", f"hydra.sweep.dir={sweep.name}")
    process = Process(workspace, *jobs, pause_at=2).paused().release().paused()
    process.send(signal.SIGINT)
    assert process.release().wait().code == 130
    assert [row[2] for row in rows_of(process)] == ["finished", "killed", "not"]
    assert statuses_in(workspace) == ["FINISHED", "KILLED"]
    finished = contents_of(sweep / "0")
    again = Process(workspace, f"resume={sweep.name}").succeed()
    assert [row[2] for row in rows_of(again)] == ["finished"] * 3
    assert contents_of(sweep / "0") == finished
    assert statuses_in(workspace) == ["FINISHED"] * 3


@pytest.mark.slow
@pytest.mark.parametrize(("number", "group"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_a_signal_to_a_parallel_sweep_lets_its_workers_save(workspace, number, group):
    # The second worker has no job, and must not take the pool down with it.
    jobs = (*QUICK, "trainer.max_epochs=100000", "-m", *JOBLIB, "hydra.sweep.dir=sweep")
    process = Process(workspace, *jobs, fresh=True)
    process.wait_for((workspace / "sweep/0/checkpoints/last.ckpt").exists)
    process.send(number, group=group)
    assert process.wait().code == 128 + number
    assert "Traceback" not in process.err
    assert statuses_in(workspace) == ["KILLED"]


@pytest.mark.slow
def test_workers_do_not_outlive_a_sweep_that_is_killed(workspace):
    jobs = (*QUICK, "trainer.max_epochs=100000", "-m", "hydra.sweep.dir=sweep")
    process = Process(workspace, *jobs, *JOBLIB, fresh=True)
    process.wait_for((workspace / "sweep/0/checkpoints/last.ckpt").exists)
    process.send(signal.SIGKILL)
    again = Process(workspace, *jobs)
    again.wait_for(lambda: "continuing" in again.out)
    again.send(signal.SIGTERM)
    assert again.wait().code == 143


WARNED_LEARNER = """
import os, signal
from vwap_exp.algorithms.ml_ac import MlAc

class Warned(MlAc):
    def on_train_epoch_start(self):
        if self.current_epoch == 1:
            os.kill(os.getpid(), signal.SIGUSR2)
"""


@pytest.mark.slow
def test_a_job_that_submitit_warns_of_its_time_limit_is_requeued_and_continues(workspace):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    (workspace / "warned.py").write_text(WARNED_LEARNER)
    jobs = (*QUICK, "-m", "algo._target_=warned.Warned", "hydra/launcher=submitit_local")
    Process(workspace, *jobs, "hydra.sweep.dir=sweep").succeed()
    (log,) = workspace.glob("sweep/.submitit/*/*_log.out")
    assert "continuing" in log.read_text()
    client = client_of(workspace)
    (run,) = runs_in(client)
    assert (run.info.status, steps_of(client, run, "regret")) == ("FINISHED", [0, 1, 2, 3])
