"""An MLflow store, opened safely by any number of processes at once."""

import os
import re
import shlex
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Experiment, Run
from mlflow.exceptions import MlflowException
from mlflow.store.artifact.artifact_repo import ArtifactRepository
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.tracking.registry import UnsupportedModelRegistryStoreURIException
from mlflow.utils.uri import add_databricks_profile_info_to_artifact_uri

from vwap_exp.errors import InputError, VwapError
from vwap_exp.tracking import OFFLINE, _sqlite
from vwap_exp.tracking._dead_runs import mark_dead_runs
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.passwords import _reason
from vwap_exp.tracking.view import VIEW, VIEW_TAG, runs_page

_KEYWORDS = ("null", "true", "false", "inf", "nan")  # Of Hydra's command line.
# The package to install for a scheme or a module, where the name does not say.
_PACKAGES = {
    "azureml": "azureml-mlflow",
    "arn": "sagemaker-mlflow",
    "botocore": "boto3",
    "google": "google-cloud-storage",
    "azure": "azure-storage-blob and azure-identity",
}


class StoreError(VwapError):
    """MLflow could not be reached, or refused a request."""


class Store:
    """Call `client` inside `with store.requests():`, to turn its failures into `StoreError`.

    Opening a store mends it: it follows a move of its folder, and its dead runs are marked.
    """

    def __init__(self, address: Address, *, create: bool = False) -> None:
        self.address, file = address, address.file
        self._names: dict[str, str] = {}  # Of experiments, by their ids.
        with self.requests():
            if file and not _sqlite.is_made(file):
                if not create:
                    raise InputError(f"{file} holds no runs: check tracking.uri")
                _sqlite.make(file)
            address.check()
            self.client = self._connect()
            if file:
                _sqlite.reconnect_if_replaced(self.client, file)
                _sqlite.follow_move(file)
        with suppress(StoreError), self.requests():
            if not file or _sqlite.has_running(file):
                mark_dead_runs(self.client, all_local=bool(file))

    @contextmanager
    def requests(self) -> Iterator[None]:
        try:
            yield
        except VwapError:
            raise
        except Exception as error:  # Drivers, artefact stores and plug-ins each have their own.
            # The cause is dropped, since a traceback would show the secrets that it quotes.
            raise StoreError(
                f"MLflow at tracking.uri={self.address.uri} failed: {_explained(error)}"
            ) from None

    def experiment_id(self, name: str) -> str:
        """The id of the experiment to log to, which is made if it is new."""
        with self.requests():
            experiment = self.client.get_experiment_by_name(name) or self._make_experiment(name)
        if experiment.lifecycle_stage != "active":
            uri = self.address.uri if "***" in self.address.uri else self.address._connection
            restore = ["experiments", "restore", "-x", experiment.experiment_id]
            variables = OFFLINE | {"MLFLOW_TRACKING_URI": uri}
            setting = " ".join(f"{key}={shlex.quote(value)}" for key, value in variables.items())
            raise InputError(
                f"tracking.experiment={name} was deleted in MLflow: choose another name, or run"
                f" `{setting} {_command('mlflow', *restore)}`"
                + (", with your secret in place of ***" if "***" in uri else "")
            )
        if VIEW_TAG not in experiment.tags:
            with suppress(MlflowException):  # Another job was first, or this user may not.
                self.client.set_experiment_tag(experiment.experiment_id, VIEW_TAG, VIEW)
        self._names[experiment.experiment_id] = name
        return str(experiment.experiment_id)

    def find_run(self, run_id: str) -> Run | None:
        """The run, unless it is unknown here or was deleted."""
        with self.requests():
            try:
                run = self.client.get_run(run_id)
            except MlflowException as error:
                if error.error_code == "RESOURCE_DOES_NOT_EXIST":
                    return None
                raise
        return run if run.info.lifecycle_stage == "active" else None

    def directions(self, experiment_id: str) -> list[str]:
        """Lines that tell a user how to see an experiment in MLflow's UI."""
        address = self.address
        if address.is_server:
            return [f"MLflow: {address._home_page}{runs_page(experiment_id)}"]
        if not (address.file or address._is_database):
            return [f"MLflow: experiment {experiment_id} at {address.uri}"]
        settings = {"tracking.uri": address.uri}
        if experiment_id in self._names:
            settings["tracking.experiment"] = self._names[experiment_id]
        overrides = [f"{key}={_for_hydra(value)}" for key, value in settings.items()]
        return [f"MLflow: {_command('vwap-ui', *overrides)}"]

    def _connect(self) -> MlflowClient:
        try:
            with self._alone():
                return MlflowClient(self.address._connection)
        except UnsupportedModelRegistryStoreURIException:
            scheme = self.address.uri.partition(":")[0]
            raise InputError(
                f"MLflow keeps no runs at {scheme}://, which tracking.uri names: install"
                f" {_PACKAGES.get(scheme, 'its plug-in')}, or name a database or a server"
            ) from None

    def _alone(self) -> AbstractContextManager[object]:
        """MLflow makes an empty database's tables as it connects, and two at once collide."""
        if not self.address._is_database:
            return nullcontext()
        name = zlib.crc32(os.fsencode(f"{Path.home()} {self.address.uri}"))
        return FileLock(Path(tempfile.gettempdir(), f"vwap-exp-{name:x}.lock"))

    def _files(self, uri: str) -> ArtifactRepository:
        """The client would fetch the run again to find its place, and keep that after a move."""
        tracking_uri = self.address._connection
        uri = add_databricks_profile_info_to_artifact_uri(uri, tracking_uri)
        return get_artifact_repository(uri, tracking_uri)

    def _artefacts_of(self, run: Run) -> str:
        """A moved store that cannot be written still names the old place."""
        if file := self.address.file:
            beside = file.parent / _sqlite.ARTEFACTS / run.info.run_id / "artifacts"
            if beside.is_dir():
                return beside.as_uri()
        return str(run.info.artifact_uri)

    def _make_experiment(self, name: str) -> Experiment:
        # MLflow's default would put a file's artefacts wherever its first user happened to be.
        file = self.address.file
        artefacts = (file.parent / _sqlite.ARTEFACTS).as_uri() if file else None
        try:
            return self.client.get_experiment(self.client.create_experiment(name, artefacts))
        except MlflowException:
            made_by_another_job = self.client.get_experiment_by_name(name)
            if made_by_another_job is None:
                raise
            return made_by_another_job


def _explained(error: BaseException) -> str:
    cause: BaseException | None = error
    while cause and not isinstance(cause, ImportError):
        cause = cause.__cause__ or cause.__context__
    if isinstance(cause, ImportError) and cause.name:
        module = cause.name.partition(".")[0]
        return f"the store or its artefacts need {_PACKAGES.get(module, module)}: install it"
    return _reason(error)


def _command(program: str, *arguments: str) -> str:
    """As it is typed. Under `make`, the environment's programs are not on the user's PATH."""
    ours, found = Path(sys.executable).with_name(program), shutil.which(program)
    needs_path = ours.exists() and not (found and ours.samefile(found))
    return shlex.join([str(ours) if needs_path else program, *arguments])


def _for_hydra(text: str) -> str:
    """Quoted, unless Hydra reads it as the text that it is."""
    text = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
    if re.fullmatch(r"[a-zA-Z][\w:/.+@*-]*", text, re.ASCII) and text.lower() not in _KEYWORDS:
        return text
    # Backslashes are doubled only before a quote, the closing one too.
    text = re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + (found[2] and '\\"'), text)
    return f'"{text}"'
