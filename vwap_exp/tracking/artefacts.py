"""Fetching what a run left in MLflow."""

from pathlib import Path, PurePath

from mlflow.artifacts import download_artifacts, list_artifacts

from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.run_folder import RunFolder
from vwap_exp.tracking.store import Store


def download_policy(address: Address, run_id: str, folder: Path) -> Path:
    """Copy a run's policy file into `folder`, and return its path."""
    store = Store(address)
    run = store.find_run(run_id)
    if run is None:
        raise InputError(
            f"tracking.uri={address.uri} has no run {run_id}: check the id, or name its store"
        )
    name, place = RunFolder(folder).policy.name, store._artefacts_of(run)
    with store.requests():
        listed = list_artifacts(artifact_uri=place, tracking_uri=address._connection)
    if name not in [PurePath(each.path).name for each in listed]:
        raise InputError(
            f"Run {run_id} is {run.info.status}, and its artefacts hold no {name}:"
            " finish the run, or name its folder"
        )
    return _download(store, f"{place}/{name}", folder)


def _download(store: Store, uri: str, folder: Path) -> Path:
    with store.requests():
        tracking_uri = store.address._connection
        return Path(download_artifacts(uri, dst_path=str(folder), tracking_uri=tracking_uri))
