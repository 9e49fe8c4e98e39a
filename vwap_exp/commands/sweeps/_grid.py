"""The jobs that a sweep set out to run, noted in each run's tags so that a report finds holes."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import product

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import ValueType
from hydra.errors import HydraException

from vwap_exp._config.job import Job
from vwap_exp._config.launch import parse_override

_GRID, _JOB = "sweep.grid", "sweep.job"


def grid_tags(job: Job) -> dict[str, str]:
    """Nothing under a tuner, which never means to try every combination."""
    if not HydraConfig.get().sweeper._target_.endswith("BasicSweeper"):
        return {}
    axes = [text for text in job.launch.overrides if parse_override(text).is_sweep_override()]
    return {_GRID: shlex.join(axes), _JOB: shlex.join(job.swept)} if job.swept else {}


def missing_jobs(tags_of_runs: Iterable[Mapping[str, str]]) -> list[tuple[str, str]]:
    """The sweep and the overrides of each job that has no run."""
    sweeps = defaultdict(list)
    for tags in tags_of_runs:
        if {"sweep", _GRID, _JOB} <= tags.keys():
            sweeps[tags["sweep"]].append(tags)
    return [(sweep, job) for sweep, runs in sweeps.items() for job in _holes(runs)]


def _holes(runs: list[Mapping[str, str]]) -> list[str]:
    present = [shlex.split(tags[_JOB]) for tags in runs]
    # A sweep that was widened has several grids.
    planned = [_choices(grid) for grid in dict.fromkeys(tags[_GRID] for tags in runs)]
    axes: dict[str, dict[str, None]] = defaultdict(dict)
    for overrides in planned + present:
        for text in overrides:
            axes[text.partition("=")[0]][text] = None
    found = {frozenset(job) for job in present}
    return [" ".join(job) for job in product(*axes.values()) if frozenset(job) not in found]


def _choices(grid: str) -> list[str]:
    """Every override on the axes. A glob's are known only from the runs that exist."""
    choices = []
    with suppress(ValueError, HydraException):  # MLflow cuts a very long tag short.
        for axis in map(parse_override, shlex.split(grid)):
            if axis.value_type != ValueType.GLOB_CHOICE_SWEEP:
                choices += [f"{axis.get_key_element()}={v}" for v in axis.sweep_string_iterator()]
    return choices
