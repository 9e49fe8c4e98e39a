"""Importing the heavy libraries quickly."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

_SIGNAL = "scipy.signal"
_freeze_once = cache(gc.freeze)  # `gc.get_freeze_count` would walk every object, in each job.


@contextmanager
def loading_libraries(own_process: bool = True) -> Iterator[None]:
    """Hide what the block imports from the garbage collector, unless the process is a caller's.

    PyTorch, Lightning and MLflow make a great many lasting objects. Scanning them costs seconds at
    the start and at exit. This acts once in a process, so that a later job's garbage is freed.
    """
    if not own_process:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        _freeze_once()
        gc.enable()


def load_lightning() -> None:
    """Import it without `scipy.signal`, which is a seventh of all the imports.

    Its torchmetrics loads that only to see whether it has `hamming`, for an audio metric.
    """
    stand_in = _Signal(_SIGNAL)
    sys.modules.setdefault(_SIGNAL, stand_in)
    try:
        import_module("pytorch_lightning")
    finally:
        stand_in.leave()


class _Signal(ModuleType):
    """Makes way for the real module as soon as anything else is asked of it."""

    hamming = None

    def leave(self) -> None:
        if sys.modules.get(_SIGNAL) is self:
            del sys.modules[_SIGNAL]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # PyTorch asks every module for its file.
            raise AttributeError(name)
        self.leave()
        return getattr(import_module(_SIGNAL), name)
