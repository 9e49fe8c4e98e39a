"""Where the gains over the static curve lie: by symbol, by fold and by month."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from vwap_exp.evaluation.statistics import _against, _by_symbol, _symbol_ratios
from vwap_exp.report._figures import backtest_plots as plots
from vwap_exp.report._figures.panels import row_label
from vwap_exp.report._runs.groups import Group, best_groups
from vwap_exp.report._sections.exhibits import Picture, Table

_RIVALS = {"regression": "#555555", "log_normal": "#aaaaaa"}
_WORST_SYMBOLS = 15
_RATIOS = (
    "Ratios are to each symbol's static curve, and then averaged over symbols, for each group's"
    " first seed. Intervals resample blocks of dates, each with all its symbols."
)


def gain_exhibits(days: Mapping[Group, pd.DataFrame]) -> Iterator[Table | Picture]:
    """`days` has each group's backtest_days.csv."""
    first = next(iter(days.values()))
    static = plots._of(first, "static_curve")
    lines = [
        plots._Line(row_label(group), group.colour, plots._of(table, "learned"))
        for group, table in days.items()
    ]
    best = lines[list(days).index(best_groups(list(days), 1)[0])]
    lines += [
        plots._Line(name.replace("_", " "), colour, plots._of(first, name))
        for name, colour in _RIVALS.items()
    ]
    lines = [line for line in lines if len(line.table) == len(static)]

    if "symbol" in first:
        spread = [line._replace(table=_symbol_ratios(line.table, static)) for line in lines]
        caption = "Each symbol's figure over its static curve's. Further left is better."
        yield Picture(
            "symbols", "Symbol by symbol", caption, partial(plots._symbols_figure, spread)
        )
        rows = [_spread(line, static) for line in lines]
        yield Table("symbols", "The spread of gains", _RATIOS, pd.DataFrame(rows))
        caption = f"For {best.name}. A run's backtest_symbols.csv has every symbol."
        yield Table("worst-symbols", "The worst symbols", caption, _worst(best.table, static))
    if "fold" in first:
        table = _by_period(lines, static, static["fold"], "Fold")
        yield Table("folds", "Fold by fold", _RATIOS, table)
    months = static["date"].str[:7]
    if months.nunique() > 1:
        table = _by_period(lines, static, months, "Month")
        draw = partial(plots._months_figure, lines, table, best.name)
        yield Picture("months", "Month by month", _RATIOS, draw)
        table = table[table["Policy"] == best.name]
        yield Table("months", "The best policy's months", _RATIOS, table)


def _ratios(ours: pd.DataFrame, static: pd.DataFrame) -> dict[str, float]:
    rng = np.random.default_rng(0)
    gap, slippage = (_against(ours, static, column, rng)[1] for column in ("gap", "slippage_bp"))
    titles = ("Gap ratio", "95% low", "95% high", "Slippage ratio", "Its low", "Its high")
    return dict(zip(titles, (*gap, *slippage), strict=True))


def _spread(line: plots._Line, static: pd.DataFrame) -> dict[str, object]:
    gaps = _symbol_ratios(line.table, static)["gap"]
    ranks = {"Best symbol": gaps.min(), "Median": gaps.median(), "Worst": gaps.max()}
    counts = {"Symbols": len(gaps), "Beat the curve": int((gaps < 1).sum())}
    return {"Policy": line.name, **_ratios(line.table, static), **ranks, **counts}


def _by_period(
    lines: list[plots._Line], static: pd.DataFrame, periods: pd.Series, title: str
) -> pd.DataFrame:
    return pd.DataFrame(
        {title: period, "Policy": line.name, "Dates": rows["date"].nunique()}
        | _ratios(line.table.loc[rows.index], rows)
        for period, rows in static.groupby(periods)
        for line in lines
    )


def _worst(ours: pd.DataFrame, static: pd.DataFrame) -> pd.DataFrame:
    figures, ratios = _by_symbol(ours), _symbol_ratios(ours, static)
    columns = {
        "Test days": ours["symbol"].value_counts(),
        "Gap ratio": ratios["gap"],
        "Schedule gap (%)": figures["gap"],
        "Slippage ratio": ratios["slippage_rmse_bp"],
        "Slippage RMSE (bp)": figures["slippage_rmse_bp"],
        "Worst day (bp)": figures["slippage_worst_bp"],
    }
    worst = pd.DataFrame(columns).nlargest(_WORST_SYMBOLS, "Gap ratio")
    return worst.rename_axis("Symbol").reset_index()
