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
    launch = _launch_of(record, folder)
    return replace(
        launch,
        flags=[flag for flag in launch.flags if flag not in _SWEEP_FLAGS],
        overrides=[*record.overrides, _same_store(record), f"hydra.run.dir={quoted(folder)}"],
    )


def _sweep_command(folder: Path) -> Launch | None:
    """A sweep may have been widened since it began, so the job that began last knows best."""
    records = [(RunFolder(path.parent).read_record(), path.parent) for path in folder.rglob(RECORD)]
    jobs = [
        (record, path)
        for record, path in records
        if record and Path(record.tags.get("sweep", "")).name == folder.name
    ]
    if not jobs:
        return None
    record, path = max(jobs, key=lambda job: job[0].started)
    launch = _launch_of(record, path)
    overrides = [_same_store(record), *launch.overrides, f"hydra.sweep.dir={quoted(folder)}"]
    return replace(launch, overrides=overrides)


def _launch_of(record: Record, folder: Path) -> Launch:
    """The record's command. If its run was moved or copied with the project, so is the command."""
    launch = Launch(**record.launch)
    then, now = Path(record.tags.get("folder", "")), folder.resolve()
    if not then.is_relative_to(launch.folder):
        return launch
    inside = then.relative_to(launch.folder).parts
    project = Path(*now.parts[: len(now.parts) - len(inside)])
    store = record.settings["tracking"]["uri"].removeprefix("sqlite:///")
    has_store = not Path(store).is_absolute() and (project / store).is_file()
    if project.joinpath(*inside) != now or (Path(launch.folder).is_dir() and not has_store):
        return launch
    own = Path(launch.config_dir or "")
    if launch.config_dir and own.is_relative_to(launch.folder):
        launch = replace(launch, config_dir=str(project / own.relative_to(launch.folder)))
    return replace(launch, folder=str(project))


def _same_store(record: Record) -> str:
    """The address may have come from a variable that this shell lacks."""
    return f"tracking.uri={quoted(record.settings['tracking']['uri'])}"
