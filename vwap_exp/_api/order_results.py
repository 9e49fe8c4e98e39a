"""What `backtest` and `tca` return, and their files."""

from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from vwap_exp._execution.outcome import Outcome
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write
from vwap_exp.report._orders import words
from vwap_exp.report.text import for_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class OrderResults(Outcome):
    """How some parent orders went, beside how they would have gone in other hands.

    The DataFrames are `orders`, `children`, `details`, `summary`, `differences` and
    `breakdown(by)`. `problems` names each order or fill that was left out.
    """

    def plot(self, id: str | None = None) -> "Figure":
        """An order's price, volume, fills and progress; with no `id`, all orders' spread."""
        from vwap_exp._style import showable
        from vwap_exp.report._orders.picture import order_figure, overview_figure

        if id is None:
            return showable(overview_figure(self))
        found = self.orders["id"] == str(id)
        if not found.any():
            raise InputError(f"no scored order has the id {id!r}: take one from result.orders")
        return showable(order_figure(self, int(found.argmax())))

    def save(self, out: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the command's files into the folder `out`, and return the page's path."""
        from vwap_exp._api.orders import check_folder
        from vwap_exp.report._orders.page import page

        folder = check_folder(out, overwrite)
        texts = {"problems.txt": "".join(f"{line}\n" for line in self.problems)}
        texts |= {"orders.csv": csv_text(self.orders), "details.csv": csv_text(self.details)}
        texts["children.csv"] = "" if "fills" in self._trades else csv_text(self.children)
        texts["index.html"] = page(self)
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            if text:
                with atomic_write(folder / name) as file:
                    file.write(text.encode(errors="backslashreplace"))
        if not self.problems:
            (folder / "problems.txt").unlink(missing_ok=True)
        return folder / "index.html"

    def __repr__(self) -> str:
        return "\n".join(
            each if isinstance(each, str) else f"{each.to_string(index_names=False)}\n"
            for each in self._parts
        )

    def _repr_html_(self) -> str:
        return "".join(
            f"<div>{escape(each)}</div>" if isinstance(each, str) else each.to_html(border=0)
            for each in self._parts
        )

    @property
    def _parts(self) -> list[str | pd.DataFrame]:
        left_out = f"Rows left out of these figures, for their problems: {len(self.problems):,}."
        return [
            f"{words.title(self)}. {words.UNITS}",
            words.summary(self),
            words.intervals(self),
            words.differences(self),
            *self.assumptions,
            *self.warnings,
            *[left_out] * bool(self.problems),
        ]


def csv_text(table: pd.DataFrame) -> str:
    """No id or symbol is left to pass for a formula."""
    guarded = {
        name: table[name].map({text: for_csv(text) for text in table[name].unique()})
        for name in ("id", "symbol")
        if name in table
    }
    return table.assign(**guarded).to_csv(
        index=False, float_format="%.15g", date_format="%Y-%m-%d %H:%M:%S", lineterminator="\n"
    )
