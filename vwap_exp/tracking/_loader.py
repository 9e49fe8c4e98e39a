"""Loads a logged policy. Each MLflow model carries a copy, so this imports nothing of ours.

The model holds the source of the modules that its policy runs on. They are imported under names
of their own, so they neither need nor disturb an installed vwap-exp, or another model's copy.
"""

import atexit
import builtins
import hashlib
import json
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

POLICY, SOURCE, IMPORTS = "policy.pt", "source.zip", "imports.json"


class _Source:
    """Finds the modules of an archive, where `vwap_exp.errors` is `PREFIXvwap_exp.errors`."""

    def __init__(self, archive: Path, prefix: str) -> None:
        self.prefix, self._folder = prefix, Path(tempfile.mkdtemp(prefix="vwap-model"))
        atexit.register(shutil.rmtree, self._folder, ignore_errors=True)
        with zipfile.ZipFile(archive) as contents:
            contents.extractall(self._folder)
        tops = list(self._folder.iterdir())
        self._carried = {top.stem for top in tops}
        for top in tops:
            top.rename(top.with_name(prefix + top.name))

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(self.prefix):
            return None
        spec = PathFinder.find_spec(name, path or [str(self._folder)])
        if spec and spec.origin:
            spec.loader = _Redirected(name, spec.origin)
            spec.loader_state = vars(builtins) | {"__import__": self._import}
        return spec

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        if level == 0 and name.partition(".")[0] in self._carried:
            name = self.prefix + name
        return builtins.__import__(name, globals, locals, fromlist, level)


class _Redirected(SourceFileLoader):
    """Runs a module so that its import statements find the archive's modules first."""

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        vars(module)["__builtins__"] = module.__spec__.loader_state
        super().exec_module(module)


def _load_pyfunc(path: str) -> Any:
    """MLflow calls this by name."""
    folder = Path(path)
    prefix = f"_model_{hashlib.sha256((folder / SOURCE).read_bytes()).hexdigest()[:12]}_"
    if not any(getattr(finder, "prefix", None) == prefix for finder in sys.meta_path):
        sys.meta_path.insert(0, _Source(folder / SOURCE, prefix))
    served, *_ = [import_module(prefix + n) for n in json.loads((folder / IMPORTS).read_bytes())]
    return served.load(folder / POLICY)
