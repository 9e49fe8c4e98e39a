"""vwap-train: train a policy, test it against the baselines, and log the run to MLflow."""

from omegaconf import DictConfig

from vwap_exp._api.training import train_in_folder, training_launch
from vwap_exp._config.job import Job
from vwap_exp._config.settings import resolve
from vwap_exp.commands._line.entry import run_command
from vwap_exp.commands.sweeps._grid import grid_tags


def main() -> None:
    run_command("train", train, rewrite=training_launch)


def train(cfg: DictConfig, job: Job) -> float | None:
    """Start or continue the run in the job's folder, and return its validation score."""
    tags = {"sweep": str(job.sweep), **grid_tags(job)} if job.sweep else {}
    return train_in_folder(resolve(cfg), job, tags)[0]
