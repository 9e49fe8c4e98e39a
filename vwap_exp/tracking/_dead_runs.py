"""Runs that MLflow shows as RUNNING, though their process was killed with no chance to say so.

A run's process holds the lock of its folder for as long as it lives.
"""

import socket
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Run
from mlflow.exceptions import MlflowException

from vwap_exp.errors import InputError
from vwap_exp.tracking.run_folder import RunFolder
from vwap_exp.tracking.view import VIEW_TAG

_HOST = "host"
_EXPERIMENTS = 100  # In one search.


def whereabouts(folder: RunFolder) -> dict[str, str]:
    """The tags by which a later command finds a run's lock."""
    return {"folder": str(folder.path.absolute()), _HOST: socket.gethostname()}


def mark_dead_runs(client: MlflowClient, *, all_local: bool) -> None:
    """Mark them KILLED. A server's runs on other machines are left: their locks may not show."""
    query = "attributes.status = 'RUNNING'"
    if not all_local:
        query += f" and tags.{_HOST} = '{socket.gethostname()}'"
    for run in _search(client, query):
        if {"folder", "algo", "env"} <= run.data.tags.keys():
            # The lock is held, or the folder or the run is another user's.
            with suppress(OSError, InputError, MlflowException):
                _mark_unless_held(client, run)


def _search(client: MlflowClient, query: str) -> Iterator[Run]:
    ours = client.search_experiments(filter_string=f"tags.`{VIEW_TAG}` != ''")
    ids = [each.experiment_id for each in ours]
    for start in range(0, len(ids), _EXPERIMENTS):
        yield from client.search_runs(ids[start : start + _EXPERIMENTS], query)


def _mark_unless_held(client: MlflowClient, run: Run) -> None:
    run_id, folder = run.info.run_id, RunFolder(Path(run.data.tags["folder"]))
    with ExitStack() as stack:
        record = folder.read_record()
        if not record and run.data.tags.get(_HOST) != socket.gethostname():
            return
        if record and record.mlflow_run_id == run_id and record.published and folder.finished:
            return  # Another program has opened it again, to add to it.
        # A run whose folder is gone from its machine, or is now another run's, can never finish.
        if record and record.mlflow_run_id in (None, run_id):
            stack.enter_context(FileLock(folder.path / ".lock", timeout=0))
        if client.get_run(run_id).info.status == "RUNNING":  # It may have just ended.
            last_sign = folder.curves.stat().st_mtime if record and folder.curves.exists() else 0
            client.set_terminated(run_id, "KILLED", int(1000 * last_sign) or None)
