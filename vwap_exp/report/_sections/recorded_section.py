"""The part of the report for a file of recorded bars."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vwap_exp.report._figures import backtest_plots as plots
from vwap_exp.report._figures.curves import seed_figure
from vwap_exp.report._runs.groups import Group, leaders
from vwap_exp.report._runs.statistics import interquartile_mean, interval
from vwap_exp.report._sections.exhibits import Picture, Section, Table
from vwap_exp.report._sections.gains import gain_exhibits

_DAYS, _BARS = "backtest_days.csv", "backtest.csv"
_COLUMNS = {
    _DAYS: ["policy", "date", "slippage_bp", "gap", "fill_rate"],
    _BARS: ["policy", "time", "market_volume", "quantity"],
}
_TABLE = plots.MEASURES | {"slippage_worst_bp": "Worst day (bp)", "fill_rate": "Fill rate"}
_MEANING = (
    "The gap is the root mean square distance between the order's and the market's cumulative"
    " shares of the day. Slippage is against the day's VWAP, and positive is a cost. With many"
    " symbols, a figure is their mean."
)


def recorded_section(groups: Sequence[Group], drawn: Sequence[Group]) -> Section:
    """Tables of all the `groups`, and figures of those that are `drawn`."""
    section = Section(groups[0].market, _scores(groups, drawn))
    if days := _backtests(drawn, _DAYS, section):
        caption = "How the test days differ, for each group's first seed."
        draw = partial(plots.days_figure, days)
        section.exhibits.append(Picture("days", "Day by day", caption, draw))
        section.exhibits += gain_exhibits(days)
    if bars := _backtests(leaders(drawn), _BARS, section):
        caption = (
            "The first, the middle and the last test day, for the first seed of each algorithm's"
            " best group. Below: how far the cumulative fills run ahead of the market's volume."
        )
        if "symbol" in (first := next(iter(bars.values()))):
            caption += f" The symbol is {first['symbol'].iloc[0]}."
        draw = partial(plots.examples_figure, {each: _dated(bars[each]) for each in bars})
        section.exhibits.append(Picture("example-days", "Example days", caption, draw))
    caption = "The schedule gap on the validation days, after each epoch."
    draw = partial(seed_figure, drawn, "validation_gap", "Validation gap (%)", "linear")
    section.exhibits.append(Picture("training-curves", "Training curves", caption, draw))
    return section


def backtests_table(groups: Sequence[Group]) -> Table:
    caption = (
        f"{_MEANING} Figures are interquartile means of the seeds, on the test days. The interval"
        " is a bootstrap over seeds, so it leaves out the luck of these particular days."
    )
    return Table("backtests", "Every backtest", caption, pd.DataFrame(map(_summary_row, groups)))


def _summary_row(group: Group) -> dict[str, object]:
    def middle(metric: str) -> float:
        return interquartile_mean(group.values(metric))

    low, high = interval(group.scores)
    return {
        "Market": group.market,
        **group.names,
        "Seeds": len(group.runs),
        "Schedule gap (%)": middle("gap_learned"),
        "95% low": low,
        "95% high": high,
        "Static curve's gap": middle("gap_static_curve"),
        "Regression's gap": middle("gap_regression"),
        "Beat the curve": int(np.sum(group.scores < group.values("gap_static_curve"))),
        "Slippage RMSE (bp)": middle("slippage_rmse_bp_learned"),
        "Static curve's RMSE": middle("slippage_rmse_bp_static_curve"),
    }


def _scores(groups: Sequence[Group], drawn: Sequence[Group]) -> list[Table | Picture]:
    def row(names: Mapping[str, str], group: Group, policy: str) -> dict[str, object]:
        values = {title: group.values(f"{key}_{policy}") for key, title in _TABLE.items()}
        return {**names, **{title: interquartile_mean(each) for title, each in values.items()}}

    rows = [row(group.names, group, "learned") for group in groups] + [
        row({"Algorithm": name, "Settings": ""}, groups[0], key)
        for key, name in plots.rivals_of(groups[0]).items()
    ]
    caption = "On the test days: interquartile means of the seeds."
    return [
        Picture("slippage", "Slippage by policy", _MEANING, partial(plots.scores_figure, drawn)),
        Table("slippage", "The backtest", caption, pd.DataFrame(rows)),
    ]


def _backtests(groups: Sequence[Group], name: str, section: Section) -> dict[Group, pd.DataFrame]:
    """The file of each group's first seed that has it whole. The section notes the others."""
    tables = {}
    for group in groups:
        for run in group.runs:
            try:
                table = _read(run.file(name) or "", name)
            except (OSError, ValueError):
                table = pd.DataFrame()
            if _is_whole(table):
                tables[group] = table
                break
            section.lost.append((run, name))
    return tables


def _read(path: Path | str, name: str) -> pd.DataFrame:
    """Of a panel's bars, only the first symbol's are kept: there can be millions."""
    wanted = {*_COLUMNS[name], "symbol", "fold"}.__contains__
    # A symbol such as NA or 0700 is text.
    blank = {column: [""] for column in _COLUMNS[name]}
    options: dict[str, Any] = {
        "dtype": {"symbol": str},
        "keep_default_na": False,
        "na_values": blank,
    }
    parts: list[pd.DataFrame] = []
    with pd.read_csv(path, usecols=wanted, chunksize=500_000, **options) as chunks:
        for chunk in chunks:
            first = (parts[0] if parts else chunk).get("symbol") if name == _BARS else None
            parts.append(chunk if first is None else chunk[chunk["symbol"].isin(first[:1])])
    table = pd.concat(parts, ignore_index=True)
    return table if set(_COLUMNS[name]) <= set(table) else pd.DataFrame()


def _is_whole(table: pd.DataFrame) -> bool:
    """Every policy has the same rows, and the two that are drawn are there."""
    if table.empty or table.isna().any(axis=None):
        return False
    rows = table["policy"].value_counts()
    return {"learned", "static_curve"} <= set(rows.index) and rows.min() == rows.max()


def _dated(bars: pd.DataFrame) -> pd.DataFrame:
    """Add the date on which each bar's trading day ends: a night session starts a date earlier."""
    times = pd.to_datetime(bars["time"], format="ISO8601")
    clock = times.dt.time
    day = (clock == clock.iloc[0]).cumsum()
    ends = times.groupby(day).transform("last") - pd.Timedelta("1s")  # Midnight closes a date.
    return bars.assign(time=times, date=ends.dt.strftime("%Y-%m-%d"))
