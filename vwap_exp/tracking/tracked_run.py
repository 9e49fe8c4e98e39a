"""A run's results on their way to its folder and to MLflow.

The folder is the original and MLflow holds a copy, so a lost server costs nothing: the copy
catches up at the end, or when the same command is given again.
"""

import json
import math
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from numbers import Real
from pathlib import Path
from typing import Any

from mlflow.entities import Metric, Param, Run, RunTag

from vwap_exp.errors import DivergedError
from vwap_exp.tracking._dead_runs import whereabouts
from vwap_exp.tracking._limits import NAME_LENGTH, PARAM_LENGTH, legal, split_tags, storable
from vwap_exp.tracking.model import log_model
from vwap_exp.tracking.provenance import provenance_tags
from vwap_exp.tracking.run_folder import Record, Row, RunFolder, dotted, resume_override, write_json
from vwap_exp.tracking.store import Store, StoreError

_BATCH = 1000  # The most metrics that MLflow stores in one transaction.


class TrackedRun:
    """Opens the record's MLflow run again, or starts one if this store does not have it."""

    def __init__(
        self, folder: RunFolder, record: Record, store: Store, warn: Callable[[str], None]
    ) -> None:
        self.folder, self.record, self.store = folder, record, store
        self._warn = warn
        self._online = True
        self.experiment_id = store.experiment_id(str(record.settings["tracking"]["experiment"]))
        self._name = storable(record.name)[:NAME_LENGTH]
        earlier = store.find_run(record.mlflow_run_id) if record.mlflow_run_id else None
        # The file of curves is made first, to tell the next start that there may be a run.
        self._started_before = folder.curves.exists()
        folder.curves.touch()
        with store.requests():
            earlier = earlier or (self._find_unrecorded() if self._started_before else None)
            self._run = earlier or self._create()
            self.id: str = self._run.info.run_id
            points = store.client.get_metric_history(self.id, "episodes") if earlier else []
        self._is_new = earlier is None
        self._last_sent = max((point.step for point in points), default=-1)
        self._unsent: dict[int, Row] = {}
        self._unsaved: list[Row] = []
        # A request costs as much as many points, so a checkpoint soon after another sends none.
        self._pause = record.settings.get("checkpoint_seconds", 0) / 2
        self._due = time.monotonic() + self._pause

    @contextmanager
    def running(self) -> Iterator[None]:
        """Show the run as RUNNING, then as FAILED or KILLED if the block is cut short."""
        try:
            self.record.mlflow_run_id, self.record.published = self.id, False
            self.folder.write_record(self.record)
            self._queue(self.folder.mend_curves())
            self._announce()
            yield
        except BaseException as error:
            # The first error is the one to report, and a full disk may fail these as well.
            self._due = 0
            with suppress(OSError):
                self.save_curves()
            with suppress(StoreError), self.store.requests():
                status = "FAILED" if isinstance(error, Exception) else "KILLED"
                self.store.client.set_terminated(self.id, status)
            raise

    def add_epoch(self, row: Row) -> None:
        self._unsaved.append({**row, "timestamp": time.time()})

    def save_curves(self) -> None:
        """Call this before each checkpoint, so that a restart never leaves a gap."""
        self._store_rows()
        if not self._online or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + self._pause
        try:
            # The newest epoch waits. If it is the last, the final metrics join it, and a key
            # that is both a curve and a result still has one point an epoch.
            self._send(sorted(self._unsent)[:-1])
        except StoreError as error:
            self._online = False
            self._warn(f"{error}\nTraining goes on, and its curves are kept in the run's folder.")

    def finish(self, metrics: Mapping[str, Any], score: float, artefacts: list[Path]) -> None:
        """Publish the results, then write metrics.json, which marks the folder as finished."""
        for key, value in metrics.items():
            if isinstance(value, Real) and not math.isfinite(value):
                raise DivergedError(f"Training diverged: the final {key} is {value}")
        self._store_rows()
        if self._started_before:
            self.folder.mend_curves()  # This start may have repeated epochs of the last.
        self.record.validation_score = score
        self.record.artefacts = [str(path.relative_to(self.folder.path)) for path in artefacts]
        self.publish(metrics)

    def publish(self, metrics: Mapping[str, Any]) -> None:
        """Bring MLflow up to date with a folder whose results are complete."""
        metrics = {**metrics, "mlflow_run_id": self.id}
        failure = None
        try:
            self._send_results(metrics)
        except StoreError as error:
            failure = error
        self.record.published = failure is None
        self.folder.write_record(self.record)
        write_json(self.folder.metrics, metrics)
        if failure:
            self._warn(
                f"{failure}\nThe run's folder is complete. When MLflow is back, send it with"
                f" {resume_override(self.folder.path)}"
            )

    def _create(self) -> Run:
        tags = split_tags(self.record.tags | whereabouts(self.folder) | provenance_tags())
        started = _milliseconds(self.record.started)
        return self.store.client.create_run(self.experiment_id, started, tags, self._name)

    def _find_unrecorded(self) -> Run | None:
        """The run of a start that was cut off before it could write down the id."""
        query = f"attributes.start_time = {_milliseconds(self.record.started)}"
        runs = self.store.client.search_runs([self.experiment_id], query)
        return next((run for run in runs if run.info.run_name == self._name), None)

    def _announce(self) -> None:
        params = [
            Param(legal(key), storable(value)[:PARAM_LENGTH])
            for key, value in dotted(self.record.settings).items()
            if legal(key) not in self._run.data.params  # MLflow refuses to change one.
        ]
        tags = [
            RunTag(key, value)
            for key, value in split_tags(whereabouts(self.folder)).items()
            if value != self._run.data.tags.get(key)
        ]
        with self.store.requests():
            self.store.client.log_batch(self.id, params=params, tags=tags)
            if not self._is_new:
                self.store.client.update_run(self.id, status="RUNNING")
            self.store._files(self._run.info.artifact_uri).log_artifact(str(self.folder.config))

    def _store_rows(self) -> None:
        rows, self._unsaved = self._unsaved, []
        self._queue(rows)
        self.folder.append_curves(rows)

    def _queue(self, rows: list[Row]) -> None:
        self._unsent |= {int(row["epoch"]): row for row in rows if row["epoch"] > self._last_sent}

    def _send(self, epochs: list[int], results: Sequence[Metric] = ()) -> None:
        """Send whole epochs in each transaction, so that one curve tells how far all have come.

        The `results` go with the last.
        """
        widest = max((len(self._unsent[epoch]) for epoch in epochs), default=1)
        size = max(1, (_BATCH - len(results)) // widest)
        for start in range(0, len(epochs), size):
            batch = epochs[start : start + size]
            points = list(results) if batch[-1] == epochs[-1] else []
            points += [point for epoch in batch for point in _points(self._unsent[epoch])]
            with self.store.requests():
                self.store.client.log_batch(self.id, metrics=points)
            self._last_sent = batch[-1]
            for epoch in batch:
                del self._unsent[epoch]

    def _send_results(self, metrics: dict[str, Any]) -> None:
        if self._unsent:
            last = max(self._unsent)
            row = self._unsent[last]
            self._unsent[last] = {key: metrics.get(key, value) for key, value in row.items()}
            # At step 0 the UI draws a result as a bar. At any other, it is a curve of one dot.
            results = {key: value for key, value in metrics.items() if key not in row}
            results |= {"epoch": 0, "timestamp": row["timestamp"]}
            self._send(sorted(self._unsent), _points(results))
        with self.store.requests(), tempfile.TemporaryDirectory() as scratch:
            early_copy = Path(scratch, self.folder.metrics.name)
            early_copy.write_text(json.dumps(metrics, indent=2))
            files = self.store._files(self._run.info.artifact_uri)
            for path in (*(self.folder.path / name for name in self.record.artefacts), early_copy):
                files.log_artifact(str(path))
            self.store.client.set_terminated(self.id, "FINISHED")
        if self.folder.policy.name in self.record.artefacts:
            log_model(self.store, self._run, self.folder.policy, self._warn)


def _points(row: Row) -> list[Metric]:
    return [
        Metric(legal(key), float(value), _milliseconds(row["timestamp"]), int(row["epoch"]))
        for key, value in row.items()
        if isinstance(value, Real) and key not in ("epoch", "timestamp")
    ]


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
