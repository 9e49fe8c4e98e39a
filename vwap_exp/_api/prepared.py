"""A run that is ready to fit. Importing this loads Lightning."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

import pytorch_lightning as pl

from vwap_exp._api.lightning import check_trainer, trainer_options, working
from vwap_exp._api.outcomes import Run
from vwap_exp._api.progress import progress
from vwap_exp._api.saved_policy import SavedPolicy, portable
from vwap_exp._config.settings import build
from vwap_exp.evaluation.problem import Problem, Result
from vwap_exp.training.loop import Row, Training


class PreparedRun:
    """Everything that a setting can make fail has been built."""

    def __init__(self, problem: Problem, settings: dict[str, Any]) -> None:
        self.problem, self.settings = problem, settings
        self.rows: list[Row] = []
        with working(settings["threads"]):
            learner, network = (build(group, settings[group]) for group in ("algo", "network"))
            check_trainer(settings)
            seed, target = settings["seed"], settings["target_regret"]
            self.training = Training(problem, learner, network, seed=seed, target_regret=target)

    @property
    def policy(self) -> Any:
        return self.training.policy

    def fit(
        self,
        name: str | None = None,
        on_epoch: Callable[[Row], None] = lambda row: None,
        callbacks: Sequence[pl.Callback] = (),
        checkpoint: Path | None = None,
    ) -> Self:
        """A run with a `name` may tell of its progress in lines. Any run may show a bar."""
        options = self.settings["trainer"]
        shown = progress(name, options["max_epochs"], options["enable_progress_bar"])
        with working(self.settings["threads"]), shown as show:

            def each_epoch(row: Row) -> None:
                self.rows.append(row)
                on_epoch(row)
                show(row)

            self.training.fit(trainer_options(self.settings), each_epoch, callbacks, checkpoint)
        return self

    def score(self) -> tuple[SavedPolicy, Result]:
        with working(self.settings["threads"]):
            saved = SavedPolicy(self.policy, portable(self.settings, self.problem))
            return saved, self.problem.score(saved.policy)

    def run(self) -> Run:
        """The result of a run that is kept nowhere."""
        saved, result = self.score()
        metrics, scored = self.training.summary() | result.metrics, (self.problem, result)
        return Run(
            saved.remembering(), metrics, self.settings, None, lambda: scored, rows=self.rows
        )
