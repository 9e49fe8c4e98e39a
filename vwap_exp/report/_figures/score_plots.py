"""Figures of final scores."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from vwap_exp import _style as style
from vwap_exp.report._figures.curves import algorithm_key, twap_regret
from vwap_exp.report._figures.panels import (
    SEED_KEY,
    add_legend,
    draw_row,
    draw_seeds,
    grid,
    row_label,
    row_panels,
)
from vwap_exp.report._runs.groups import Group, algorithm_order, differing, split
from vwap_exp.report._runs.runs import score_key
from vwap_exp.report._runs.simulated_tables import cost_titles
from vwap_exp.report._runs.statistics import interquartile_mean
from vwap_exp.report.text import for_figure

_MOST_KEYS = 6
_WIDE = 20  # Values that span this ratio get a log scale.


def seeds_figure(groups: Sequence[Group]) -> Figure:
    has_regret = groups[0].has_regret
    label = "Final regret" if has_regret else "Final gain over TWAP"
    figure = row_panels([row_label(group) for group in groups], [label])
    panel = figure.axes[0]
    draw_seeds(panel, groups, score_key(groups[0].runs[0]))
    panel.axvline(twap_regret(groups) if has_regret else 0, **style.TWAP)
    panel.set_xscale("log" if has_regret else "linear")
    add_legend(figure, [*SEED_KEY, ("TWAP", style.TWAP)])
    return figure


def closed_figure(markets: Mapping[str, Sequence[Group]]) -> Figure:
    """The share of TWAP's regret that is closed. Each further 9 is one step to the right."""
    everyone = sorted((each for groups in markets.values() for each in groups), key=algorithm_order)
    labels = list(dict.fromkeys(map(row_label, everyone)))
    titles = [for_figure(name, 30) for name in markets]
    figure = grid(titles, 4, (3.6, 0.8 + 0.26 * len(labels)), sharex=True, sharey=True)
    figure.set_figwidth(figure.get_figwidth() + 0.07 * max(map(len, labels)))
    for panel, groups in zip(figure.axes, markets.values(), strict=True):
        for group in groups:
            draw_row(panel, labels.index(row_label(group)), group.shares_left, group.colour)
        panel.axvline(1, **style.TWAP)
        panel.set(xscale="log", ylim=(len(labels) - 0.4, -0.6), xlabel="TWAP's regret closed (%)")
        panel.set_yticks(range(len(labels)), labels)
        panel.xaxis.set_major_locator(LogLocator(numticks=7))
        panel.xaxis.set_major_formatter(lambda left, _: f"{100 * (1 - left):.10g}")
        panel.xaxis.set_minor_locator(NullLocator())
        panel.tick_params(labelbottom=True)
    figure.axes[0].invert_xaxis()
    add_legend(figure, [*SEED_KEY, ("TWAP", style.TWAP)])
    return figure


def costs_figure(groups: Sequence[Group], references: Mapping[str, Mapping[str, float]]) -> Figure:
    """`references` has the costs of the optimum, if there is one, and of TWAP."""
    titles = cost_titles(references)
    figure = row_panels([*map(row_label, groups), *references], list(titles.values()))
    colours = [group.colour for group in groups]
    colours += ["#999999" if name == "TWAP" else style.OPTIMUM["color"] for name in references]
    for panel, key in zip(figure.axes, titles, strict=True):
        costs = [group.values(key).mean() for group in groups]
        bars = panel.barh(
            range(len(colours)), costs + [each[key] for each in references.values()], color=colours
        )
        panel.bar_label(bars, fmt="{:.3g}", padding=3, fontsize="small")
        panel.margins(x=0.2)
    return figure


def swept_numbers(groups: Sequence[Group]) -> list[str]:
    """The settings that take three numbers or more under one algorithm, preset and env."""
    counts: dict[str, int] = {}
    for rivals in split(
        groups, lambda group: (group.algo, group.preset, group.runs[0].tags["env"])
    ):
        for key in differing([group.settings for group in rivals]):
            numbers = {value for group in rivals if math.isfinite(value := _number(group, key))}
            counts[key] = max(counts.get(key, 0), len(numbers))
    swept = [key for key in counts if counts[key] >= 3]
    return sorted(swept, key=lambda key: -counts[key])[:_MOST_KEYS]


def sweep_figure(groups: Sequence[Group], keys: Sequence[str], label: str) -> Figure:
    """Every group's score against each of `keys`."""
    figure = grid([""] * len(keys), 3, (4, 3.2), sharey=True)
    scores = np.array([interquartile_mean(group.scores) for group in groups])
    for index, (panel, key) in enumerate(zip(figure.axes, keys, strict=True)):
        values = np.array([_number(group, key) for group in groups])
        panel.scatter(values, scores, 22, [group.colour for group in groups], alpha=0.8, lw=0)
        panel.set(xlabel=for_figure(key, 40), ylabel="" if index % 3 else label)
        panel.set(xscale=_scale(values), yscale=_scale(scores))
    add_legend(figure, algorithm_key(groups, marker="o", linestyle=""))
    return figure


def _scale(values: np.ndarray) -> str:
    return "log" if 0 < _WIDE * np.nanmin(values) <= np.nanmax(values) else "linear"


def _number(group: Group, key: str) -> float:
    try:
        return float(group.settings[key])
    except (KeyError, ValueError):
        return math.nan
