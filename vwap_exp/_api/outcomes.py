"""What `train` and `evaluate` return."""

from collections.abc import Callable
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from vwap_exp.evaluation.problem import Problem, Result


class Evaluation:
    """A policy's score beside the baselines.

    `metrics` is what `metrics.json` holds, and `settings` what `config.yaml` does. `folder` is
    None if nothing was written.
    """

    def __init__(
        self,
        policy: Any,
        metrics: dict[str, Any],
        settings: dict[str, Any],
        folder: Path | None,
        score: Callable[[], "tuple[Problem, Result]"],
    ) -> None:
        self.policy, self.metrics, self.settings, self.folder = policy, metrics, settings, folder
        self._score = score  # A run that was found finished is scored again only if asked.

    @property
    def table(self) -> "pd.DataFrame":
        """A row for the policy and for each baseline."""
        return self._scored[1].table

    @property
    def notes(self) -> list[str]:
        return [note for note in self._scored[1].notes if note]

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The CSV files of a run's folder, by their stems, such as `backtest_days`."""
        return {Path(name).stem: table for name, table in self._scored[1].files.items()}

    def figures(self) -> "dict[str, Figure]":
        """Matplotlib figures by name. Each shows in a notebook, and has `savefig`."""
        from vwap_exp._style import showable
        from vwap_exp.evaluation.problem import _completed

        figures = _completed(self._scored[0])._figures(self.policy)
        return {name: showable(figure) for name, figure in figures.items()}

    def plot(self) -> "Figure":
        """The first of `figures`: the policy beside the optimum, or its backtest."""
        return next(iter(self.figures().values()))

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(float_format="{:.6g}".format), *self._footer])

    def _repr_html_(self) -> str:
        table = self.table.to_html(float_format="{:.6g}".format, border=0, na_rep="")
        return table + "".join(f"<div>{escape(line)}</div>" for line in self._footer)

    @property
    def _footer(self) -> list[str]:
        return self.notes + ([f"Folder: {self.folder}"] if self.folder else [])

    @cached_property
    def _scored(self) -> "tuple[Problem, Result]":
        return self._score()


class Run(Evaluation):
    """A trained policy and its score. `curves` has a row for each epoch, from epoch 0."""

    def __init__(self, *parts: Any, rows: list[dict[str, float]]) -> None:
        super().__init__(*parts)
        self._rows = rows

    @property
    def curves(self) -> "pd.DataFrame":
        import pandas as pd

        curves = pd.DataFrame(self._rows).drop(columns="timestamp", errors="ignore")
        return curves.drop_duplicates("epoch", keep="last").set_index("epoch")

    def figures(self) -> "dict[str, Figure]":
        from vwap_exp._api.learning_figure import learning_figure
        from vwap_exp._style import showable

        return super().figures() | {"learning": showable(learning_figure(self.curves))}
