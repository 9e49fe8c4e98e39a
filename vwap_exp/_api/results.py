"""The tables and figures that go with a policy's score."""

from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from vwap_exp._api.terminal import say, say_frame
from vwap_exp._config.job import Job
from vwap_exp.evaluation.problem import Problem, Result
from vwap_exp.files import atomic_write
from vwap_exp.policies.base import Policy
from vwap_exp.report._figures.run_figures import draw_run_figures
from vwap_exp.report.text import for_csv
from vwap_exp.tracking.run_folder import RunFolder

_MANY_ROWS = 200_000  # Arrow writes them ten times as fast as pandas, with quotes around text.


def write_results(
    problem: Problem, policy: Policy, result: Result, folder: RunFolder
) -> list[Path]:
    """Write them into `folder`, and return their paths."""
    tables = [folder.path / name for name in result.files]
    for path, table in zip(tables, result.files.values(), strict=True):
        with atomic_write(path) as file:
            _write_csv(table, file)
    folder.figures.mkdir(exist_ok=True)
    return [*tables, *draw_run_figures(problem, policy, folder.figures)]


def show_result(result: Result, folder: RunFolder, job: Job) -> None:
    if job.is_command:
        say("")
        say_frame(result.table)
        say(*result.notes, "", f"Folder: {folder.path}")


def _write_csv(table: pd.DataFrame, file: IO[bytes]) -> None:
    if "symbol" in table:
        table = table.assign(symbol=table["symbol"].map(for_csv))
    if len(table) < _MANY_ROWS or "time" not in table:
        table.to_csv(file, index=False)
        return
    file.write(table.head(0).to_csv(index=False).encode())
    options = pyarrow.csv.WriteOptions(include_header=False)
    for start in range(0, len(table), _MANY_ROWS):
        rows = pa.Table.from_pandas(table[start : start + _MANY_ROWS], preserve_index=False)
        pyarrow.csv.write_csv(rows, file, options)
