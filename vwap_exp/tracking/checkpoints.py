"""Checkpoints: their file, and when they are taken."""

import io
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule, Trainer
from pytorch_lightning.plugins import TorchCheckpointIO

from vwap_exp._upgrades import CHECKPOINT, upgraded_settings
from vwap_exp.archives import read_archive
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write
from vwap_exp.tracking import signals
from vwap_exp.tracking.run_folder import differences

FORMAT = "vwap-exp checkpoint"
FORMAT_VERSION = CHECKPOINT.version
_ADVICE = "delete it to train this run again from the start"


class CheckpointFiles(TorchCheckpointIO):
    """Has Lightning write whole files with a format version, and read nothing but plain data."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._stamp: dict[str, Any] = {
            "format": FORMAT,
            "format_version": CHECKPOINT.version,
            "settings": settings,
        }

    def save_checkpoint(
        self, checkpoint: dict[str, Any], path: str | Path, storage_options: Any = None
    ) -> None:
        # Writing to a file itself, PyTorch reports a full disk as an internal error.
        contents = io.BytesIO()
        torch.save(checkpoint | self._stamp, contents)
        with atomic_write(Path(path)) as file:
            file.write(contents.getbuffer())

    def load_checkpoint(self, path: str | Path, *args: Any, **kwargs: Any) -> dict[str, Any]:
        checkpoint = read_checkpoint(Path(path))
        ours = self._stamp["settings"]
        if listed := differences(upgraded_settings(checkpoint["settings"], ours), ours):
            raise InputError(f"{path} is another run's ({listed}): {_ADVICE}")
        return checkpoint


def read_checkpoint(path: Path) -> dict[str, Any]:
    checkpoint = read_archive(path, FORMAT)
    if checkpoint is None:
        raise InputError(f"{path} is damaged, or is not a {FORMAT}: {_ADVICE}")
    if (upgraded := CHECKPOINT.upgraded(checkpoint)) is None:
        raise InputError(f"{path} was written by a newer vwap-exp: upgrade to continue this run")
    return upgraded


class Checkpointer(Callback):
    """Saves after the first epoch, then every `seconds`, on a signal, and at the end."""

    def __init__(self, path: Path, seconds: float, before_saving: Callable[[], None]) -> None:
        self._path, self._seconds, self._before_saving = path, seconds, before_saving
        self._due = 0.0

    @property
    def _latest(self) -> Path | None:
        return self._path if self._path.exists() else None

    def on_train_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        # Lightning's handler for SIGTERM would leave in mid-epoch, with exit code 0.
        signals.listen()
        if trainer.received_sigterm:
            signals.check()

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        stopping = signals.received()
        if stopping or time.monotonic() >= self._due:
            self._save(trainer)
        if stopping:
            signals.check()

    def on_train_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self._save(trainer)

    def _save(self, trainer: Trainer) -> None:
        self._before_saving()
        trainer.save_checkpoint(self._path, weights_only=False)
        self._due = time.monotonic() + self._seconds
