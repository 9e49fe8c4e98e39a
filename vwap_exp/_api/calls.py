"""A call from Python, as the job that the same command would be."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from vwap_exp._config.job import Job
from vwap_exp._config.launch import Launch, parse_override
from vwap_exp._config.mistakes import as_input_errors
from vwap_exp._config.settings import composed_settings
from vwap_exp.errors import InputError
from vwap_exp.tracking import signals

PathText = str | PathLike[str]

_URI_VARIABLE = "MLFLOW_TRACKING_URI"
_RUN_DIR = "hydra.run.dir"


@contextmanager
def call(
    name: str,
    overrides: list[str],
    config_dir: PathText | None = None,
    rewrite: Callable[[Launch], Launch] = lambda launch: launch,
) -> Iterator[tuple[dict[str, Any], Job]]:
    """Yield the settings under conf/`name`.yaml, and their job.

    The job's folder is that of `hydra.run.dir` if the overrides give one. A mistake in the block
    is raised as an `InputError`, and the process is left as it was found.
    """
    flags = ["--config-dir", os.fspath(config_dir)] if config_dir else []
    with as_input_errors(), _own_address(), signals._borrowed():
        launch = rewrite(Launch.parse([*overrides, *flags], Path.cwd()))
        with nullcontext() if Path(launch.folder) == Path.cwd() else chdir(launch.folder):
            yield _composed(name, launch)


def _composed(name: str, launch: Launch) -> tuple[dict[str, Any], Job]:
    parsed = {text: parse_override(text) for text in launch.overrides}
    folders = [each.value() for each in parsed.values() if each.key_or_group == _RUN_DIR]
    for each in parsed.values():
        if each.is_hydra_override() and each.key_or_group != _RUN_DIR:
            raise InputError(
                f"{each.key_or_group} is for sweeps and the command line:"
                " in Python, make one call for each run"
            )
    task = [text for text in launch.overrides if not parsed[text].is_hydra_override()]
    if launch.config_dir and launch.config_dir not in sys.path:
        sys.path.append(launch.config_dir)  # A user's own classes may lie beside their YAML.
    settings, choices = composed_settings(name, task, launch.config_dir)
    job = Job(launch, Path(launch.folder), task, choices, sweep=None, number=0, is_command=False)
    return settings, replace(job, folder=job.folder / str(folders[-1])) if folders else job


@contextmanager
def _own_address() -> Iterator[None]:
    """A launch masks the variable's password, which the caller's own use of MLflow needs."""
    uri = os.environ.get(_URI_VARIABLE)
    try:
        yield
    finally:
        if uri is not None:
            os.environ[_URI_VARIABLE] = uri
