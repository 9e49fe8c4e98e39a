"""The runs that a report is about."""

from collections.abc import Mapping
from pathlib import Path, PurePath

from vwap_exp._config.defaults import params_today
from vwap_exp._config.mistakes import suggestion
from vwap_exp.commands.sweeps._grid import missing_jobs
from vwap_exp.errors import InputError
from vwap_exp.tracking.logged_runs import LoggedRun, experiment_names, read_runs
from vwap_exp.tracking.store import Store


def select_runs(
    store: Store, experiment: str, choice: Mapping[str, str], downloads: Path
) -> tuple[list[LoggedRun], list[tuple[str, str]]]:
    """The training runs that `choice` (a sweep, a filter) leaves, and their sweeps' holes."""
    everything = [run for run in read_runs(store, experiment, downloads) if _is_training(run)]
    if not everything:
        raise InputError(_no_runs(store, experiment))
    for run in everything:
        run.params = params_today(run.params, run.tags)
    runs = everything
    if "sweep" in choice:
        sweep = _find_sweep(choice["sweep"], runs)
        runs = [run for run in runs if run.tags.get("sweep") == sweep]
    if "filter" in choice:
        found = {run.id for run in read_runs(store, experiment, downloads, choice["filter"])}
        if not found.intersection(run.id for run in runs):
            raise InputError(
                f"filter={choice['filter']} finds none of the {len(runs):,} runs:"
                " try it in MLflow's search box"
            )
        runs = [run for run in runs if run.id in found]
    # A run that the filter left out is no hole.
    sweeps = {run.tags.get("sweep") for run in runs}
    return runs, missing_jobs(run.tags for run in everything if run.tags.get("sweep") in sweeps)


def _is_training(run: LoggedRun) -> bool:
    """Reports, evaluations and other programs' runs may share the experiment."""
    return {"algo", "env"} <= run.tags.keys() and run.tags.get("command", "train") == "train"


def _no_runs(store: Store, experiment: str) -> str:
    others = [name for name in experiment_names(store) if name != experiment]
    fault = f"tracking.experiment={experiment} has no training runs in {store.address.uri}."
    if not others:
        return f"{fault} No other experiment there has any: train first, or check tracking.uri"
    return f"{fault} These have runs: {', '.join(others)}.{suggestion(experiment, others)}"


def _find_sweep(wanted: str, runs: list[LoggedRun]) -> str:
    newest_first = (run.tags["sweep"] for run in reversed(runs) if "sweep" in run.tags)
    sweeps = list(dict.fromkeys(newest_first))
    ending = PurePath(wanted).parts
    found = (
        [each for each in sweeps if Path(each).resolve() == Path(wanted).resolve()]
        or [each for each in sweeps if PurePath(each).parts[-len(ending) :] == ending]
        or (sweeps[:1] if wanted == "latest" else [])
    )
    if len(found) == 1:
        return found[0]
    if not sweeps:
        raise InputError(f"sweep={wanted} is unknown: this experiment has no sweeps")
    fault = "fits several sweeps" if found else "is unknown"
    raise InputError("\n  ".join([f"sweep={wanted} {fault}. Name one of:", *(found or sweeps)]))
