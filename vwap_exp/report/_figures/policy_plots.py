"""Figures of a simulated market, and of what policies do in it."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from vwap_exp import _style as style
from vwap_exp.market.parameters import Array
from vwap_exp.market.rollout import play
from vwap_exp.report._figures.panels import Style, add_legend, grid, group_panels
from vwap_exp.report._runs.behaviour import Behaviour, Replay
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._runs.simulated_tables import best_run

SAMPLES = 10
_BINS = 40
_SEED: Style = {"linewidth": 1.3, "alpha": 0.8}


def paths_figure(replay: Replay) -> Figure:
    market = replay.market
    seller, policy = next(iter(replay.references.items()))
    states = play(market, replay.paths, policy).states
    seller = "the optimum" if replay.optimum else seller
    figure = grid(["Market volume", f"Price, while {seller} sells"], 2, (5, 2.8))
    series = {"Shares per unit of time": states.volume, "Price": states.price}
    for panel, (label, values) in zip(figure.axes, series.items(), strict=True):
        panel.set_prop_cycle(color=style.OTHERS)
        panel.plot(market.times, values[:, :SAMPLES], linewidth=1)
        panel.set(xlabel="Time", ylabel=label)
    return figure


def speed_figure(groups: Sequence[Group], replay: Replay) -> Figure:
    return _speeds(groups, replay, "Mean selling speed", lambda each: each.speed)


def one_path_figure(groups: Sequence[Group], replay: Replay) -> Figure:
    """Means hide how a policy answers a signal, a spread or a cap."""
    return _speeds(groups, replay, "Selling speed", lambda each: each.example)


def _speeds(
    groups: Sequence[Group], replay: Replay, label: str, speeds: Callable[[Behaviour], Array]
) -> Figure:
    figure, panels = group_panels(groups, "Time", label)
    market = replay.market
    for group, panel in panels:
        for each in replay.behaviours(group):
            panel.plot(market.times[:-1], speeds(each), color=group.colour, **_SEED)
        if replay.optimum:
            panel.plot(market.times[:-1], speeds(replay.optimum), **style.OPTIMUM)
        panel.axhline(market.inventory / market.horizon, **style.TWAP)
    optimum = [("optimum", style.OPTIMUM)] if replay.optimum else []
    add_legend(figure, [("a seed", {"color": "grey", **_SEED}), *optimum, ("TWAP", style.TWAP)])
    return figure


def spread_figure(groups: Sequence[Group], replay: Replay) -> Figure:
    figure, panels = group_panels(groups, "Time", "Policy sd", sharey=True)
    for group, panel in panels:
        stds = [each.std for each in replay.behaviours(group)]
        if not np.any(stds):
            _say(panel, "deterministic" if stds else "no saved policy")
            panel.set_xlim(0, replay.market.horizon)
            continue
        panel.plot(replay.market.times[:-1], np.transpose(stds), color=group.colour, **_SEED)
        panel.axhline(replay.optimal_std(group), **style.OPTIMUM)
        panel.set_yscale("log")
    add_legend(figure, [("a seed", {"color": "grey", **_SEED}), ("optimum", style.OPTIMUM)])
    return figure


def density_figure(groups: Sequence[Group], replay: Replay) -> Figure:
    """The paper's heat maps."""
    figure, panels = group_panels(groups, "Time", "Selling speed")
    times, optimum = replay.market.times, replay.optimum.speed if replay.optimum else None
    for group, panel in panels:
        speeds = replay.sampled_speeds(best_run(group))
        if speeds is None or not np.isfinite(speeds).all():
            _say(panel, "no saved policy" if speeds is None else "the policy diverges")
            continue
        density, low, high = _density(speeds, optimum)
        shades = LinearSegmentedColormap.from_list("", ["white", group.colour, "#111111"])
        place: Style = {"extent": (0, times[-1], low, high), "origin": "lower", "aspect": "auto"}
        panel.imshow(density, shades, interpolation="none", vmin=0, vmax=1.25, **place)
        if optimum is not None:
            panel.plot(times[:-1], optimum, **style.OPTIMUM)
    key = [
        ("rare", {"color": "#dddddd", "linewidth": 9}),
        ("likeliest at that time", {"color": "#555555", "linewidth": 9}),
    ]
    add_legend(figure, key if optimum is None else [*key, ("the optimum's mean", style.OPTIMUM)])
    return figure


def _density(speeds: Array, optimum: Array | None) -> tuple[Array, float, float]:
    """Each step's histogram over its own peak, as [bins, steps], and the range of the bins."""
    low, high = np.quantile(speeds, [0.005, 0.995])
    if optimum is not None:
        low, high = min(low, optimum.min()), max(high, optimum.max())
    margin = 0.1 * (high - low) or 1
    edges = np.linspace(low - margin, high + margin, _BINS + 1)
    counts = np.transpose([np.histogram(step, edges)[0] for step in speeds])
    return counts / np.maximum(counts.max(0), 1), edges[0], edges[-1]


def _say(panel: Axes, text: str) -> None:
    panel.text(0.5, 0.5, text, color="#555555", ha="center", transform=panel.transAxes)
