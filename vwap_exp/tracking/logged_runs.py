"""Reading an experiment's runs back from MLflow."""

from contextlib import suppress
from pathlib import Path

import pandas as pd
import yaml
from mlflow.entities import Run
from mlflow.exceptions import MlflowException

from vwap_exp.errors import InputError
from vwap_exp.tracking._limits import PARAM_LENGTH, joined_tags
from vwap_exp.tracking.run_folder import dotted
from vwap_exp.tracking.store import Store, StoreError

_PAGE = 1000


class LoggedRun:
    """A run as plain data. Its curves and files are fetched when they are first asked for."""

    def __init__(self, run: Run, store: Store, downloads: Path) -> None:
        self.id: str = run.info.run_id
        self.name: str = run.info.run_name or self.id
        self.status: str = run.info.status.lower()
        self.started: int = run.info.start_time or 0
        self.tags: dict[str, str] = joined_tags(run.data.tags)
        self.metrics: dict[str, float] = run.data.metrics
        self._artefacts: str = store._artefacts_of(run)
        self._store, self._downloads = store, downloads / self.id
        self._curves: dict[str, pd.Series] = {}
        self.params: dict[str, str] = self._made_whole(run.data.params)

    def curve(self, key: str) -> pd.Series:
        """A metric by epoch: empty if it was never logged."""
        if key not in self._curves:
            with self._store.requests():
                points = self._store.client.get_metric_history(self.id, key)
            values = {point.step: point.value for point in points}
            self._curves[key] = pd.Series(values, dtype=float).sort_index()
        return self._curves[key]

    def file(self, name: str) -> Path | None:
        """A copy of an artefact, or None if it is lost."""
        copy = self._downloads / name
        if not copy.exists():
            self._downloads.mkdir(parents=True, exist_ok=True)
            with suppress(StoreError), self._store.requests():
                self._store._files(self._artefacts).download_artifacts(name, str(self._downloads))
        return copy if copy.is_file() else None

    def _made_whole(self, params: dict[str, str]) -> dict[str, str]:
        """MLflow cuts a long value short, and the run's config.yaml has all of it."""
        cut = [key for key, value in params.items() if len(value) >= PARAM_LENGTH]
        config = self.file("config.yaml") if cut else None
        with suppress(yaml.YAMLError, AttributeError):  # Another program's file of that name.
            settings = dotted(yaml.safe_load(config.read_bytes())) if config else {}
            return params | {key: str(settings[key]) for key in cut if key in settings}
        return params


def experiment_names(store: Store) -> list[str]:
    """The experiments that hold any run."""
    with store.requests():
        return sorted(
            each.name
            for each in store.client.search_experiments()
            if store.client.search_runs([each.experiment_id], max_results=1)
        )


def read_runs(store: Store, experiment: str, downloads: Path, query: str = "") -> list[LoggedRun]:
    """The runs that MLflow's search finds for `query`, oldest first. Files go to `downloads`."""
    with store.requests():
        found = store.client.get_experiment_by_name(experiment)
        runs = _search(store, found.experiment_id, query) if found else []
    return sorted((LoggedRun(run, store, downloads) for run in runs), key=lambda run: run.started)


def _search(store: Store, experiment_id: str, query: str) -> list[Run]:
    runs: list[Run] = []
    token = None
    while True:
        try:
            page = store.client.search_runs(
                [experiment_id], query, max_results=_PAGE, page_token=token
            )
        except MlflowException as error:
            if query and error.error_code == "INVALID_PARAMETER_VALUE":
                raise InputError(
                    f"MLflow cannot read filter={query} ({error.message}):"
                    " write it as in \"filter=tags.algo = 'sac' and metrics.regret < 1\""
                ) from error
            raise
        runs += page
        if not (token := page.token):
            return runs
