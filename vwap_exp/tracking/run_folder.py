"""A run's folder: what it holds, whose it is, and how far it has come."""

import json
import os
import re
import shlex
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml
from filelock import FileLock, Timeout

from vwap_exp import _upgrades
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write

RECORD = "run.json"
FORMAT_VERSION = _upgrades.RECORD.version

# These say where and how often a run is stored, not what it learns, so a restart may change them.
_FREE_KEYS = {"tracking.uri", "checkpoint_seconds", "trainer.enable_progress_bar"}
_LOCK_SECONDS = 5  # Time for a process that was just killed to let go.

Row = dict[str, float]


@dataclass
class Record:
    """The contents of run.json: enough to recognise a run, repeat its command and log it."""

    settings: dict[str, Any]  # The resolved configuration.
    overrides: list[str]  # This job's own.
    launch: dict[str, Any]  # The command that started it, or its sweep.
    name: str
    tags: dict[str, str]
    started: float = field(default_factory=time.time)
    mlflow_run_id: str | None = None
    validation_score: float | None = None
    artefacts: list[str] = field(default_factory=list)  # Relative to the folder.
    published: bool = False  # Whether MLflow has the final results.


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.config = path / "config.yaml"
        self.policy = path / "policy.pt"
        self.metrics = path / "metrics.json"
        self.curves = path / "curves.jsonl"
        self.figures = path / "figures"
        self.checkpoint = path / "checkpoints" / "last.ckpt"

    @property
    def finished(self) -> bool:
        return self.metrics.exists()

    def read_record(self) -> Record | None:
        path = self.path / RECORD
        if not path.exists():
            return None
        try:
            fields = json.loads(path.read_bytes())
            if fields["format_version"] <= _upgrades.RECORD.version:
                fields = _upgrades.RECORD.upgraded(fields) or {}
                del fields["format_version"]
                settings = _upgrades.upgraded_settings(fields["settings"], fields["settings"])
                return Record(**fields | {"settings": settings})
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise InputError(f"{path} is damaged or not ours: use another folder") from error
        raise InputError(f"{path} was written by a newer vwap-exp: upgrade to use it")

    def write_record(self, record: Record) -> None:
        version = _upgrades.RECORD.version
        write_json(self.path / RECORD, {"format_version": version, **asdict(record)})

    def earlier_record(self, wanted: Record) -> Record | None:
        """The record of an earlier start of this same run. Anything else here is refused."""
        found = self.read_record()
        typed = [text.partition("=")[0].lstrip("+~") for text in wanted.overrides]
        if found is None:
            self._refuse_files_of_others()
        elif listed := differences(found.settings, wanted.settings, typed):
            raise InputError(
                f"{self.path} holds a run with another configuration ({listed}):"
                " choose another hydra.run.dir or hydra.sweep.dir, or delete that folder"
            )
        return found

    @contextmanager
    def claim(self, wanted: Record) -> Iterator[Record]:
        """Hold the folder for one process, and yield its record: the earlier one, if any."""
        try:
            held = FileLock(self.path / ".lock").acquire(_LOCK_SECONDS)
        except Timeout:
            raise InputError(
                f"Another process is training in {self.path}: wait for it, or stop it"
            ) from None
        with held:
            record = replace(self.earlier_record(wanted) or wanted, settings=wanted.settings)
            self.write_record(record)
            self.write_config(record.settings)
            self.checkpoint.parent.mkdir(exist_ok=True)
            yield record

    def write_config(self, settings: dict[str, Any]) -> None:
        with atomic_write(self.config) as file:
            yaml.safe_dump(settings, file, encoding="utf-8", allow_unicode=True, sort_keys=False)

    def read_metrics(self) -> dict[str, Any]:
        return dict(json.loads(self.metrics.read_bytes()))

    def append_curves(self, rows: list[Row]) -> None:
        with self.curves.open("ab") as file:
            file.write(_lines(rows))
            file.flush()
            os.fsync(file.fileno())

    def mend_curves(self) -> list[Row]:
        """One row an epoch. A crash can tear a line, and its restart repeats some epochs."""
        rows = self._read_curves()
        with atomic_write(self.curves) as file:
            file.write(_lines(rows))
        return rows

    def _read_curves(self) -> list[Row]:
        rows = {}
        for line in self.curves.read_bytes().splitlines() if self.curves.exists() else []:
            with suppress(ValueError):
                row = json.loads(line)
                rows[row["epoch"]] = row
        return list(rows.values())

    def _refuse_files_of_others(self) -> None:
        ours = (self.metrics, self.policy, self.checkpoint, self.config, self.curves, self.figures)
        for path in (*ours, self.path / "backtest.csv"):
            if path.exists():
                raise InputError(
                    f"{path} exists, and no {RECORD} says that it is this run's:"
                    " choose another hydra.run.dir, or move it away"
                )


def resume_override(folder: Path) -> str:
    """What to type to take up a run or a sweep again."""
    name = str(folder)
    if re.search(r"[^\w/.@+-]", name):  # Hydra has a grammar of its own, inside the shell's.
        name = "'" + re.sub(r"(\\*)('|$)", _escaped, name) + "'"
    return shlex.quote(f"resume={name}")


def _escaped(found: re.Match[str]) -> str:
    return 2 * found[1] + ("\\'" if found[2] else "")


def write_json(path: Path, contents: Mapping[str, Any]) -> None:
    with atomic_write(path) as file:
        file.write(json.dumps(contents, indent=2).encode() + b"\n")


def dotted(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under the keys that a user types, such as `env.steps`."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, Mapping):
            flat |= dotted(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def differences(
    there: Mapping[str, Any], here: Mapping[str, Any], typed: Iterable[str] = ()
) -> str:
    """How two runs' settings differ, in words. Nothing, if they are the same run's.

    A key that is only `here` counts if it was `typed`. Otherwise it came with a later release.
    """
    # JSON is the form that stored settings have been through.
    old, new = json.loads(json.dumps([dotted(there), dotted(here)]))
    found = [
        f"{key} is {old.get(key, 'unset')} there, and {new.get(key, 'unset')} here"
        for key in dict.fromkeys([*old, *typed])
        if not _same(old.get(key), new.get(key)) and key not in _FREE_KEYS
    ]
    return "; ".join(found[:3])


def _same(old: object, new: object) -> bool:
    """An earlier release stored a name such as 600977 as a number."""
    return old == new or (isinstance(old, int) and str(old) == new)


def _lines(rows: list[Row]) -> bytes:
    return "".join(json.dumps(row) + "\n" for row in rows).encode()
