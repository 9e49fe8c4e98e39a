"""The source that a model carries: some modules, and all that they import but for libraries."""

import ast
import io
import re
import sys
import zipfile
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from importlib.util import decode_source, find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

from vwap_exp._moved import MOVED

_OURS = "vwap_exp"
_TABLES = (".csv", ".json", ".toml", ".txt", ".yaml")  # Files that our modules may read.
# Parsing whole files would take longer than all the rest of the export.
_IMPORT = re.compile(r"^[ \t]*((?:from +[\w.]+ +)?import +(?:\([^)]*\)|(?:.*\\\n)*.*))", re.M)
_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:\n(?:(?:[ \t].*)?\n)*", re.M)


class Source(NamedTuple):
    archive: bytes
    requirements: list[str]  # Pinned, as pip reads them.


@cache
def source_of(*modules: str) -> Source:
    packages = {name.partition(".")[0] for name in modules}
    files: dict[str, Path] = {}
    libraries = {"mlflow"}
    waiting, seen = list(modules), set()
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        top, _, below = name.partition(".")
        root = _root(top)
        if root and top not in packages and _holds_libraries(root):
            libraries.add(top)
        elif root and top == _OURS and below in MOVED:
            waiting.append(f"{_OURS}.{MOVED[below]}")
        elif root and (file := _file(root, name)):
            tables = _tables(file.parent) if top == _OURS else []
            files |= {path.relative_to(root).as_posix(): path for path in (file, *tables)}
            waiting += _imports(file, name)
    return Source(_zipped(files), sorted({pin for name in libraries for pin in _pins(name)}))


@cache
def _root(top: str) -> Path | None:
    """The folder that a module or a package is imported from. None for Python's own."""
    spec = None if not top or top in sys.stdlib_module_names else find_spec(top)
    place = next(iter(spec.submodule_search_locations or ()), spec.origin) if spec else None
    return Path(place).parent if place else None


@cache
def _holds_libraries(folder: Path) -> bool:
    return any(folder.glob("*.dist-info"))


def _file(root: Path, name: str) -> Path | None:
    path = root.joinpath(*name.split("."))
    return next(filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py"))), None)


@cache
def _tables(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if path.suffix in _TABLES]


def _imports(file: Path, name: str) -> Iterator[str]:
    """Whatever the file may import, with the package that it lies in."""
    package = name if file.name == "__init__.py" else name.rpartition(".")[0]
    yield name.rpartition(".")[0]
    for text in _IMPORT.findall(_FOR_TYPES.sub("", decode_source(file.read_bytes()))):
        try:
            statement = ast.parse(text).body[0]
        except SyntaxError:  # A sentence that begins with the word.
            continue
        if isinstance(statement, ast.ImportFrom):
            origin = resolve_name("." * statement.level + (statement.module or ""), package)
            yield from (origin, *(f"{origin}.{each.name}" for each in statement.names))
        elif isinstance(statement, ast.Import):
            yield from (each.name for each in statement.names)


def _zipped(files: dict[str, Path]) -> bytes:
    """With no dates, so that the same source gives the same bytes."""
    contents = io.BytesIO()
    with zipfile.ZipFile(contents, "w") as archive:
        for name, path in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
    return contents.getvalue()


def _pins(module: str) -> list[str]:
    name = "pyyaml" if module == "yaml" else module
    try:
        versions = {name: metadata.version(name)}
    except metadata.PackageNotFoundError:  # Asking which package has a module is slow.
        names = metadata.packages_distributions().get(module, [])
        versions = {name: metadata.version(name) for name in names}
    # A local label, such as +cpu, names a build that PyPI does not have.
    return [f"{name}=={version.partition('+')[0]}" for name, version in versions.items()]
