"""Sweeps on Slurm: the checks before jobs are submitted, and the wait for them to end."""

import shutil
import subprocess
import time
from itertools import count
from pathlib import Path

from hydra.core.utils import JobReturn, JobStatus
from omegaconf import DictConfig
from submitit.core.utils import FailedJobError, UncompletedJobError
from submitit.slurm import slurm

from vwap_exp._api.terminal import complain, say
from vwap_exp.commands._line.ledger import JobFailedError
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.signals import Stopped

_POLL_SECONDS = 15  # Slurm's controller serves the whole cluster, so it is asked seldom.
_CANCEL_SECONDS = 40  # Slurm's default is to kill what is left after 30.


def prepare_cluster(config: DictConfig) -> None:
    _check_launcher(config.hydra.launcher)
    if "algo" in config:  # Only training writes to the store.
        _check_store(Address.parse(config.tracking.uri, Path.cwd()))
    slurm.SlurmJob = ClusterJob  # type: ignore[misc, assignment]  # It offers no other way in.
    logs = Path(config.hydra.launcher.submitit_folder).absolute().parent
    say(f"Submitting to Slurm. The jobs' logs go to {logs}", "Ctrl-C cancels the jobs.")


class ClusterJob(slurm.SlurmJob[JobReturn]):
    """submitit's own job needs Slurm's accounting to notice a death, and then abandons the rest."""

    def results(self) -> list[JobReturn]:
        try:
            return super().results()
        except (FailedJobError, UncompletedJobError):
            message = f"Slurm job {self.job_id} ended unfinished: see {self.paths.stdout}"
            complain(message)
            return [JobReturn(status=JobStatus.FAILED, _return_value=JobFailedError(message))]
        except Stopped:
            self._cancel_all()
            raise

    def wait(self) -> None:
        for second in count(1):
            if self.paths.result_pickle.exists():
                return
            if second % _POLL_SECONDS == 0 and not _is_queued(self.job_id):
                return
            time.sleep(1)

    @property
    def state(self) -> str:
        return "queued" if _is_queued(self.job_id) else "ended"

    def _cancel_all(self) -> None:
        array = self.job_id.partition("_")[0]
        say(f"Cancelling Slurm job {array}. Runs that have begun take a checkpoint first.")
        subprocess.run(["scancel", array], check=False)
        for _ in range(_CANCEL_SECONDS):
            if not _is_queued(array):
                return
            time.sleep(1)


def _is_queued(job_id: str) -> bool:
    """Whether the job waits or runs. A controller that does not answer has not lost it."""
    command = ["squeue", "--noheader", "--format=%i", f"--jobs={job_id}"]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode:
        return "Invalid job id" not in answer.stderr
    return bool(answer.stdout.strip())


def _check_launcher(launcher: DictConfig) -> None:
    if launcher.signal_delay_s >= 60 * launcher.timeout_min:
        raise InputError(
            f"hydra.launcher.timeout_min={launcher.timeout_min} leaves no time before the warning,"
            f" at hydra.launcher.signal_delay_s={launcher.signal_delay_s}: allow more minutes"
        )
    if not (shutil.which("sbatch") and shutil.which("srun")):
        raise InputError(
            "hydra/launcher=submitit_slurm needs Slurm's sbatch and srun, which are not on PATH:"
            " use a login node, or hydra/launcher=joblib on this machine"
        )


def _check_store(address: Address) -> None:
    address.check()
    if address.file:
        complain(
            f"Warning: tracking.uri={address.uri} is an SQLite file, which jobs on several nodes"
            " can corrupt. Start one `mlflow server`, and give tracking.uri=http://HOST:PORT"
        )
