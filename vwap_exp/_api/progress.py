"""Showing how far reading, training and testing have come."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from vwap_exp._api.terminal import say
from vwap_exp._config.job import Job
from vwap_exp._progress import T, Track, silently
from vwap_exp.tracking.run_folder import Row

_BAR_SECONDS = 0.25
_LINE_SECONDS = 30
_COUNT_SECONDS = 10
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
            lambda row: say(
                f"{name}: epoch {row['epoch']:.0f}/{epochs}, {_score(row)}".rstrip(", ")
            ),
        )


def counter(job: Job, enabled: bool = True) -> Track:
    """Counts symbols as they go by, from the second on. Only a command's single job does."""

    def track(items: Iterable[T], doing: str, /) -> Iterator[T]:
        watched, total = sys.stdout.isatty(), f"/{len(items):,}" if isinstance(items, Sized) else ""
        due, count = 0.0, 0
        for count, item in enumerate(items, 1):
            if count > 1 and time.monotonic() >= due:
                due = time.monotonic() + (_BAR_SECONDS if watched else _COUNT_SECONDS)
                print(f"{doing}: {count:,}{total}", end="\r" if watched else "\n", flush=True)
            yield item
        if count > 1:
            say(f"{doing}: {count:,}{total}, done.")

    return track if enabled and job.is_command and not job.sweep else silently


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
