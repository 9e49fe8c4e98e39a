import json
import shutil
import subprocess
import tracemalloc
from contextlib import nullcontext

import pytest

from tests.runs import runs_in, steps_of
from vwap_exp.errors import DivergedError, InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.logged_runs import read_runs
from vwap_exp.tracking.run_folder import Record, RunFolder
from vwap_exp.tracking.store import Store
from vwap_exp.tracking.tracked_run import TrackedRun


@pytest.fixture
def store(workspace):
    return Store(Address.of_file(workspace / "mlflow.db"))


@pytest.fixture
def open_run(workspace, store):
    folder = RunFolder(workspace / "run")
    folder.path.mkdir()
    settings = {"tracking": {"experiment": "vwap"}, "odd key[0]": "x" * 7000}
    settings["env"] = {"profile": [1 / 3] * 1440}

    def opened(tags=()):
        with folder.claim(Record(settings, [], {}, "name", dict(tags))) as record:
            return TrackedRun(folder, record, store, warn=pytest.fail)

    return opened


def add_epochs(run, epochs):
    for epoch in epochs:
        run.add_epoch({"epoch": epoch, "episodes": 10 * epoch, "regret": 1 / (epoch + 1)})
    run.save_curves()


@pytest.mark.slow
def test_repeated_epochs_and_a_torn_line_leave_one_point_an_epoch(open_run, store):
    run = open_run()
    with run.running():
        add_epochs(run, range(400))
    with run.folder.curves.open("a") as file:
        file.write('{"epoch": 400, "episo')
    run = open_run()
    with run.running():
        add_epochs(run, range(390, 800))
        run.finish({"regret": 0.5}, 0.5, [])
    (logged,) = runs_in(store.client)
    assert steps_of(store.client, logged, "regret") == list(range(800))
    assert logged.data.metrics["regret"] == 0.5
    lines = run.folder.curves.read_text().splitlines()
    assert [json.loads(line)["epoch"] for line in lines] == list(range(800))


def test_a_run_deleted_in_mlflow_starts_anew_with_its_whole_curve(open_run, store):
    run = open_run()
    with run.running():
        add_epochs(run, range(5))
    store.client.delete_run(run.id)
    run = open_run()
    with run.running():
        run.finish({}, 0.5, [])
    (logged,) = runs_in(store.client)
    assert steps_of(store.client, logged, "regret") == list(range(5))


def test_a_result_that_is_not_finite_fails_the_run(open_run, store):
    run = open_run()
    with pytest.raises(DivergedError, match="regret"), run.running():
        run.finish({"regret": float("nan")}, 0.5, [])
    assert [each.info.status for each in runs_in(store.client)] == ["FAILED"]
    assert not run.folder.finished


@pytest.mark.slow
def test_a_deleted_experiment_is_refused_with_the_way_back(open_run, store, tmp_path_factory):
    store.client.delete_experiment(store.experiment_id("vwap"))
    with pytest.raises(InputError, match="experiments restore") as refusal:
        open_run()
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    subprocess.run(str(refusal.value).split("`")[1], shell=True, cwd=elsewhere, check=True)
    assert open_run().experiment_id == "1"
    assert not list(elsewhere.iterdir())


def test_a_run_that_was_cut_off_before_it_wrote_its_id_is_found_again(open_run, store):
    first = open_run()
    assert first.folder.read_record().mlflow_run_id is None
    assert open_run().id == first.id
    assert len(runs_in(store.client)) == 1


def test_values_too_long_for_mlflow_are_read_back_whole(open_run, store, workspace):
    tags = {"sweep.grid": "seed=" + ",".join(map(str, range(3000))), "empty": ""}
    run = open_run(tags)
    with run.running():
        (logged,) = read_runs(store, "vwap", workspace / "downloads")
    assert tags.items() <= logged.tags.items()
    assert logged.params["env.profile"] == str([1 / 3] * 1440)
    assert max(map(len, store.client.get_run(run.id).data.tags.values())) == 5000


@pytest.mark.parametrize(
    ("tags", "fate", "status"),
    [
        ({}, "alive", "RUNNING"),
        ({}, "dead", "KILLED"),
        ({}, "deleted", "KILLED"),
        ({"host": None}, "dead", "KILLED"),  # As the first release tagged it.
        ({"host": "another"}, "deleted", "RUNNING"),
        ({"algo": None}, "dead", "RUNNING"),  # Another program's.
    ],
)
def test_opening_a_store_marks_only_its_dead_runs(open_run, store, tags, fate, status):
    run = open_run({"algo": "adp", "env": "env1"})
    with run.running():
        for key, value in tags.items():
            store.client.delete_tag(run.id, key)
            if value:
                store.client.set_tag(run.id, key, value)
    if fate == "deleted":
        shutil.rmtree(run.folder.path)
    with run.folder.claim(run.record) if fate == "alive" else nullcontext():
        assert Store(store.address).find_run(run.id).info.status == status
    assert run.folder.path.exists() == (fate != "deleted")


@pytest.mark.slow
def test_memory_stays_flat_over_ten_times_the_epochs(open_run):
    run = open_run()

    def held_after(start, stop):
        for first in range(start, stop, 100):
            add_epochs(run, range(first, first + 100))
        held = tracemalloc.take_snapshot().filter_traces([tracemalloc.Filter(True, "*/tracking/*")])
        return sum(trace.size for trace in held.traces)

    with run.running():
        tracemalloc.start()
        try:
            early, late = held_after(0, 100), held_after(100, 1000)
        finally:
            tracemalloc.stop()
    assert late - early < 50_000  # Keeping the rows would take 300 kB.
