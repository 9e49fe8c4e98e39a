"""`train`: a policy from settings, in memory or in a run's folder.

Whatever can be refused or skipped without Lightning and MLflow is settled here, before they load.
"""

import os
from collections.abc import Callable
from contextlib import chdir
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vwap_exp._api.calls import PathText, call
from vwap_exp._api.in_memory import Bars, bars_overrides, chooses
from vwap_exp._api.loading import load_lightning, loading_libraries
from vwap_exp._api.outcomes import Run
from vwap_exp._api.progress import counter
from vwap_exp._api.terminal import complain, teller
from vwap_exp._config.defaults import GROUPS, continued_settings, defaults_tag, is_built_in
from vwap_exp._config.job import Job
from vwap_exp._config.launch import Launch, quoted
from vwap_exp._config.overrides import Settings, as_overrides
from vwap_exp._config.problems import make_problem
from vwap_exp._config.resume import recall_command
from vwap_exp._config.training import check_training
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.run_folder import Record, RunFolder, differences, resume_override
from vwap_exp.tracking.signals import Stopped

if TYPE_CHECKING:
    from vwap_exp._api.prepared import PreparedRun
    from vwap_exp.evaluation.problem import Problem, Result

# These lead every name, or say nothing about what was learned.
_NOT_IN_NAMES = ("algo=", "env=", "seed=", "tracking.", "checkpoint_seconds=", "threads=")


def train(
    settings: Settings = None,
    bars: Bars = None,
    out: PathText | None = None,
    *,
    config_dir: PathText | None = None,
) -> Run:
    """Train a policy and score it, exactly as `vwap-train` does.

    Args:
        settings: The command's keys, such as `{"env": "env1", "trainer.max_epochs": 3}`, or a list
            of its overrides.
        bars: A DataFrame, or `{symbol: DataFrame}`, in place of `env.path`.
        out: The run's folder. With it, the run is logged to MLflow, and a call that was cut short
            goes on when it is made again. Without it, nothing is written.
        config_dir: A folder of your own YAML files, as for `--config-dir`.
    """
    overrides = _overrides(settings, bars)
    if out is not None:
        overrides.append(f"hydra.run.dir={quoted(os.fspath(out))}")
    with call("train", overrides, config_dir, training_launch) as (resolved, job):
        if chooses(job.launch.overrides, "hydra.run.dir"):
            return train_in_folder(resolved, job, bars=bars)[1]()
        return _prepared(resolved, bars).fit().run()


def prepare(
    settings: Settings = None, bars: Bars = None, *, problem: "Problem | None" = None
) -> "PreparedRun":
    """The first half of `train`, for those who look inside a run, or bring their own problem."""
    with call("train", _overrides(settings, bars), rewrite=training_launch) as (resolved, _):
        return _prepared(resolved, bars, problem)


def training_launch(launch: Launch) -> Launch:
    # Other Hydra projects spell "no experiment" so.
    launch = recall_command(launch.without("experiment=null").with_open_group("trainer"))
    # A user's own market may lack keys that have a default, such as those added after it was made.
    envs = [text[4:] for text in launch.overrides if text.startswith("env=")]
    own = any(not is_built_in("env", name) for each in envs for name in each.split(","))
    return launch.with_open_group("env") if own else launch


def train_in_folder(
    settings: dict[str, Any], job: Job, tags: dict[str, str] | None = None, bars: Bars = None
) -> tuple[float | None, Callable[[], Run]]:
    """Start or continue the run in the job's folder.

    Return its validation score, and its result as a function: a finished run's takes seconds.
    """
    check_training(settings)
    address = Address.parse(settings["tracking"]["uri"], Path(job.launch.folder))
    folder = RunFolder(job.folder)
    wanted = _wanted(folder, settings, job, tags or {})
    earlier = folder.earlier_record(wanted)
    if earlier and folder.finished:
        teller(job)(f"{earlier.name}: already finished, in {folder.path}")
        if not earlier.published:
            _publish_late(folder, wanted, address, job)
        return earlier.validation_score, lambda: _finished(folder, wanted.settings, job, bars)

    address.check()
    track = counter(job, settings["trainer"]["enable_progress_bar"])
    with loading_libraries(job.is_command):
        problem = make_problem(wanted.settings, bars, track)
        if job.is_command:
            load_lightning()
        from vwap_exp._api.training_run import record_run

    try:
        score, run = record_run(problem, wanted, address, job)
    except Stopped:
        if folder.checkpoint.exists():
            job.closing_lines.append(f"To go on: {resume_override(job.sweep or job.folder)}")
        raise
    return score, lambda: run


def _overrides(settings: Settings, bars: Bars) -> list[str]:
    overrides = as_overrides(settings)
    implied = ["env=bars"] if bars is not None and not chooses(overrides, "env", "resume") else []
    return bars_overrides(bars, implied + overrides)


def _prepared(
    settings: dict[str, Any], bars: Bars, problem: "Problem | None" = None
) -> "PreparedRun":
    check_training(settings)
    problem = problem or make_problem(settings, bars)
    from vwap_exp._api.prepared import PreparedRun

    return PreparedRun(problem, settings)


def _wanted(folder: RunFolder, settings: dict[str, Any], job: Job, tags: dict[str, str]) -> Record:
    chosen = {group: job.choices[group] for group in GROUPS if group in job.choices}
    tags = chosen | {"folder": str(job.folder)} | tags | defaults_tag()
    wanted = Record(settings, job.overrides, asdict(job.launch), _name(job, settings), tags)
    if (earlier := folder.read_record()) is None:
        return wanted
    own = continued_settings(earlier, wanted)
    if (changes := differences(own, settings)) and not differences(earlier.settings, own):
        teller(job)(f"{earlier.name}: keeps the defaults that it began with ({changes})")
    return replace(wanted, settings=own)


def _name(job: Job, settings: dict[str, Any]) -> str:
    """Such as `sac env1 seed=2 algo.temperature=0.1`. What a sweep varies comes early."""
    swept, fixed = ([text.lstrip("+") for text in texts] for texts in (job.swept, job.overrides))
    swept = [text for text in swept if not text.startswith(("algo=", "env=", "seed="))]
    others = dict.fromkeys(swept + [text for text in fixed if not text.startswith(_NOT_IN_NAMES)])
    return " ".join([job.choices["algo"], job.choices["env"], f"seed={settings['seed']}", *others])


def _finished(folder: RunFolder, settings: dict[str, Any], job: Job, bars: Bars) -> Run:
    from vwap_exp._api.saved_policy import find_policy

    policy = find_policy({"policy": folder.policy}).remembering()

    def score() -> "tuple[Problem, Result]":
        with chdir(job.launch.folder):
            problem = make_problem(settings, bars)
        return problem, problem.score(policy)

    metrics, rows = folder.read_metrics(), folder._read_curves()
    return Run(policy, metrics, settings, folder.path, score, rows=rows)


def _publish_late(folder: RunFolder, wanted: Record, address: Address, job: Job) -> None:
    """MLflow was out of reach when this run ended."""
    from vwap_exp.tracking.store import Store
    from vwap_exp.tracking.tracked_run import TrackedRun

    with folder.claim(wanted) as record:
        run = TrackedRun(folder, record, Store(address, create=True), warn=complain)
        with run.running():
            run.publish(folder.read_metrics())
    if not record.published:
        raise InputError(f"The run could not be sent to tracking.uri={address.uri}")
    teller(job)(f"{record.name}: sent to MLflow")
