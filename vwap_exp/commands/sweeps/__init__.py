"""A sweep as a whole: how each job ended, and the table that closes it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

from hydra.core.utils import JobReturn, JobStatus
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, open_dict

from vwap_exp._api.terminal import complain, say, say_table
from vwap_exp._config.mistakes import explain
from vwap_exp.commands._line.ledger import COMMAND_ID, FINISHED, Ledger
from vwap_exp.commands._line.ledger import Outcome as Outcome
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write

_HYDRAS_RECORD = "multirun.yaml"


class SweepCallback(Callback):
    """Hydra makes this object itself, so the ledger is left on the class."""

    ledger: ClassVar[Ledger | None] = None
    earlier_record: ClassVar[bytes | None] = None  # Hydra replaces it before any job can refuse.
    closing_lines: ClassVar[list[str]] = []  # The sweep's own, printed after its jobs'.

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        folder = Path(config.hydra.sweep.dir).absolute()
        SweepCallback.ledger = Ledger(folder, COMMAND_ID)
        with suppress(OSError):
            SweepCallback.earlier_record = (folder / _HYDRAS_RECORD).read_bytes()
        launcher = config.hydra.launcher
        if launcher._target_.endswith("JoblibLauncher"):
            with open_dict(launcher):
                launcher.initializer = {
                    "_target_": "vwap_exp.tracking.signals.listen_as_worker",
                    "_partial_": True,
                }
                # After skipping finished jobs, joblib would think them all quick and bunch them.
                launcher.batch_size = "1"
        # Imported late, since each needs an extra.
        with _refusing():
            if _is_search(config):
                from vwap_exp.commands.sweeps._tuning import prepare_search

                prepare_search(config)
            if _is_on_slurm(config):
                from vwap_exp.commands.sweeps._cluster import prepare_cluster

                prepare_cluster(config)

    def on_multirun_end(self, config: DictConfig, **kwargs: Any) -> None:
        if _is_search(config):
            from vwap_exp.commands.sweeps._tuning import best_trial

            self.closing_lines.append(best_trial(config))

    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        with _refusing():
            if _is_search(config) or _is_on_slurm(config):
                raise InputError("Hydra uses a launcher or a sweeper only in a sweep: add -m")


def _is_search(config: DictConfig) -> bool:
    return bool(config.hydra.sweeper._target_.endswith("OptunaSweeper"))


def _is_on_slurm(config: DictConfig) -> bool:
    return bool(config.hydra.launcher._target_.endswith("SlurmLauncher"))


@contextmanager
def _refusing() -> Iterator[None]:
    """End the command on an error in a callback, which Hydra would turn into a warning."""
    try:
        yield
    except Exception as error:
        complain(explain(error))
        sys.exit(1)


def quieten_failures() -> None:
    """Hydra prints a failed job's overrides as it raises the error, which the job has told."""

    def value(job: JobReturn) -> Any:
        if job.status != JobStatus.COMPLETED:
            raise job._return_value
        return job._return_value

    JobReturn.return_value = JobReturn.return_value.getter(value)  # type: ignore


def report_sweep(ledger: Ledger) -> bool:
    """Print a row for each job, and return whether all of them finished."""
    outcomes = ledger.collect()
    if SweepCallback.earlier_record and all(each.status == "failed" for each in outcomes):
        with suppress(OSError), atomic_write(ledger.folder / _HYDRAS_RECORD) as file:
            file.write(SweepCallback.earlier_record)
    if not outcomes:
        return True
    say("")
    names = list(dict.fromkeys(name for outcome in outcomes for name in outcome.columns))
    rows = [
        (each.number, each.name, each.status, *map(each.columns.get, names), each.message)
        for each in outcomes
    ]
    say_table(["job", "settings", "status", *names, ""], rows)
    finished = sum(outcome.status == FINISHED for outcome in outcomes)
    say("", f"{finished} of {len(outcomes)} jobs finished.", f"Folder: {ledger.folder}")
    say(*dict.fromkeys(line for outcome in outcomes for line in outcome.closing_lines))
    say(*SweepCallback.closing_lines)
    return finished == len(outcomes)
