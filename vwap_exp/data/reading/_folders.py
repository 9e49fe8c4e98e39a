"""The files that a folder or a glob stands for, and what their names say."""

import glob
import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from vwap_exp.data.reading.table import listing
from vwap_exp.errors import InputError

MAX_FILES = 100_000
_ENDINGS = re.compile(
    r"(?i)(\.(csv|tsv|txt|dat|jsonl?|ndjson|parquet|pq|xlsx|gz|bz2|xz|zstd?|zip))+$"
)
_NOT_DATA = re.compile(
    r"(LICEN[CS]E|COPYING|NOTICE|README|Readme|readme|CHANGELOG|SHA\d+SUMS)\b.*|_SUCCESS|~\$.*"
    r"|(?i:.*\.(md|rst|pdf|html?|png|jpe?g|svg|py|ipynb|ya?ml|toml|ini|db|log|crc|checksum|sha\d+))"
)
_PERIOD = re.compile(
    r"[-_ .=]*(?<![0-9])(19|20)\d\d([-_./]?[01]\d([-_./]?[0-3]\d)?|[-_]?[QH][1-4])?(?![0-9])"
)


class File(NamedTuple):
    family: str  # The name without its date, which the files of one series share.
    name: str  # The path within the folder, without endings such as .csv.gz.
    path: Path


def names_many(path: Path) -> bool:
    """Whether this is a folder or a glob. A file may have brackets or a star in its own name."""
    return os.path.isdir(path) or (not os.path.exists(path) and glob.has_magic(str(path)))  # noqa: PTH110, PTH112


def stem(name: str) -> str:
    return _ENDINGS.sub("", name)


def list_files(path: Path, notes: list[str]) -> list[File]:
    """In order, with each family together."""
    found = list(islice(_walk(path), MAX_FILES + 1))
    if len(found) > MAX_FILES:
        raise InputError(f"is over the limit of {MAX_FILES:,} files. Name fewer with a glob")
    paths = [file for file in found if not _NOT_DATA.fullmatch(file.name) and file.is_file()]
    if others := sorted(file.name for file in set(found) - set(paths)):
        notes.append(f"Skipped what is not a file of bars: {listing(others)}.")
    if not paths:
        raise InputError("holds no file of bars or trades. Check the path")
    root = os.path.commonpath([file.parent for file in paths])
    names = [stem(file.relative_to(root).as_posix()) for file in paths]
    if len(paths) > 1 and len(last := {name.rpartition("/")[2] for name in names}) == 1:
        names = [name.removesuffix(f"/{min(last)}") for name in names]  # As in AAPL/bars.csv.
    files = [File(_family(name), name, file) for name, file in zip(names, paths, strict=True)]
    return sorted(files)


def _family(name: str) -> str:
    return _PERIOD.sub("", name).strip("-_ ./")


def _walk(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        matches = map(Path, glob.iglob(str(path), recursive=True))  # noqa: PTH207
        yield from (match for match in matches if not match.is_dir())
        return
    for folder, folders, names in os.walk(path):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        yield from (Path(folder, name) for name in names if not name.startswith("."))
