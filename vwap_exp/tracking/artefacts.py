"""Fetching what a run left in MLflow."""

from pathlib import Path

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
    name = RunFolder(folder).policy.name
    with store.requests():
        files = store._files(store._artefacts_of(run))
        if name not in [each.path for each in files.list_artifacts()]:
            raise InputError(
                f"Run {run_id} is {run.info.status}, and its artefacts hold no {name}:"
                " finish the run, or name its folder"
            )
        folder.mkdir(parents=True, exist_ok=True)
        return Path(files.download_artifacts(name, str(folder)))
