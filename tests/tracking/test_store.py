from concurrent.futures import ProcessPoolExecutor

import pytest

from tests.processes import forks
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.store import Store


def experiment_id(file, start):
    start.wait()
    return Store(Address.of_file(file), create=True).experiment_id("vwap")


@pytest.mark.slow
def test_processes_that_race_to_make_a_store_share_one_experiment(tmp_path):
    with forks.Manager() as manager, ProcessPoolExecutor(4, forks) as pool:
        file, start = tmp_path / "new/mlflow.db", manager.Barrier(4)
        ids = list(pool.map(experiment_id, [file] * 4, [start] * 4))
    assert len(set(ids)) == 1


def test_reading_makes_no_store(tmp_path):
    with pytest.raises(InputError, match="holds no runs"):
        Store(Address.of_file(tmp_path / "mlflow.db"))
    assert not list(tmp_path.iterdir())
