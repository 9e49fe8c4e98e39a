"""Layouts that several figures share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vwap_exp.market.parameters import Array
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._runs.statistics import interquartile_mean, interval
from vwap_exp.report.text import for_figure

Style = Mapping[str, Any]  # matplotlib's keywords for a line

_MOST_COLUMNS = 6


def grid(titles: Sequence[str], columns: int, size: tuple[float, float], **shared: bool) -> Figure:
    """A panel of `size` inches for each title."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    inches = (max(size[0] * columns + 0.5, 6.5), size[1] * rows + 0.8)
    figure = Figure(figsize=inches, layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False, **shared).ravel()  # type: ignore[call-overload]
    for panel, title in zip(panels, titles, strict=False):
        panel.set_title(title)
    for spare in panels[len(titles) :]:
        spare.remove()
    return figure


def group_panels(
    groups: Sequence[Group], xlabel: str, ylabel: str, *, sharey: bool = False
) -> tuple[Figure, list[tuple[Group, Axes]]]:
    """A panel for each group. A full sweep gets a column for each algorithm."""
    algorithms = len({group.algo for group in groups})
    columns = math.ceil(algorithms / math.ceil(algorithms / _MOST_COLUMNS)) if algorithms > 2 else 4
    titles = [
        f"{for_figure(each.algorithm, 28)}\n{for_figure(each.variant, 28)}" for each in groups
    ]
    figure = grid(titles, columns, (2.6, 2.6), sharey=sharey)
    for index, panel in enumerate(figure.axes):
        panel.set_xlabel(xlabel if index + columns >= len(groups) else "")
        panel.set_ylabel(ylabel if index % columns == 0 else "")
    return figure, list(zip(groups, figure.axes, strict=True))


def row_panels(labels: Sequence[str], xlabels: Sequence[str]) -> Figure:
    """Panels side by side, which share a labelled row at each of y = 0, 1, ..."""
    size = (0.08 * max(map(len, labels)) + 3 + 2.4 * len(xlabels), 1.5 + 0.3 * len(labels))
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(1, len(xlabels), sharey=True, squeeze=False)[0]
    for panel, xlabel in zip(panels, xlabels, strict=True):
        panel.set(xlabel=xlabel, ylim=(len(labels) - 0.4, -0.6))
        panel.set_yticks(range(len(labels)), labels)
    return figure


def row_label(group: Group) -> str:
    return f"{for_figure(group.algorithm)}, {for_figure(group.variant)}"


def draw_seeds(panel: Axes, groups: Sequence[Group], metric: str) -> None:
    """In each group's row: a dot for each seed, their interquartile mean and its interval."""
    for row, group in enumerate(groups):
        draw_row(panel, row, group.values(metric), group.colour)


def draw_row(panel: Axes, row: int, values: Array, colour: str) -> None:
    panel.plot(interval(values), [row, row], color=colour, linewidth=9, alpha=0.3,
               solid_capstyle="butt")  # fmt: skip
    panel.plot(values, np.full(len(values), row), "o", color=colour, markersize=4.5)
    panel.plot(interquartile_mean(values), row, "|", color="black", markersize=13)


SEED_KEY: list[tuple[str, Style]] = [
    ("a seed", {"color": "grey", "marker": "o", "markersize": 4.5, "linestyle": ""}),
    ("interquartile mean", {"color": "black", "marker": "|", "markersize": 13, "linestyle": ""}),
    ("95% interval", {"color": "grey", "linewidth": 9, "alpha": 0.3, "solid_capstyle": "butt"}),
]


def add_legend(figure: Figure, entries: Iterable[tuple[str, Style]]) -> None:
    """One legend under the panels, in as many columns as fit."""
    names, styles = zip(*entries, strict=True)
    labels = [for_figure(name) for name in names]
    inches = [0.75 + 0.078 * len(label) for label in labels]
    width = figure.get_figwidth()
    fitting = len(labels) if sum(inches) < width else max(1, int(width / max(inches)))
    rows = math.ceil(len(labels) / fitting)
    figure.set_figheight(figure.get_figheight() + 0.22 * (rows - 1))
    figure.legend(
        [Line2D([], [], **style) for style in styles],
        labels,
        loc="outside lower center",
        ncols=math.ceil(len(labels) / rows),
        frameon=False,
        handlelength=2.6,
        columnspacing=1.4,
    )
