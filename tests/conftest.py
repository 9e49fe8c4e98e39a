import os
import shutil

import pytest

# Test workers and the processes that they start would otherwise fight over the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """An MLflow database with no runs. Making one takes seconds, and copying it does not."""
    from vwap_exp.tracking.address import Address
    from vwap_exp.tracking.store import Store

    file = tmp_path_factory.mktemp("store") / "mlflow.db"
    Store(Address.of_file(file), create=True)
    return file


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty current folder, for calls in this process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    return tmp_path


@pytest.fixture
def workspace(tmp_path, empty_store):
    """A folder to give commands in, with its default store ready."""
    shutil.copy(empty_store, tmp_path)
    return tmp_path
