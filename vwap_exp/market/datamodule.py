"""The simulator-backed dataloader."""

from typing import Any

import pytorch_lightning as pl
from torch.utils.data import DataLoader, Dataset

from vwap_exp.market.paths import PathSource
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.market.trials import Sampling, Trial


class Trials(Dataset[Trial]):
    """An epoch's worth of fresh trials. The nth one drawn depends on the seed and n alone."""

    def __init__(
        self, source: PathSource, sampling: Sampling, inventory_scale: float, length: int, seed: int
    ) -> None:
        self.source = source
        self.sampling = sampling
        self.inventory_scale = inventory_scale
        self.length = length
        self.seed = seed
        self.drawn = 0

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: int) -> Trial:
        rng = random_stream(self.seed, Stream.TRAINING, self.drawn)
        self.drawn += 1
        return Trial(self.source, self.sampling, self.inventory_scale, rng)


class MarketData(pl.LightningDataModule):
    """Serves trials to Lightning, and keeps its place in checkpoints."""

    def __init__(self, trials: Trials) -> None:
        super().__init__()
        self.trials = trials

    def train_dataloader(self) -> DataLoader[Trial]:
        return DataLoader(self.trials, batch_size=None)

    def transfer_batch_to_device(self, batch: Any, device: Any, dataloader_idx: int) -> Any:
        """A trial is played on the CPU. Its episodes are what moves to the device."""
        return batch

    def state_dict(self) -> dict[str, Any]:
        return {"drawn": self.trials.drawn}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        self.trials.drawn = state_dict["drawn"]
