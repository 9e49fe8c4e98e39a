"""One run's backtest: the learned policy beside the static curve and the regression."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from vwap_exp import _style as style
from vwap_exp.evaluation._tables import _stacked
from vwap_exp.evaluation.backtest import Backtest
from vwap_exp.evaluation.statistics import _gap_ratios, _symbol_ratios

_LINES = {
    "learned": style.LEARNED,
    "regression": {"color": "#e69f00", "linewidth": 1.1},
    "static_curve": style.OPTIMUM,
}
_WORST_SYMBOLS = 10


def backtest_figure(backtests: Mapping[str, Backtest]) -> Figure:
    figure = Figure(figsize=(12, 7), layout="constrained")
    (by_time, by_date), (slippage, worst) = figure.subplots(2, 2)
    days = backtests["learned"].days
    hardest = int(backtests["learned"].by_day()["gap"].to_numpy().argmax())
    for name, look in _LINES.items():
        lead, table = 100 * backtests[name].lead, backtests[name].by_day()
        by_time.plot(np.sqrt((lead**2).mean(0)), label=name.replace("_", " "), **look)
        so_far = np.sqrt((table["gap"] ** 2).expanding().mean())
        by_date.plot(days.dates, so_far, **look)
        slippage.ecdf(table["slippage_bp"], **look)
        worst.plot(lead[hardest], **look)

    by_time.set(title="Gap through the day", ylabel="% of the order")
    by_date.set(title="Gap over the test days so far", ylabel="% of the order")
    slippage.set(title="Slippage against VWAP", xlabel="Cost, in bp", ylabel="Share of test days")
    worst.set(
        title=f"The day of the largest gap, {days.dates[hardest]}",
        ylabel="Lead over the market, in % of the order",
    )
    for panel in (by_time, worst):
        _mark_bars(panel, days.times[0])
    by_date.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator(minticks=1)))
    by_time.legend(frameon=False)
    return style.tidy(figure)


def _panel_figure(tested: Mapping[str, Mapping[str, Backtest]]) -> Figure:
    """Many symbols: each figure is a ratio to the symbol's static curve."""
    figure = Figure(figsize=(12, 7), layout="constrained")
    (gaps, slippages), (by_month, worst) = figure.subplots(2, 2)
    days = {name: _stacked(tested, True, [name], Backtest._day_columns) for name in _LINES}
    static = days.pop("static_curve")
    for name, table in days.items():
        ratios, look = _symbol_ratios(table, static), _LINES[name]
        gaps.ecdf(ratios["gap"], label=name, **look)
        slippages.ecdf(ratios["slippage_rmse_bp"], **look)
        months = _gap_ratios(table, static, table["date"].to_numpy("M8[M]"))
        by_month.plot(months.index, months, marker="o", markersize=3, **look)
        if name == "learned":
            hardest = ratios["gap"].nlargest(_WORST_SYMBOLS).index[::-1]
        worst.plot(ratios["gap"][hardest], range(len(hardest)), "o", color=look["color"])

    for panel in (gaps, slippages, worst):
        panel.axvline(1, label="static curve", **_LINES["static_curve"])
    by_month.axhline(1, **_LINES["static_curve"])
    ratio = "Over the static curve's"
    gaps.set(title=f"The gaps of {len(tested):,} symbols", xlabel=ratio, ylabel="Share of symbols")
    slippages.set(title="Their slippage RMSE", xlabel=ratio)
    by_month.set(title="Gap by month, as a mean over symbols", ylabel=ratio)
    by_month.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator(minticks=1)))
    worst.set(title="The gaps of the worst symbols", xlabel=ratio)
    worst.set_yticks(range(len(hardest)), [name[:24] for name in hardest], parse_math=False)
    gaps.legend(frameon=False)
    return style.tidy(figure)


def _mark_bars(panel: Axes, times: np.ndarray) -> None:
    bars = range(0, len(times), max(1, len(times) // 6))
    panel.set_xticks(bars, [f"{times[bar].item():%H:%M}" for bar in bars])
