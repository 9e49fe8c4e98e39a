"""One training run, from its settings to its results. Importing this loads Lightning and MLflow."""

import logging
import warnings
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.plugins.environments import LightningEnvironment
from pytorch_lightning.utilities.exceptions import MisconfigurationException
from pytorch_lightning.utilities.warnings import PossibleUserWarning
from threadpoolctl import threadpool_limits

from vwap_exp._api.progress import progress
from vwap_exp._api.results import write_results
from vwap_exp._api.saved_policy import portable
from vwap_exp._api.terminal import complain, say, say_frame
from vwap_exp._config.job import Job
from vwap_exp._config.settings import build
from vwap_exp.errors import InputError
from vwap_exp.evaluation.problem import Problem, Result
from vwap_exp.policies.storage import save_policy
from vwap_exp.tracking import signals
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.checkpoints import Checkpointer, CheckpointFiles
from vwap_exp.tracking.run_folder import Record, Row, RunFolder
from vwap_exp.tracking.store import Store
from vwap_exp.tracking.tracked_run import TrackedRun
from vwap_exp.training.loop import Training

# Lightning's advice on loggers, checkpoints and workers is for scripts that lack their own.
logging.getLogger("pytorch_lightning").setLevel(logging.ERROR)
logging.getLogger("lightning_fabric").setLevel(logging.ERROR)
warnings.filterwarnings("ignore", category=PossibleUserWarning)
# Neither of these is anything that a user could act on.
warnings.filterwarnings("ignore", message=".*LeafSpec.* is deprecated")
warnings.filterwarnings("ignore", message="You have overridden `transfer_batch_to_device`")

_OUR_TRAINER_OPTIONS = (
    *("callbacks", "plugins", "logger", "enable_checkpointing"),
    *("gradient_clip_val", "accumulate_grad_batches"),  # The learners take their own steps.
)


def train_and_record(problem: Problem, wanted: Record, address: Address, job: Job) -> float:
    settings, folder = wanted.settings, RunFolder(job.folder)
    torch.set_num_threads(settings["threads"])
    threadpool_limits(settings["threads"])
    training = _prepare(problem, settings)
    store = Store(address, create=True)
    with folder.claim(wanted) as record:
        if folder.checkpoint.exists():
            CheckpointFiles(settings).load_checkpoint(folder.checkpoint)  # Refuse a bad one now.
            say(f"{record.name}: continuing from {folder.checkpoint}")
        elif not job.sweep:
            say(*problem.describe())
        with signals.deferred():
            run = TrackedRun(folder, record, store, warn=complain)
            with run.running():
                _fit(training, settings, run)
                result = problem.score(training.policy)
                save_policy(training.policy, folder.policy, portable(settings, problem))
                artefacts = [folder.policy]
                artefacts += write_results(problem, training.policy, result, folder)
                run.finish(training.summary() | result.metrics, result.validation_score, artefacts)
    _show(result, job, record.name)
    job.closing_lines.extend(store.directions(run.experiment_id))
    return result.validation_score


def _prepare(problem: Problem, settings: dict[str, Any]) -> Training:
    """Everything that a setting can make fail, before there is a run to fail."""
    learner, network = build("algo", settings["algo"]), build("network", settings["network"])
    _check_trainer(settings)
    seed, target_regret = settings["seed"], settings["target_regret"]
    return Training(problem, learner, network, seed=seed, target_regret=target_regret)


def _check_trainer(settings: dict[str, Any]) -> None:
    options = settings["trainer"]
    for key in _OUR_TRAINER_OPTIONS:
        if options.get(key):
            raise InputError(f"trainer.{key} cannot be set: the run looks after that itself")
    _check_accelerator(options["accelerator"])
    try:
        trainer = pl.Trainer(**_trainer_options(settings))
    except (MisconfigurationException, ValueError, TypeError, RuntimeError) as error:
        given = " ".join(f"trainer.{key}={value}" for key, value in options.items())
        raise InputError(f"Lightning refuses {given}:\n{error}") from error
    if trainer.precision != "32-true":  # Lightning's default, which casts nothing.
        raise InputError("trainer.precision cannot be set: each network chooses its own")
    if trainer.num_devices * trainer.num_nodes > 1:
        raise InputError(f"trainer.devices={options['devices']}: a run uses one. Sweep to use more")


def _check_accelerator(name: object) -> None:
    if name == "mps" or (name in ("gpu", "auto") and torch.backends.mps.is_available()):
        raise InputError(
            f"trainer.accelerator={name} means Apple's GPU, which lacks the double precision that"
            " the networks need: use trainer.accelerator=cpu"
        )


def _trainer_options(settings: dict[str, Any]) -> dict[str, Any]:
    # The plain environment stops Lightning from acting on its own under Slurm.
    plugins = [CheckpointFiles(settings), LightningEnvironment()]
    ours: dict[str, Any] = {"plugins": plugins, "logger": False, "enable_progress_bar": False}
    return dict(settings["trainer"]) | ours


def _fit(training: Training, settings: dict[str, Any], run: TrackedRun) -> None:
    options, checkpoint = settings["trainer"], run.folder.checkpoint
    checkpointer = Checkpointer(checkpoint, settings["checkpoint_seconds"], run.save_curves)
    with progress(run.record.name, options["max_epochs"], options["enable_progress_bar"]) as show:

        def on_epoch(row: Row) -> None:
            run.add_epoch(row)
            show(row)

        training.fit(
            _trainer_options(settings),
            on_epoch,
            callbacks=[checkpointer],
            checkpoint=checkpoint if checkpoint.exists() else None,
        )


def _show(result: Result, job: Job, name: str) -> None:
    if job.sweep:
        say(f"{name}: finished, score {result.validation_score:.3g}")
        return
    say("")
    say_frame(result.table)
    say(*result.notes, "", f"Folder: {job.folder}")
