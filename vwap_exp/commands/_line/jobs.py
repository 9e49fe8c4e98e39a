"""One job of a command: running it, and reporting its end."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from omegaconf import DictConfig

from vwap_exp._api.terminal import complain, say
from vwap_exp._config.job import Job
from vwap_exp._config.launch import Launch
from vwap_exp._config.mistakes import explain
from vwap_exp.commands._line.ledger import FINISHED, JobFailedError, Ledger, Outcome
from vwap_exp.tracking import signals
from vwap_exp.tracking.passwords import hide_password

# A task may return a score, lower being better, for the sweep's table and for a tuner.
Task = Callable[[DictConfig, Job], float | None]


def run_job(task: Task, cfg: DictConfig, launch: Launch, command_id: str) -> float | None:
    """Run `task` in this process, which may be a sweep's worker or a cluster's job."""
    signals.listen()
    job = Job.current(launch)
    os.chdir(launch.folder)  # Relative paths start there, whatever hydra.job.chdir says.
    # A user's own classes may lie beside their YAML, or where they gave the command.
    sys.path += [
        path for path in (launch.config_dir, launch.folder) if path and path not in sys.path
    ]
    try:
        if job.sweep:
            return _run_in_sweep(task, cfg, job, Ledger(job.sweep, command_id))
        return _run_alone(task, cfg, job)
    finally:
        with suppress(OSError):
            if job.folder != Path(launch.folder):
                job.folder.rmdir()


def _run_alone(task: Task, cfg: DictConfig, job: Job) -> float | None:
    try:
        score = task(cfg, job)
    except (Exception, signals.Stopped) as error:
        complain(explain(error), *job.closing_lines)
        sys.exit(signals.exit_code())  # Raising would add a report of Hydra's.
    say(*job.closing_lines)
    return score


def _run_in_sweep(task: Task, cfg: DictConfig, job: Job, ledger: Ledger) -> float | None:
    name = " ".join(text.lstrip("+") for text in job.swept)
    outcome = Outcome(job.number, name, "not started", job.columns, job.closing_lines)
    try:
        with signals.deferred(False):
            signals.check()
            outcome.status = "killed"  # What stays in the ledger if the process dies.
            ledger.write(outcome)
            score = task(cfg, job)
        if score is not None:
            outcome.columns["score"] = score
        outcome.status = FINISHED
        return score
    except signals.Stopped as stop:
        raise JobFailedError(str(stop)) from None
    except Exception as error:
        message = hide_password(explain(error))
        complain(f"Job {job.number} ({outcome.name}) failed: {message}")
        outcome.status, outcome.message = "failed", message.splitlines()[-1]
        raise JobFailedError(outcome.message) from None
    finally:
        ledger.write(outcome)
        if outcome.status != FINISHED:
            signals.leave_to_scheduler()
