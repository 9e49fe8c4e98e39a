"""The parts of a report: tables, figures, and the sections that hold them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from vwap_exp.report._runs.runs import Run
from vwap_exp.report.text import for_csv, for_latex, for_markdown, shown


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    caption: str
    frame: pd.DataFrame

    @property
    def header(self) -> list[str]:
        return [shown(name) for name in self.frame.columns]

    @property
    def rows(self) -> list[list[str]]:
        return [[shown(value) for value in row] for row in self.frame.itertuples(index=False)]

    @property
    def numeric(self) -> list[bool]:
        return [is_numeric_dtype(dtype) for dtype in self.frame.dtypes]

    def csv(self) -> str:
        """Numbers keep all their digits. The byte-order mark tells Excel that this is UTF-8."""
        frame = self.frame.map(for_csv).rename(columns=for_csv)
        return "\ufeff" + frame.to_csv(index=False, lineterminator="\n")

    def markdown(self) -> str:
        header, *rows = self._cells(for_markdown)
        rule = ["---:" if numeric else "---" for numeric in self.numeric]
        return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])

    def latex(self) -> str:
        """A `tabular` that needs no package."""
        header, *rows = self._cells(for_latex)
        rules: Any = [
            {"selector": f"{at}rule", "props": ":hline;"} for at in ("top", "mid", "bottom")
        ]
        style = pd.DataFrame(rows, columns=header).style.hide().set_table_styles(rules)
        columns = "".join("r" if numeric else "l" for numeric in self.numeric)
        return str(style.to_latex(column_format=columns))

    def _cells(self, escape: Callable[[str], str]) -> list[list[str]]:
        return [[escape(cell) for cell in row] for row in [self.header, *self.rows]]


@dataclass(frozen=True)
class Picture:
    name: str  # of its files
    title: str
    caption: str
    draw: Callable[[], Figure]  # called as it is written, so that one figure at a time is in memory


@dataclass
class Section:
    title: str
    exhibits: list[Table | Picture]
    notes: list[str] = field(default_factory=list)
    lost: list[tuple[Run, str]] = field(default_factory=list)  # artefacts that it had to do without
    prefix: str = ""  # of its exhibits' file names
