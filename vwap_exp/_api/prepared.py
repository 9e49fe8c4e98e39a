"""A run that is ready to fit. Importing this loads Lightning."""

from collections.abc import Callable
from typing import Any, Self

from vwap_exp._api.lightning import check_trainer, trainer_options, working
from vwap_exp._api.outcomes import Run
from vwap_exp._api.progress import progress
from vwap_exp._api.saved_policy import SavedPolicy, portable
from vwap_exp._config.settings import build
from vwap_exp.evaluation.problem import Problem, Result, _completed
from vwap_exp.tracking.checkpoints import Checkpointer
from vwap_exp.training.loop import Row, Training


class PreparedRun:
    """Everything that a setting can make fail has been built."""

    def __init__(self, problem: Problem, settings: dict[str, Any]) -> None:
        self.problem, self.settings = problem, settings
        self.rows: list[Row] = []
        self._further: dict[str, Any] = {}  # the policies of the further problems
        self._further_costs: list[Row] = []
        with working(settings["threads"]):
            learner, network = (build(group, settings[group]) for group in ("algo", "network"))
            check_trainer(settings)
            seed, target = settings["seed"], settings["target_regret"]
            self.training = Training(problem, learner, network, seed=seed, target_regret=target)

    @property
    def policy(self) -> Any:
        return _completed(self.problem)._joined(self.training.policy, self._further)

    def summary(self) -> Row:
        """What the run has cost, with its further problems."""
        own, further = self.training.summary(), self._further_costs
        return {key: value + sum(each[key] for each in further) for key, value in own.items()}

    def fit(
        self,
        name: str | None = None,
        on_epoch: Callable[[Row], None] = lambda row: None,
        checkpoints: Callable[[str], Checkpointer] | None = None,
        stage: str = "",
    ) -> Self:
        """A run with a `name` may tell of its progress in lines. Any run may show a bar.

        It goes on to the problem's further ones. `checkpoints` gives each `stage` its own file.
        """
        label = f"{name}, {stage}" if name and stage else name
        self._fit(label, on_epoch, checkpoints(stage) if checkpoints else None)
        self._further, self._further_costs = {}, []
        with working(self.settings["threads"]):
            for part, problem in _completed(self.problem)._further(self.training.policy).items():
                run = PreparedRun(problem, self.settings)
                run.fit(name, checkpoints=checkpoints, stage=f"{stage} {part}".strip())
                self._further[part] = run.policy
                self._further_costs.append(run.summary())
        return self

    def _fit(
        self, name: str | None, on_epoch: Callable[[Row], None], keeper: Checkpointer | None
    ) -> None:
        callbacks, checkpoint = ([keeper], keeper._latest) if keeper else ([], None)
        options = self.settings["trainer"]
        shown = progress(name, options["max_epochs"], options["enable_progress_bar"])
        with working(self.settings["threads"]), shown as show:

            def each_epoch(row: Row) -> None:
                self.rows.append(row)
                on_epoch(row)
                show(row)

            self.training.fit(trainer_options(self.settings), each_epoch, callbacks, checkpoint)

    def score(self) -> tuple[SavedPolicy, Result]:
        with working(self.settings["threads"]):
            saved = SavedPolicy(self.policy, portable(self.settings, self.problem))
            return saved, self.problem.score(saved.policy)

    def run(self) -> Run:
        """The result of a run that is kept nowhere."""
        saved, result = self.score()
        metrics, scored = self.summary() | result.metrics, (self.problem, result)
        return Run(
            saved.remembering(), metrics, self.settings, None, lambda: scored, rows=self.rows
        )
