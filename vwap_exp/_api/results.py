"""The tables and figures that go with a policy's score."""

from pathlib import Path

from vwap_exp._api.terminal import say, say_frame
from vwap_exp._config.job import Job
from vwap_exp.evaluation.problem import Problem, Result
from vwap_exp.files import atomic_write
from vwap_exp.policies.base import Policy
from vwap_exp.report._figures.run_figures import draw_run_figures
from vwap_exp.tracking.run_folder import RunFolder


def write_results(
    problem: Problem, policy: Policy, result: Result, folder: RunFolder
) -> list[Path]:
    """Write them into `folder`, and return their paths."""
    tables = [folder.path / name for name in result.files]
    for path, table in zip(tables, result.files.values(), strict=True):
        with atomic_write(path) as file:
            table.to_csv(file, index=False)
    folder.figures.mkdir(exist_ok=True)
    return [*tables, *draw_run_figures(problem, policy, folder.figures)]


def show_result(result: Result, folder: RunFolder, job: Job) -> None:
    if job.is_command:
        say("")
        say_frame(result.table)
        say(*result.notes, "", f"Folder: {folder.path}")
