"""Showing how far training has come."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from vwap_exp._api.terminal import say
from vwap_exp.tracking.run_folder import Row

_BAR_SECONDS = 0.25
_LINE_SECONDS = 30
_SHOWN = ("regret", "gain_over_twap", "validation_gap")


@contextmanager
def progress(name: str | None, epochs: int, enabled: bool) -> Iterator[Callable[[Row], None]]:
    """Yield a function for each epoch's row: a bar for a person who watches, else a line now and
    then if the run has a `name`."""
    watched = sys.stdout.isatty() or "ipywidgets" in sys.modules
    watched = watched and multiprocessing.parent_process() is None
    if not enabled or not (watched or name):
        yield lambda row: None
    elif watched:
        with _bar(epochs) as show:
            yield show
    else:
        yield _at_most_every(
            _LINE_SECONDS,
            lambda row: say(f"{name}: epoch {row['epoch']:.0f}/{epochs}, {_score(row)}"),
        )


@contextmanager
def _bar(epochs: int) -> Iterator[Callable[[Row], None]]:
    columns = (MofNCompleteColumn(), TimeRemainingColumn(), TextColumn("{task.description}"))
    with Progress("Epoch", BarColumn(), *columns, auto_refresh=False) as bar:
        task = bar.add_task("", total=epochs)
        draw = _at_most_every(_BAR_SECONDS, lambda row: bar.refresh())

        def show(row: Row) -> None:
            bar.update(task, completed=row["epoch"], description=_score(row))
            draw(row)

        yield show


def _score(row: Row) -> str:
    return ", ".join(f"{key} {row[key]:.3g}" for key in _SHOWN if key in row)


def _at_most_every(seconds: float, show: Callable[[Row], None]) -> Callable[[Row], None]:
    due = 0.0

    def limited(row: Row) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + seconds
            show(row)

    return limited
