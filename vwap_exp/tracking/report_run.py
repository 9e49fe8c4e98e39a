"""A report's own run in MLflow."""

from collections.abc import Mapping
from pathlib import Path

from vwap_exp.tracking._limits import split_tags
from vwap_exp.tracking.provenance import provenance_tags
from vwap_exp.tracking.store import Store


def log_report(store: Store, experiment: str, folder: Path, tags: Mapping[str, str]) -> str:
    """Keep a copy of `folder` in a new run, and return the experiment's id.

    The run has neither params nor metrics, which would add columns to the table of runs.
    """
    experiment_id = store.experiment_id(experiment)
    with store.requests():
        all_tags = split_tags({"command": "report", **tags, **provenance_tags()})
        run_id = store.client.create_run(
            experiment_id, tags=all_tags, run_name="report"
        ).info.run_id
        store.client.set_terminated(run_id, "KILLED")  # What stays if this process dies.
        status = "FAILED"
        try:
            store.client.log_artifacts(run_id, str(folder))
            status = "FINISHED"
        finally:
            store.client.set_terminated(run_id, status)
    return experiment_id
