"""Lightning's Trainer as a run uses it: its options, its threads and what it may print."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.plugins.environments import LightningEnvironment
from pytorch_lightning.utilities.exceptions import MisconfigurationException
from pytorch_lightning.utilities.warnings import PossibleUserWarning
from threadpoolctl import ThreadpoolController

from vwap_exp._api.terminal import say
from vwap_exp.errors import InputError
from vwap_exp.tracking.checkpoints import CheckpointFiles

_OURS = (
    *("callbacks", "plugins", "logger", "enable_checkpointing"),
    *("gradient_clip_val", "accumulate_grad_batches"),  # The learners take their own steps.
)
_PROFILER = "pytorch_lightning.profilers.profiler"
_LEVELS = {"pytorch_lightning": "ERROR", "lightning_fabric": "ERROR", _PROFILER: "INFO"}


@contextmanager
def working(threads: int) -> Iterator[None]:
    """Use that many threads, and keep Lightning quiet but for a profiler's table."""
    levels = {name: logging.getLogger(name).level for name in _LEVELS}
    before = torch.get_num_threads()
    with warnings.catch_warnings(), _thread_pools().limit(limits=threads):
        # Its advice on loggers, checkpoints and workers is for scripts that lack their own.
        warnings.filterwarnings("ignore", category=PossibleUserWarning)
        warnings.filterwarnings("ignore", message=".*LeafSpec.* is deprecated")  # its own call
        for name, level in _LEVELS.items():
            logging.getLogger(name).setLevel(level)
        logging.getLogger(_PROFILER).addFilter(_say_instead)
        torch.set_num_threads(threads)
        try:
            yield
        except SystemExit as error:
            if isinstance(error.__context__, KeyboardInterrupt):  # Lightning would end the process.
                raise error.__context__ from None
            raise
        finally:
            torch.set_num_threads(before)
            logging.getLogger(_PROFILER).removeFilter(_say_instead)
            for name, number in levels.items():
                logging.getLogger(name).setLevel(number)


def trainer_options(settings: dict[str, Any]) -> dict[str, Any]:
    # The plain environment stops Lightning from acting on its own under Slurm.
    plugins = [CheckpointFiles(settings), LightningEnvironment()]
    ours: dict[str, Any] = {"plugins": plugins, "logger": False, "enable_progress_bar": False}
    return dict(settings["trainer"]) | ours


def check_trainer(settings: dict[str, Any]) -> None:
    options = settings["trainer"]
    for key in _OURS:
        if options.get(key):
            raise InputError(f"trainer.{key} cannot be set: the run looks after that itself")
    _check_accelerator(options["accelerator"])
    try:
        trainer = pl.Trainer(**trainer_options(settings))
    except (MisconfigurationException, ValueError, TypeError, RuntimeError) as error:
        given = " ".join(f"trainer.{key}={value}" for key, value in options.items())
        raise InputError(f"Lightning refuses {given}:\n{error}") from error
    if trainer.precision != "32-true":  # Lightning's default, which casts nothing.
        raise InputError("trainer.precision cannot be set: each network chooses its own")
    if trainer.num_devices * trainer.num_nodes > 1:
        raise InputError(f"trainer.devices={options['devices']}: a run uses one. Sweep to use more")


def _check_accelerator(name: object) -> None:
    if name == "mps" or (name in ("gpu", "auto") and torch.backends.mps.is_available()):
        raise InputError(
            f"trainer.accelerator={name} means Apple's GPU, which lacks the double precision that"
            " the networks need: use trainer.accelerator=cpu"
        )


def _say_instead(record: logging.LogRecord) -> bool:
    say(record.getMessage())
    return False


# Finding the pools takes a tenth of a second.
_thread_pools = cache(ThreadpoolController)
