"""Making a store, and moving one. Run as a module, this writes the stored tables anew."""

import gzip
import json
import shutil
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path

import mlflow
import numpy as np
import pandas as pd
import pytest

import vwap_exp
from tests.processes import QUICK, Process
from tests.runs import client_of, contents_of, metrics_of
from vwap_exp.tracking import _sqlite, vwap_policy_loader
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.artefacts import download_policy
from vwap_exp.tracking.store import Store

# Two runs of the first release with their models, less figures, tables and TorchScript's notes.
RELEASED = Path(__file__).parent / "samples/store_1.tar.xz"


def tables_of(file):
    """As SQL, in the order in which they were made, with the rows that the migrations add."""
    with closing(sqlite3.connect(file)) as database:
        made = database.execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL").fetchall()
        rows = [line for line in database.iterdump() if line.startswith("INSERT")]
    # MLflow adds its default experiment itself, with the time and the current folder.
    return [f"{sql};" for (sql,) in made] + [row for row in rows if '"experiments"' not in row]


def add_run(folder, experiment="vwap"):
    store = Store(Address.of_file(folder / "mlflow.db"))
    run_id = store.client.create_run(store.experiment_id(experiment)).info.run_id
    store.client.log_text(run_id, "weights", "policy.pt")
    return run_id


def place_of(folder, run_id):
    return client_of(folder).get_run(run_id).info.artifact_uri


@pytest.fixture
def project(tmp_path, empty_store):
    (tmp_path / "project").mkdir()
    return Path(shutil.copy(empty_store, tmp_path / "project")).parent


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(RELEASED) as archive:
        archive.extractall(folder, filter="data")
    return folder, json.loads((folder / "expected.json").read_text())


@pytest.mark.slow
def test_a_new_store_has_the_tables_that_mlflows_migrations_make(empty_store, tmp_path):
    # A table's constraints are listed in no fixed order.
    ours, theirs = (
        sorted(sorted(line.strip(", \t") for line in each.splitlines()) for each in tables_of(file))
        for file in (empty_store, _sqlite.migrated(tmp_path / "mlflow.db"))
    )
    assert ours == theirs
    assert tables_of(empty_store)[-2] in gzip.decompress(_sqlite.TABLES.read_bytes()).decode()


@pytest.mark.slow
def test_an_mlflow_with_other_tables_makes_its_own(tmp_path, monkeypatch):
    script = gzip.decompress(_sqlite.TABLES.read_bytes())
    script += b"UPDATE alembic_version SET version_num = 'unknown';"
    monkeypatch.setattr(_sqlite, "TABLES", tmp_path / "tables.gz")
    _sqlite.TABLES.write_bytes(gzip.compress(script))
    assert Store(Address.of_file(tmp_path / "mlflow.db"), create=True).experiment_id("vwap") == "1"


def test_a_store_that_is_deleted_and_made_again_takes_runs(project, empty_store):
    add_run(project)
    (project / "mlflow.db").unlink()
    shutil.copy(empty_store, project)
    run_id = add_run(project)
    with closing(sqlite3.connect(project / "mlflow.db")) as database:
        assert database.execute("SELECT run_uuid FROM runs").fetchall() == [(run_id,)]


@pytest.mark.parametrize("carry", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_store_leaves_the_old_folder_alone(project, tmp_path, carry):
    old_run, new = add_run(project), tmp_path / "50% (副本) #2"
    carry(project, new)
    before = contents_of(project)
    for run_id in (old_run, add_run(new)):
        assert place_of(new, run_id).startswith(new.as_uri())
        policy = download_policy(Address.of_file(new / "mlflow.db"), run_id, tmp_path / run_id)
        assert policy.read_text() == "weights"
    assert contents_of(project) == before
    assert project.exists() == (carry is shutil.copytree)


@pytest.mark.parametrize("carry", [shutil.move, shutil.copy])
def test_a_database_that_leaves_its_artefacts_behind_still_finds_them(project, tmp_path, carry):
    run_id = add_run(project)
    carry(project / "mlflow.db", tmp_path)
    assert place_of(tmp_path, run_id).startswith(project.as_uri())


def test_the_default_experiment_follows_a_move_too(tmp_path):
    Store(Address.of_file(tmp_path / "old/mlflow.db"), create=True)
    add_run(tmp_path / "old", "Default")
    new = (tmp_path / "old").rename(tmp_path / "new")
    assert place_of(new, add_run(new, "Default")).startswith(new.as_uri())


def test_a_place_for_artefacts_that_was_named_by_hand_is_kept(project, tmp_path):
    shared = tmp_path / "shared/mlartifacts"
    client_of(project).create_experiment("team", shared.as_uri())
    add_run(project, "team")
    project = project.rename(tmp_path / "moved")
    assert place_of(project, add_run(project, "team")).startswith(shared.as_uri())


@pytest.mark.slow
def test_a_renamed_projects_run_is_scored_by_its_id(project, tmp_path):
    Process(project, *QUICK, "hydra.run.dir=run").succeed()
    new = project.rename(tmp_path / "renamed")
    trained = metrics_of(new / "run")
    Process(new, f"policy={trained['mlflow_run_id']}", "out=scores", command="evaluate").succeed()
    assert metrics_of(new / "scores")["regret"] == trained["regret"]
    assert not project.exists()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["simulator", "bars"])
def test_a_moved_store_of_the_first_release_gives_its_policies_and_models(
    released, name, tmp_path, monkeypatch
):
    folder, expected = released[0], released[1][name]
    address = Address.of_file(folder / "mlflow.db")
    assert vwap_exp.load_policy(download_policy(address, expected["run"], tmp_path))
    monkeypatch.setenv("MLFLOW_TRACKING_URI", address.uri)
    monkeypatch.setattr("sys.path", sys.path.copy())  # MLflow adds the model's code.
    model = mlflow.pyfunc.load_model(f"runs:/{expected['run']}/model", suppress_warnings=True)
    rows = (pd.DataFrame if name == "simulator" else np.array)(expected["input"])
    np.testing.assert_allclose(model.predict(rows), expected["output"], rtol=1e-12)

    reader = vwap_policy_loader.Speeds if name == "simulator" else vwap_policy_loader.Plans
    data = folder / "mlartifacts/models" / model.model_id / "artifacts/data"
    np.testing.assert_allclose(reader(data).predict(rows), expected["output"], rtol=1e-12)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        script = "\n".join(tables_of(_sqlite.migrated(Path(scratch, "mlflow.db"))))
    _sqlite.TABLES.write_bytes(gzip.compress(script.encode(), mtime=0))
