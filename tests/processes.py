"""Running the commands as real processes."""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]
TIMEOUT = 300
ALGORITHMS = ["adp", "exploratory_adp", "ml_ac", "mo_ac", "sac"]

# A run of a second or less.
QUICK = (
    "trainer.max_epochs=3",
    "algo.updates_per_epoch=2",
    "env.steps=25",
    "evaluation.final_tests=20",
)
QUICK_BARS = ("trainer.max_epochs=3", "algo.updates_per_epoch=2", "env=bars", "env.bar=30min")

# Importing PyTorch, Lightning and MLflow takes far longer than a quick run, so most processes are
# forked from a server that has done it once.
forks = multiprocessing.get_context("forkserver")
forks.set_forkserver_preload(["tests.preload"])


class Process:
    """`vwap-COMMAND ARGUMENTS`, started in `folder`, in a process group of its own.

    `fresh=True` starts a new interpreter, as a test of imports or of a launcher needs.
    Otherwise `pause_at=N` makes each run wait in the middle of its Nth epoch, until `release()`.
    """

    def __init__(self, folder, *arguments, command="train", env=None, fresh=False, pause_at=None):
        arguments = [str(argument) for argument in arguments]
        env = {k: v for k, v in os.environ.items() if k != "MLFLOW_TRACKING_URI"} | (env or {})
        self._logs = tempfile.TemporaryDirectory()
        self._out, self._err = Path(self._logs.name, "out"), Path(self._logs.name, "err")
        self._paused = Path(self._logs.name, "paused")
        with self._out.open("ab") as out, self._err.open("ab") as err:
            if fresh:
                program = Path(sys.executable).with_name(f"vwap-{command}")
                self._process = subprocess.Popen(
                    [program, *arguments],
                    cwd=folder,
                    env=env,
                    stdout=out,
                    stderr=err,
                    start_new_session=True,
                )
            else:
                job = (command, arguments, folder, env, Path(self._logs.name), pause_at)
                self._process = forks.Process(target=_forked, args=job)
                self._process.start()

    @property
    def code(self):
        """The exit code, or None while it runs."""
        fresh = isinstance(self._process, subprocess.Popen)
        return self._process.poll() if fresh else self._process.exitcode

    @property
    def out(self):
        return self._out.read_text()

    @property
    def err(self):
        return self._err.read_text()

    def send(self, number, *, group=False):
        """Send a signal. A terminal sends Ctrl-C to the whole group."""
        (os.killpg if group else os.kill)(self._process.pid, number)

    def wait_for(self, condition):
        deadline = time.monotonic() + TIMEOUT
        while True:
            ended = self.code is not None
            if condition():
                return self
            if ended or time.monotonic() > deadline:
                with suppress(ProcessLookupError):
                    self.send(signal.SIGKILL, group=True)
                raise AssertionError(f"Waited in vain:\n{self.out}\n{self.err}")
            time.sleep(0.005)

    def paused(self):
        return self.wait_for(self._paused.exists)

    def release(self):
        self._paused.unlink()
        return self

    def wait(self):
        return self.wait_for(lambda: self.code is not None)

    def succeed(self):
        assert self.wait().code == 0, self.out + self.err
        return self

    def refusal(self):
        """The message of a command that failed cleanly."""
        assert self.wait().code == 1, self.out + self.err
        assert "Traceback" not in self.err, self.err
        return self.err


def _forked(command, arguments, folder, env, logs, pause_at):
    os.setsid()
    os.chdir(folder)
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    os.environ.update(env)
    for number, name in ((1, "out"), (2, "err")):
        os.dup2(os.open(logs / name, os.O_WRONLY | os.O_APPEND), number)
    if pause_at:
        _pause_in_epoch(pause_at, logs / "paused")
    sys.argv = [f"vwap-{command}", *arguments]
    import_module(f"vwap_exp.commands.{command}").main()


def _pause_in_epoch(epoch, marker):
    """A quick run could otherwise end before a test's signal arrives."""
    from vwap_exp.training.loop import Training

    def pause(self, trainer, module, batch, index):
        if (trainer.current_epoch + 1, index) == (epoch, 1):
            marker.touch()
            while marker.exists():
                time.sleep(0.005)

    Training.on_train_batch_start = pause
