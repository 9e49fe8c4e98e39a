"""Figures of training: what was measured after each epoch."""

from collections.abc import Mapping, Sequence
from itertools import cycle, product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from vwap_exp import _style as style
from vwap_exp.report._figures.panels import Style, add_legend, grid, group_panels
from vwap_exp.report._runs.groups import Group, algorithm_order
from vwap_exp.report._runs.runs import score_key, seed_of
from vwap_exp.report._runs.statistics import interquartile_means
from vwap_exp.report.text import for_figure

_AXES = {"episodes": "Training episodes", "train_seconds": "Training time (seconds)"}
_REGRET = "Regret (return lost to the optimum)"
_GAIN = "Gain in return over TWAP"
_MOST_POINTS = 100
_DASHES = ("-", (0, (3, 1.2)), (0, (5, 1.2, 1, 1.2)))
_MARKERS = ("", "o", "s", "^", "x", "D", "v", "*")


def headline_figure(markets: Mapping[str, Sequence[Group]]) -> Figure:
    """Regret against episodes, with a panel for each market."""
    titles = [for_figure(name, 44) for name in markets]
    everyone = [group for groups in markets.values() for group in groups]
    alike = all(group.has_regret for group in everyone)
    figure = grid(titles, 2 if len(titles) in (2, 4) else 3, (5, 3.7), sharey=alike)
    for panel, groups in zip(figure.axes, markets.values(), strict=True):
        _draw_regret(panel, groups, "episodes", _variant_styles(everyone))
    _explain_regret(figure, everyone)
    return figure


def regret_figure(groups: Sequence[Group]) -> Figure:
    figure = grid(["", ""], 2, (5, 3.7), sharey=True)
    for panel, key in zip(figure.axes, _AXES, strict=True):
        _draw_regret(panel, groups, key, _variant_styles(groups))
    _explain_regret(figure, groups)
    return figure


def return_figure(groups: Sequence[Group]) -> Figure:
    """The paper's training curves."""
    figure, panels, colours = _seed_panels(groups, "test_return_mean", "Test return", sharey=False)
    key, name, look = "optimal_return", "optimum", style.OPTIMUM
    if not groups[0].has_regret:
        key, name, look = "twap_return", "TWAP", style.TWAP
    for group, panel in panels:
        settled = []
        for run in group.runs:
            band = pd.concat([run.curve(f"test_return_{end}") for end in ("min", "max")], axis=1)
            low, high = band.to_numpy().T
            panel.fill_between(band.index, low, high, color=colours[seed_of(run)], alpha=0.18, lw=0)
            settled += [*low[len(low) // 10 + 1 :], *high[len(high) // 10 + 1 :]]
        level = group.values(key)[0]
        panel.axhline(level, **look)
        if settled and np.isfinite([*settled, level]).all():
            low, high = min(*settled, level), max(*settled, level)
            margin = 0.1 * (high - low) or 1
            panel.set_ylim(low - margin, high + margin)
    add_legend(figure, [*_seed_key(colours), (name, look)])
    return figure


def seed_figure(groups: Sequence[Group], key: str, label: str, scale: str) -> Figure:
    """Any curve, with a panel for each group and a colour for each seed."""
    figure, panels, colours = _seed_panels(groups, key, label, sharey=True)
    panels[0][1].set_yscale(scale)
    add_legend(figure, _seed_key(colours))
    return figure


def algorithm_key(groups: Sequence[Group], **look: object) -> list[tuple[str, Style]]:
    colours = {group.algorithm: group.colour for group in sorted(groups, key=algorithm_order)}
    return [(name, {"color": colour, "linewidth": 2.5, **look}) for name, colour in colours.items()]


def _seed_panels(
    groups: Sequence[Group], key: str, label: str, sharey: bool
) -> tuple[Figure, list[tuple[Group, Axes]], dict[int, str]]:
    seeds = sorted({seed_of(run) for group in groups for run in group.runs})
    colours = dict(zip(seeds, cycle(style.OTHERS)))
    figure, panels = group_panels(groups, "Epoch", label, sharey=sharey)
    for group, panel in panels:
        for run in group.runs:
            curve = run.curve(key)
            width = 1.1 if len(curve) <= _MOST_POINTS else 0.5  # Or one seed would hide the rest.
            panel.plot(curve, color=colours[seed_of(run)], linewidth=width)
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    return figure, panels, colours


def _seed_key(colours: Mapping[int, str]) -> list[tuple[str, Style]]:
    if len(colours) > len(style.OTHERS):
        return [(f"a line for each of {len(colours)} seeds", {"color": "grey"})]
    return [(f"seed {seed}", {"color": each, "linewidth": 2.5}) for seed, each in colours.items()]


def _draw_regret(
    panel: Axes, groups: Sequence[Group], key: str, looks: Mapping[str, Style]
) -> None:
    for group in groups:
        # A seed that reached its target early keeps its last regret.
        regrets = _thinned(_by_seed(group, score_key(group.runs[0])).ffill().dropna())
        if regrets.empty:
            continue
        x = _by_seed(group, key).mean(axis=1).cummax().reindex(regrets.index)
        low, high = regrets.min(axis=1), regrets.max(axis=1)
        panel.fill_between(x, low, high, color=group.colour, alpha=0.13, lw=0)
        middle = interquartile_means(regrets.to_numpy())
        look = looks[group.variant] if len(x) > 1 else {"marker": "o"}
        panel.plot(x, middle, color=group.colour, linewidth=1.7, **look)
    if groups[0].has_regret:
        panel.axhline(twap_regret(groups), **style.TWAP)
        panel.set(xscale="log", yscale="log", xlabel=_AXES[key], ylabel=_REGRET)
    else:
        panel.axhline(0, **style.TWAP)
        panel.set(xscale="log", xlabel=_AXES[key], ylabel=_GAIN)
    panel.xaxis.set_minor_locator(LogLocator(subs=(2, 5)))  # More would overlap, if labelled.


def _thinned(curves: pd.DataFrame) -> pd.DataFrame:
    """Evenly spaced epochs from the first: on a log axis, epoch 0 would add a long false line."""
    trained = curves[curves.index > 0] if len(curves) > 2 else curves
    count = min(len(trained), _MOST_POINTS)
    return trained.iloc[np.linspace(0, len(trained) - 1, count).round().astype(int)]


def _explain_regret(figure: Figure, groups: Sequence[Group]) -> None:
    for panel in figure.axes:
        spec = panel.get_subplotspec()
        if (
            spec
            and not spec.is_first_col()
            and panel.get_shared_y_axes().joined(panel, figure.axes[0])
        ):
            panel.set_ylabel("")
    looks = _variant_styles(groups)
    variants = [(name, {"color": "black", **look}) for name, look in looks.items()]
    add_legend(figure, [*algorithm_key(groups), *variants * (len(looks) > 1), ("TWAP", style.TWAP)])


def twap_regret(groups: Sequence[Group]) -> float:
    """The mean of the runs' own measurements."""
    return float(pd.Series(np.concatenate([each.values("twap_regret") for each in groups])).mean())


def _variant_styles(groups: Sequence[Group]) -> dict[str, Style]:
    variants = dict.fromkeys(group.variant for group in groups)
    return {
        variant: {"linestyle": dashes, "marker": marker, "markevery": 0.15, "markersize": 4.5}
        for variant, (marker, dashes) in zip(variants, cycle(product(_MARKERS, _DASHES)))
    }


def _by_seed(group: Group, key: str) -> pd.DataFrame:
    """Epochs by seeds."""
    return pd.concat([run.curve(key) for run in group.runs], axis=1).sort_index()
