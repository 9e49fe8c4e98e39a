"""MLflow as people deploy it: PostgreSQL, an older server, plug-ins and remote artefacts."""

import os
import signal
import sys
from importlib.util import find_spec

import pytest
from mlflow.pyfunc import load_model

from tests.mlflow_server import older_server, postgresql
from tests.processes import QUICK, ROOT, Process
from tests.runs import client_of, contents_of, metrics_of, runs_in
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.logged_runs import read_runs
from vwap_exp.tracking.run_folder import Record, RunFolder
from vwap_exp.tracking.store import Store, StoreError
from vwap_exp.tracking.tracked_run import TrackedRun

# A store and a place for artefacts with schemes of their own, as MLflow's plug-ins declare them.
PLUG_IN = """
def store(store_uri, artifact_uri):
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore
    folder = store_uri.removeprefix("firm://")
    return SqlAlchemyStore(f"sqlite:///{folder}/mlflow.db", f"vault://firm{folder}/vault")

def artefacts(uri, tracking_uri=None, registry_uri=None):
    from mlflow.store.artifact.local_artifact_repo import LocalArtifactRepository
    return LocalArtifactRepository(uri.removeprefix("vault://firm"))
"""
ENTRY_POINTS = """
[mlflow.tracking_store]
firm = firm:store
[mlflow.artifact_repository]
vault = firm:artefacts
"""


def assert_absent(secret, folder, *processes):
    assert not [path for path, held in contents_of(folder).items() if secret.encode() in held]
    assert not any(secret in process.out + process.err for process in processes)


@pytest.mark.slow
def test_two_sweeps_with_long_values_share_a_new_postgresql_database(tmp_path):
    long_seeds = f"seed=1,{' ' * 8400}2"  # Its tag is as long as that of 2,000 seeds.
    profile = [25 + step / 3e7 for step in range(400)]
    settings = (*QUICK, "env.steps=400", f"++env.profile={profile}")
    with postgresql("p@ss w/0rd#zq") as uri:
        sweeps = [
            Process(tmp_path, "-m", seeds, *settings, f"tracking.uri={uri}", f"hydra.sweep.dir={n}")
            for n, seeds in enumerate([long_seeds, "seed=3"])
        ]
        assert [sweep.succeed().err for sweep in sweeps] == ["", ""]
        runs = read_runs(Store(Address.parse(uri, tmp_path)), "vwap", tmp_path / "downloads")
        assert [run.status for run in runs] == ["finished"] * 3
        assert {run.params["env.profile"] for run in runs} == {str(profile)}
        assert max(len(run.tags.get("sweep.grid", "")) for run in runs) > 8000
        assert all(run.file("policy.pt") for run in runs)
        wrong = Process(tmp_path, *QUICK, f"tracking.uri={uri.replace('p@ss', 'bad')}")
        assert "authentication failed" in wrong.refusal()
    assert_absent("0rd", tmp_path, *sweeps, wrong)


@pytest.mark.slow
def test_an_older_server_gets_whole_runs_and_learns_of_dead_ones(workspace, monkeypatch):
    monkeypatch.setattr("sys.path", sys.path.copy())  # MLflow adds the model's code.
    with older_server(workspace, token="t0ken") as uri:
        command = (*QUICK, f"tracking.uri={uri}")
        killed = Process(workspace, *command, "hydra.run.dir=killed", pause_at=2).paused()
        store = Store(Address.parse(uri, workspace))
        assert [run.info.status for run in runs_in(store.client)] == ["RUNNING"]
        killed.send(signal.SIGKILL)
        killed.wait()
        whole = Process(workspace, *command, "hydra.run.dir=whole").succeed()
        assert whole.err == ""
        assert [run.info.status for run in runs_in(store.client)] == ["FINISHED", "KILLED"]
        run_id = metrics_of(workspace / "whole")["mlflow_run_id"]
        monkeypatch.setenv("MLFLOW_TRACKING_URI", store.address._connection)
        model = load_model(f"runs:/{run_id}/model")
        assert len(model.predict(model.input_example)) == 2
        score = (f"policy={run_id}", f"tracking.uri={uri}", "out=scores")
        scoring = Process(workspace, *score, command="evaluate").succeed()
    assert_absent("t0ken", workspace, killed, whole, scoring)


@pytest.mark.slow
def test_a_plug_ins_store_and_artefacts_are_used(workspace):
    (workspace / "firm.py").write_text(PLUG_IN)
    (workspace / "firm-1.dist-info").mkdir()
    (workspace / "firm-1.dist-info/METADATA").write_text("Name: firm\nVersion: 1\n")
    (workspace / "firm-1.dist-info/entry_points.txt").write_text(ENTRY_POINTS)
    path = {"PYTHONPATH": os.pathsep.join([str(workspace), str(ROOT)])}
    Process(workspace, *QUICK, f"tracking.uri=firm://{workspace}", env=path, fresh=True).succeed()
    assert [run.info.status for run in runs_in(client_of(workspace))] == ["FINISHED"]
    assert {"policy.pt", "MLmodel"} <= {path.name for path in workspace.glob("vault/**/*")}


@pytest.mark.parametrize(("scheme", "named"), [("azureml", "azureml-mlflow"), ("odd", "plug-in")])
def test_a_scheme_whose_plug_in_is_missing_is_refused_with_what_to_install(tmp_path, scheme, named):
    if find_spec(scheme):
        pytest.skip(f"{scheme} is installed")
    with pytest.raises(InputError, match=f"install (its )?{named}"):
        Store(Address.parse(f"{scheme}://nowhere.invalid/team", tmp_path))


def test_remote_artefacts_whose_package_is_missing_fail_before_training(workspace, monkeypatch):
    monkeypatch.setitem(sys.modules, "boto3", None)
    store = Store(Address.of_file(workspace / "mlflow.db"))
    store.client.create_experiment("vwap", "s3://bucket/runs")
    folder = RunFolder(workspace)
    with folder.claim(Record({"tracking": {"experiment": "vwap"}}, [], {}, "name", {})) as record:
        run = TrackedRun(folder, record, store, warn=pytest.fail)
        with pytest.raises(StoreError, match="need boto3: install it"), run.running():
            pytest.fail("training began")
