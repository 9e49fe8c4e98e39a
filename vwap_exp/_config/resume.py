"""`resume=FOLDER`: the command that started a run or a sweep, recalled from its folder."""

from dataclasses import replace
from pathlib import Path

from vwap_exp._config.launch import Launch, parse_override, quoted
from vwap_exp.errors import InputError
from vwap_exp.tracking.run_folder import RECORD, Record, RunFolder

_SWEEP_FLAGS = ("-m", "--multirun")


def recall_command(launch: Launch) -> Launch:
    """Replace `resume=FOLDER` with the earlier command. Other overrides are laid over it."""
    typed = [text for text in launch.overrides if text.startswith("resume=")]
    if not typed or (value := parse_override(typed[-1]).value()) is None:
        return launch
    folder = Path(launch.folder, str(value))
    earlier = _run_command(folder) or _sweep_command(folder)
    if earlier is None:
        raise InputError(
            f"resume={value} holds no run: name a folder with a {RECORD}, or a sweep's folder"
        )
    return Launch(
        folder=earlier.folder if Path(earlier.folder).is_dir() else launch.folder,
        flags=earlier.flags + launch.flags,
        overrides=earlier.overrides + [text for text in launch.overrides if text not in typed],
        config_dir=launch.config_dir or earlier.config_dir,
    )


def _run_command(folder: Path) -> Launch | None:
    record = RunFolder(folder).read_record()
    if record is None:
        return None
    launch = Launch(**record.launch)
    return replace(
        launch,
        flags=[flag for flag in launch.flags if flag not in _SWEEP_FLAGS],
        overrides=[*record.overrides, _same_store(record), f"hydra.run.dir={quoted(folder)}"],
    )


def _sweep_command(folder: Path) -> Launch | None:
    """A sweep may have been widened since it began, so the job that began last knows best."""
    records = [RunFolder(path.parent).read_record() for path in folder.rglob(RECORD)]
    jobs = [
        each for each in records if each and Path(each.tags.get("sweep", "")).name == folder.name
    ]
    if not jobs:
        return None
    record = max(jobs, key=lambda job: job.started)
    launch = Launch(**record.launch)
    overrides = [_same_store(record), *launch.overrides, f"hydra.sweep.dir={quoted(folder)}"]
    return replace(launch, overrides=overrides)


def _same_store(record: Record) -> str:
    """The address may have come from a variable that this shell lacks."""
    return f"tracking.uri={quoted(record.settings['tracking']['uri'])}"
