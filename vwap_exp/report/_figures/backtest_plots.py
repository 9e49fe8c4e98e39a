"""Figures of groups that were backtested on recorded days."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vwap_exp import _style as style
from vwap_exp.report._figures.panels import (
    SEED_KEY,
    Style,
    add_legend,
    draw_seeds,
    grid,
    row_label,
    row_panels,
)
from vwap_exp.report._runs.groups import Group
from vwap_exp.report.text import for_figure

MEASURES = {
    "gap": "Schedule gap (%)",
    "slippage_rmse_bp": "Slippage RMSE (bp)",
    "slippage_mean_bp": "Mean slippage (bp)",
}
_RIVALS = {"twap": "TWAP", "pov": "POV"}
_GREY = "#777777"
_VOLUME = "#d9d9d9"
_RATIO = "Over the static curve's"


class _Line(NamedTuple):
    name: str
    colour: str
    table: pd.DataFrame


def rivals_of(group: Group) -> dict[str, str]:
    """The baselines' keys and names, best first."""
    metrics = group.runs[0].metrics
    keys = [key.removeprefix("fill_rate_") for key in metrics if key.startswith("fill_rate_")]
    ranked = sorted(set(keys) - {"learned"}, key=lambda key: (metrics.get(f"gap_{key}", 0), key))
    return {key: _RIVALS.get(key, key.replace("_", " ")) for key in ranked}


def scores_figure(groups: Sequence[Group]) -> Figure:
    rivals = rivals_of(groups[0])
    figure = row_panels([*map(row_label, groups), *rivals.values()], list(MEASURES.values()))
    for panel, measure in zip(figure.axes, MEASURES, strict=True):
        draw_seeds(panel, groups, f"{measure}_learned")
        values = [groups[0].values(f"{measure}_{key}")[0] for key in rivals]
        panel.plot(values, len(groups) + np.arange(len(rivals)), "s", color=_GREY)
        panel.axvline(groups[0].values(f"{measure}_static_curve")[0], **style.OPTIMUM)
    add_legend(figure, [*SEED_KEY, ("static curve", style.OPTIMUM)])
    return figure


def days_figure(days: Mapping[Group, pd.DataFrame]) -> Figure:
    """`days` has each group's backtest_days.csv."""
    first = next(iter(days))
    rows = [(row_label(each), each.colour, _of(table, "learned")) for each, table in days.items()]
    rows += [(name, _GREY, _of(days[first], key)) for key, name in rivals_of(first).items()]
    figure = row_panels([row[0] for row in rows], ["A day's slippage (bp)", "A day's gap (%)"])
    for panel, column in zip(figure.axes, ("slippage_bp", "gap"), strict=True):
        for place, (_, colour, table) in enumerate(rows):
            low, lower, middle, upper, high = table[column].quantile([0.05, 0.25, 0.5, 0.75, 0.95])
            panel.plot([low, high], [place, place], color=colour)
            panel.barh(place, upper - lower, 0.55, lower, color=colour)
            panel.plot(middle, place, "|", color="black", markersize=13)
    key: list[tuple[str, Style]] = [
        ("median", {"color": "black", "marker": "|", "markersize": 13, "linestyle": ""}),
        ("half of the days", {"color": _GREY, "linewidth": 9, "solid_capstyle": "butt"}),
        ("nine days in ten", {"color": _GREY}),
    ]
    add_legend(figure, key)
    return figure


def examples_figure(bars: Mapping[Group, pd.DataFrame]) -> Figure:
    """The first, the middle and the last test day. `bars` has each group's backtest.csv."""
    first = next(iter(bars.values()))
    lines: list[tuple[str, Style, pd.DataFrame]] = [
        (each.algorithm, {"color": each.colour, "linewidth": 1.5}, _of(table, "learned"))
        for each, table in bars.items()
    ]
    lines.append(("static curve", style.OPTIMUM, _of(first, "static_curve")))
    market = _of(first, "learned")
    dates = market["date"].unique()
    chosen = list(dict.fromkeys(dates[[0, len(dates) // 2, -1]]))
    figure = grid([*map(for_figure, chosen), *[""] * len(chosen)], len(chosen), (4, 2.6))
    for date, top, bottom in zip(chosen, figure.axes, figure.axes[len(chosen) :], strict=False):
        day = market[market["date"] == date]
        volume = _percentages(day["market_volume"])
        top.fill_between(range(len(day)), volume, step="mid", color=_VOLUME, linewidth=0)
        bottom.axhline(0, color=_VOLUME, linewidth=3)
        for _, look, table in lines:
            traded = _percentages(table.loc[table["date"] == date, "quantity"])
            top.plot(traded, **look)
            bottom.plot(np.cumsum(traded - volume), **look)
        for panel in (top, bottom):
            _mark_clock(panel, day["time"])
        bottom.set_xlabel("Time")
    figure.axes[0].set_ylabel("Share of the day's total (%)")
    figure.axes[len(chosen)].set_ylabel("Lead over the market (%)")
    volume_key = ("market volume", {"color": _VOLUME, "linewidth": 9})
    add_legend(figure, [volume_key, *((name, look) for name, look, _ in lines)])
    return figure


def _symbols_figure(lines: Sequence[_Line]) -> Figure:
    """Each line's table has the ratios of every symbol."""
    figure = grid(["Schedule gap", "Slippage RMSE"], 2, (4.5, 3))
    for panel, column in zip(figure.axes, ("gap", "slippage_rmse_bp"), strict=True):
        for line in lines:
            panel.ecdf(line.table[column], color=line.colour)
        panel.axvline(1, **style.OPTIMUM)
        panel.set(xlabel=_RATIO, ylabel="Share of symbols at or below")
    add_legend(figure, _key(lines))
    return figure


def _months_figure(lines: Sequence[_Line], months: pd.DataFrame, banded: str) -> Figure:
    """`months` has a row for each line and month. One line shows its interval."""
    figure = grid(["Schedule gap"], 1, (9, 3))
    (panel,) = figure.axes
    for line in lines:
        rows = months[months["Policy"] == line.name]
        places = range(len(rows))
        panel.plot(places, rows["Gap ratio"], "o-", color=line.colour, markersize=4)
        if line.name == banded:
            band = rows["95% low"], rows["95% high"]
            panel.fill_between(places, *band, color=line.colour, alpha=0.15, linewidth=0)
    names = months["Month"].unique()
    step = 1 + len(names) // 10
    panel.set_xticks(range(0, len(names), step), names[::step])
    panel.axhline(1, **style.OPTIMUM)
    panel.set_ylabel(_RATIO)
    add_legend(figure, _key(lines))
    return figure


def _of(table: pd.DataFrame, policy: str) -> pd.DataFrame:
    return table[table["policy"] == policy].reset_index(drop=True)


def _key(lines: Sequence[_Line]) -> list[tuple[str, Style]]:
    return [
        *((each.name, {"color": each.colour}) for each in lines),
        ("static curve", style.OPTIMUM),
    ]


def _percentages(values: pd.Series) -> np.ndarray:
    return 100 * values.to_numpy(float) / (values.sum() or 1)


def _mark_clock(panel: Axes, times: pd.Series) -> None:
    ticks = np.unique(np.linspace(0, len(times) - 1, 4).astype(int))
    panel.set_xticks(ticks, pd.DatetimeIndex(times.iloc[ticks]).strftime("%H:%M"))
