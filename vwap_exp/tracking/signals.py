"""Stopping on Ctrl-C, SIGTERM or a cluster's warning, at a moment when nothing is lost.

A signal raises `Stopped` at once, except inside `deferred()`, where the work calls `check()`
when it is ready. Handlers belong to the whole process, and so does this module's state.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import FrameType

# submitit warns a job of pre-emption or of its time limit with this signal.
_WARNING = getattr(signal, "SIGUSR2", None)
# `timeout` and a sweep's parent echo a signal. Only a Ctrl-C later than this is a second one.
_ECHO_SECONDS = 1.0


class Stopped(BaseException):
    """A signal ended the work. Like KeyboardInterrupt, it passes `except Exception`."""


@dataclass
class _State:
    received: list[int] = field(default_factory=list)
    first_at: float = 0.0
    deferring: bool = False
    own_process: bool = True
    requeue: Callable[[int, FrameType | None], object] | None = None


_state = _State()


def listen() -> None:
    """Take over the signals, or take them back from a library."""
    if threading.current_thread() is not threading.main_thread():
        return
    signal.signal(signal.SIGINT, _receive)
    signal.signal(signal.SIGTERM, _receive)
    if _WARNING and callable(theirs := signal.getsignal(_WARNING)) and theirs is not _receive:
        _state.requeue = theirs
        signal.signal(_WARNING, _receive)


def listen_as_worker() -> None:
    """Outlive a signal between jobs, since a pool that loses one worker kills the others."""
    _state.deferring = True
    listen()
    threading.Thread(target=_die_with_parent, args=(os.getppid(),), daemon=True).start()


@contextmanager
def deferred(deferring: bool = True) -> Iterator[None]:
    before, _state.deferring = _state.deferring, deferring
    try:
        yield
    finally:
        _state.deferring = before


@contextmanager
def _borrowed() -> Iterator[None]:
    """For a call in a caller's process, who gets back their handlers and then any signal."""
    global _state
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = filter(None, (signal.SIGINT, signal.SIGTERM, _WARNING))
    theirs = {number: signal.getsignal(number) for number in numbers}
    before, _state = _state, _State(own_process=False)
    try:
        yield
    except Stopped as stop:
        raise KeyboardInterrupt(str(stop)) from None
    finally:
        came, _state = _state.received[:1], before
        for number, handler in theirs.items():
            if handler is not None:
                signal.signal(number, handler)
        for each in came:
            signal.raise_signal(each)


def received() -> bool:
    return bool(_state.received)


def check() -> None:
    if received():
        raise Stopped(f"Stopped by {signal.Signals(_state.received[0]).name}")


def exit_code() -> int:
    """The code for a command that did not succeed, by the shell's convention for signals."""
    return 128 + _state.received[0] if received() else 1


def leave_to_scheduler() -> None:
    """End a stopped cluster job without a result, so that it can be requeued. Else do nothing."""
    if _state.requeue is None or not received():
        return
    if _WARNING and _WARNING in _state.received:
        try:
            _state.requeue(_WARNING, None)
        except subprocess.CalledProcessError as error:
            # Slurm ends every process of a job that it requeues, even the `scontrol` that asked.
            if error.returncode != -signal.SIGTERM:
                raise
    sys.exit(exit_code())


def _receive(number: int, _frame: FrameType | None) -> None:
    first = not received()
    _state.received.append(number)
    if first:
        _state.first_at = time.monotonic()
        workers = multiprocessing.active_children() if _state.own_process else []
        for worker in workers:
            worker.terminate()
        if not (workers or _state.deferring):
            check()
    elif number == signal.SIGINT and time.monotonic() - _state.first_at > _ECHO_SECONDS:
        check()


def _die_with_parent(parent: int) -> None:
    """An orphan would keep its run's folder from the command that is given to continue it."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
