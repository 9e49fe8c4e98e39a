"""vwap-train: train a policy, test it against the baselines, and log the run to MLflow.

Whatever can be refused or skipped without Lightning and MLflow is settled here, before they load.
"""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from vwap_exp._api.terminal import complain, say
from vwap_exp._config.job import Job
from vwap_exp._config.launch import Launch
from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import check_keys, resolve
from vwap_exp._config.trainer_options import trainer_options
from vwap_exp.checks import check_count, check_number, check_switch
from vwap_exp.commands._line.entry import loading_libraries, run_command
from vwap_exp.commands._line.resume import recall_command
from vwap_exp.commands.sweeps._grid import grid_tags
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.run_folder import Record, RunFolder, resume_override
from vwap_exp.tracking.signals import Stopped

_KEYS = (
    *("seed", "target_regret", "threads", "checkpoint_seconds", "resume"),
    *("trainer", "tracking", "evaluation", "env", "algo", "network"),
)
_TRACKING_KEYS = ("uri", "experiment")
_TRAINER_KEYS = ("max_epochs", "accelerator", "devices", "enable_progress_bar")
_GROUPS = ("env", "algo", "network", "experiment")
# These lead every name, or say nothing about what was learned.
_NOT_IN_NAMES = ("algo=", "env=", "seed=", "tracking.", "checkpoint_seconds=", "threads=")


def main() -> None:
    run_command("train", train, rewrite=_rewrite)


def _rewrite(launch: Launch) -> Launch:
    # Other Hydra projects spell "no experiment" so.
    return recall_command(launch.without("experiment=null").with_open_group("trainer"))


def train(cfg: DictConfig, job: Job) -> float | None:
    """Start or continue the run in the job's folder, and return its validation score."""
    settings = resolve(cfg)
    _check(settings)
    address = Address.parse(settings["tracking"]["uri"], Path(job.launch.folder))
    folder = RunFolder(job.folder)
    wanted = Record(settings, job.overrides, asdict(job.launch), _name(job, settings), _tags(job))
    earlier = folder.earlier_record(wanted)
    if earlier and folder.finished:
        say(f"{earlier.name}: already finished, in {folder.path}")
        if not earlier.published:
            _publish_late(folder, wanted, address)
        return earlier.validation_score

    address.check()
    with loading_libraries():
        problem = make_problem(settings)
        from vwap_exp._api.training_run import train_and_record

    try:
        return train_and_record(problem, wanted, address, job)
    except Stopped:
        if folder.checkpoint.exists():
            job.closing_lines.append(f"To go on: {resume_override(job.sweep or job.folder)}")
        raise


def _check(settings: dict[str, Any]) -> None:
    if "experiment" in settings:
        raise InputError("The first line of an experiment's file must be `# @package _global_`")
    check_keys(settings, _KEYS, _KEYS)
    check_keys(settings["tracking"], _TRACKING_KEYS, _TRACKING_KEYS, "tracking.")
    check_keys(settings["trainer"], trainer_options(), _TRAINER_KEYS, "trainer.")
    if settings.pop("resume") is not None:
        raise InputError("resume=FOLDER belongs on the command line, not in a file")
    check_count("seed", settings["seed"], least=0)
    check_count("threads", settings["threads"], most=1024)
    check_number("checkpoint_seconds", settings["checkpoint_seconds"], least=0)
    check_count("trainer.max_epochs", settings["trainer"]["max_epochs"])
    check_switch("trainer.enable_progress_bar", settings["trainer"]["enable_progress_bar"])
    if settings["tracking"]["experiment"] in (None, ""):
        raise InputError("tracking.experiment is empty: give the experiment a name")


def _name(job: Job, settings: dict[str, Any]) -> str:
    """Such as `sac env1 seed=2 algo.temperature=0.1`. What a sweep varies comes early."""
    swept, fixed = ([text.lstrip("+") for text in texts] for texts in (job.swept, job.overrides))
    swept = [text for text in swept if not text.startswith(("algo=", "env=", "seed="))]
    others = dict.fromkeys(swept + [text for text in fixed if not text.startswith(_NOT_IN_NAMES)])
    return " ".join([job.choices["algo"], job.choices["env"], f"seed={settings['seed']}", *others])


def _tags(job: Job) -> dict[str, str]:
    tags = {group: job.choices[group] for group in _GROUPS if group in job.choices}
    sweep = {"sweep": str(job.sweep), **grid_tags(job)} if job.sweep else {}
    return tags | {"folder": str(job.folder)} | sweep


def _publish_late(folder: RunFolder, wanted: Record, address: Address) -> None:
    """MLflow was out of reach when this run ended."""
    from vwap_exp.tracking.store import Store
    from vwap_exp.tracking.tracked_run import TrackedRun

    with folder.claim(wanted) as record:
        run = TrackedRun(folder, record, Store(address, create=True), warn=complain)
        with run.running():
            run.publish(folder.read_metrics())
    if not record.published:
        raise InputError(f"The run could not be sent to tracking.uri={address.uri}")
    say(f"{record.name}: sent to MLflow")
