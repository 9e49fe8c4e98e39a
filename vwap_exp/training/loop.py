"""One training run: the warm-up, Lightning's loop, and a test after every epoch."""

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch

from vwap_exp.algorithms.learner import Learner
from vwap_exp.checks import check_count, check_number
from vwap_exp.errors import InputError, diverged
from vwap_exp.evaluation.problem import Problem, _completed
from vwap_exp.market.datamodule import MarketData, Trials
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.networks.base import Network
from vwap_exp.policies.base import Policy
from vwap_exp.training.warm_up import WARM_UP_EPISODES, observe_scales

MAX_BATCH_STEPS = 5_000_000  # steps × episodes in one update
BLOW_UP = 1000  # a run has diverged if it ends at this many times its untrained regret

# The run does these jobs itself.
_TRAINER_DEFAULTS = {
    "logger": False,
    "enable_checkpointing": False,
    "enable_progress_bar": False,
    "enable_model_summary": False,
}

Row = dict[str, float]


class Training(pl.Callback):
    """Trains `learner` on `problem`. The learner is given trials and scales, never the problem."""

    def __init__(
        self,
        problem: Problem,
        learner: Learner,
        network: Network,
        *,
        seed: int,
        target_regret: float | None = None,
    ) -> None:
        started = time.perf_counter()
        check_count("seed", seed, least=0)
        _check_batch(problem, learner)
        self._problem = _completed(problem)
        self._has_reached: Callable[[Policy], bool] | None = None
        if target_regret is not None:
            check_number("target_regret", target_regret, least=0)
            self._has_reached = self._problem._stopping_rule(target_regret)
        self.problem = problem
        self.learner = learner
        self.target_regret = target_regret

        scales = observe_scales(problem.source, seed)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(int(random_stream(seed, Stream.WEIGHTS).integers(2**63)))
            learner.build(network, scales)
        self.trials = Trials(
            problem.source, learner.sampling, scales.inventory, learner.updates_per_epoch, seed
        )

        self.untrained = problem.test(learner.policy, epoch=0)
        self.reached_target = False
        self._on_epoch: Callable[[Row], None] = lambda row: None
        self._seconds = time.perf_counter() - started
        self._clock = started

    @property
    def policy(self) -> Any:
        """The policy to save and to score."""
        return self._problem.for_trading(self.learner.policy)

    def fit(
        self,
        trainer_options: Mapping[str, Any],
        on_epoch: Callable[[Row], None] = lambda row: None,
        callbacks: Sequence[pl.Callback] = (),
        checkpoint: Path | None = None,
    ) -> None:
        """Train, from `checkpoint` if given. `on_epoch` gets each epoch's row, from epoch 0.

        `callbacks` run after the epoch's test, which is the place to save a checkpoint.
        """
        self._on_epoch = on_epoch
        self._clock = time.perf_counter()
        options = {**_TRAINER_DEFAULTS, **trainer_options}
        trainer = pl.Trainer(**options, callbacks=[self, *callbacks])
        if checkpoint is None:
            on_epoch({"epoch": 0, **self._progress(), **self.untrained})
        trainer.fit(
            self.learner,
            datamodule=MarketData(self.trials),
            ckpt_path=checkpoint,
            weights_only=True,
        )
        self._check_for_blow_up(trainer.current_epoch)

    def summary(self) -> Row:
        """What the run has cost so far, and where it began."""
        summary = self._progress()
        if "regret" in self.untrained:
            summary["untrained_regret"] = self.untrained["regret"]
        return summary

    def on_train_start(self, trainer: pl.Trainer, pl_module: pl.LightningModule) -> None:
        trainer.should_stop |= self.reached_target

    def on_train_batch_end(self, trainer: pl.Trainer, *args: Any, **kwargs: Any) -> None:
        if self._has_reached:
            self.reached_target = self._has_reached(self.policy)
            trainer.should_stop |= self.reached_target

    def on_train_epoch_end(self, trainer: pl.Trainer, pl_module: pl.LightningModule) -> None:
        epoch = trainer.current_epoch + 1
        scores = self.problem.test(self.learner.policy, epoch)
        now = time.perf_counter()
        self._seconds += now - self._clock
        self._clock = now
        self._on_epoch({"epoch": epoch, **self._progress(), **scores, **self.learner.diagnostics})

    def state_dict(self) -> dict[str, Any]:
        return {
            "seconds": self._seconds,
            "reached_target": self.reached_target,
            "days": self._problem._checksum(),
        }

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        if state_dict.get("days") != self._problem._checksum():
            raise InputError(
                "the days in env.path have changed since this run began: put the file back, "
                "or start again in another folder"
            )
        self._seconds = state_dict["seconds"]
        self.reached_target = state_dict["reached_target"]

    def _check_for_blow_up(self, epoch: int) -> None:
        """The structured actor is stable for any weights, so it can diverge and stay finite."""
        for name, sign in (("regret", 1), ("gain_over_twap", -1)):
            if name in self.untrained:
                began, ended = self.untrained[name], self.problem.test(self.policy, epoch)[name]
                if sign * ended > BLOW_UP * abs(began):
                    raise diverged(f"{name} went from {began:.3g} to {ended:.3g}")

    def _progress(self) -> Row:
        episodes = WARM_UP_EPISODES + self.trials.drawn * self.learner.sampling.episodes
        return {"episodes": episodes, "train_seconds": self._seconds}


def _check_batch(problem: Problem, learner: Learner) -> None:
    steps, episodes = problem.source.market.steps, learner.sampling.episodes
    if steps * episodes > MAX_BATCH_STEPS:
        raise InputError(
            f"algo.paths={learner.sampling.paths} gives {episodes:,} episodes of {steps:,} steps "
            f"in one update, and the limit is {MAX_BATCH_STEPS:,} steps: lower it or env.steps"
        )
