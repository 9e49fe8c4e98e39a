"""A run in its folder: checkpoints, results and MLflow. Importing this loads all the libraries."""

from contextlib import chdir, nullcontext

from vwap_exp._api.outcomes import Run
from vwap_exp._api.prepared import PreparedRun
from vwap_exp._api.results import show_result, write_results
from vwap_exp._api.terminal import complain, teller
from vwap_exp._config.job import Job
from vwap_exp.evaluation.problem import Problem
from vwap_exp.policies.storage import save_policy
from vwap_exp.tracking import signals
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.checkpoints import Checkpointer, CheckpointFiles
from vwap_exp.tracking.run_folder import Record, RunFolder
from vwap_exp.tracking.store import Store
from vwap_exp.tracking.tracked_run import TrackedRun


def record_run(problem: Problem, wanted: Record, address: Address, job: Job) -> tuple[float, Run]:
    """Train from the start or from the checkpoint. Return the validation score and the result."""
    settings, folder, tell = wanted.settings, RunFolder(job.folder), teller(job)
    prepared = PreparedRun(problem, settings)
    store = Store(address, create=True)
    with folder.claim(wanted) as record:
        if folder.checkpoint.exists():
            CheckpointFiles(settings).load_checkpoint(folder.checkpoint)  # Refuse a bad one now.
            tell(f"{record.name}: continuing from {folder.checkpoint}")
        elif not job.sweep:
            tell(*problem.describe())
        with signals.deferred():
            run = TrackedRun(folder, record, store, warn=complain)
            with run.running():
                _fit(prepared, run, job)
                saved, result = prepared.score()
                save_policy(saved.policy, folder.policy, saved.settings)
                artefacts = [folder.policy, *write_results(problem, saved.policy, result, folder)]
                metrics = prepared.summary() | result.metrics
                run.finish(metrics, result.validation_score, artefacts)
    if job.sweep:
        tell(f"{record.name}: finished, score {result.validation_score:.3g}")
    else:
        show_result(result, folder, job)
    job.closing_lines.extend(store.directions(run.experiment_id))
    parts = (saved.remembering(), folder.read_metrics(), settings, folder.path)
    rows = folder._read_curves()
    return result.validation_score, Run(*parts, lambda: (problem, result), rows=rows)


def train_and_record(problem: Problem, wanted: Record, address: Address, job: Job) -> float:
    """`record_run`, as it was released."""
    return record_run(problem, wanted, address, job)[0]


def _fit(prepared: PreparedRun, run: TrackedRun, job: Job) -> None:
    path, seconds = run.folder.checkpoint, prepared.settings["checkpoint_seconds"]

    def checkpoints(stage: str) -> Checkpointer:
        own = path.with_stem(stage.replace(" ", "_")) if stage else path
        return Checkpointer(own, seconds, run.save_curves)

    name = run.record.name if job.is_command else None
    with chdir(job.folder) if job.works_in_folder else nullcontext():
        prepared.fit(name, run.add_epoch, checkpoints)
