"""Importing the heavy libraries quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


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
        if not gc.get_freeze_count():
            gc.freeze()
        gc.enable()
