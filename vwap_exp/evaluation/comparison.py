"""The result of a run on recorded days: every policy's backtest, side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vwap_exp.evaluation import _tables as tables
from vwap_exp.evaluation._panel import Panel
from vwap_exp.evaluation._tables import Tested
from vwap_exp.evaluation.backtest import BASIS_POINTS, Backtest
from vwap_exp.evaluation.problem import Result, check_finite
from vwap_exp.evaluation.statistics import (
    _against,
    _by_symbol,
    _gap_ratios,
    _ratios,
    verdict,
    worst_days,
)

_HEADINGS = {
    "gap": "gap %",
    "slippage_rmse_bp": "slippage RMSE bp",
    "slippage_mean_bp": "mean bp",
    "slippage_worst_bp": "worst bp",
    "fill_rate": "fill rate",
}
# The figure, the column of days that it is made from, its ratio's name, and its words.
_MEASURES = [
    ("gap", "gap", "gap_ratio", "Gap, in % of the order"),
    ("slippage_rmse_bp", "slippage_bp", "slippage_ratio", "Slippage RMSE, in bp"),
]
_WORST_SYMBOLS = 3


def compare(
    backtests: Mapping[str, Backtest],
    rng: np.random.Generator,
    *,
    tracking_weight: float,
    validation_score: float,
) -> Result:
    """`backtests` has `learned`, `static_curve` and `twap` among its names."""
    return _compare({"": backtests}, rng, tracking_weight, validation_score, None)


def _compare(
    tested: Tested,
    rng: np.random.Generator,
    tracking_weight: float,
    validation_score: float,
    panel: Panel | None,
) -> Result:
    """Every figure is a mean over symbols, but for the worst day."""
    table = tables.days_table(tested, panel)
    days = {str(name): each for name, each in table.groupby("policy", sort=False, observed=True)}
    learned, by_symbol = days["learned"], {name: _by_symbol(each) for name, each in days.items()}
    for each in by_symbol.values():
        for key, _, ratio, _ in _MEASURES:
            each[ratio] = _ratios(each[key], by_symbol["static_curve"][key])
    figures = pd.DataFrame({name: each.mean() for name, each in by_symbol.items()}).T
    figures["slippage_worst_bp"] = [each["slippage_bp"].max() for each in days.values()]
    metrics = {
        f"{key}_{name}": float(row[str(key)]) for name, row in figures.iterrows() for key in figures
    }
    costs = next(iter(tested.values()))["learned"]._costs
    metrics |= _returns(days, tracking_weight, costs.fee_bp if costs else 0.0)
    metrics["test_days"] = dates = learned["date"].nunique()
    check_finite(metrics)

    notes = ["", "Slippage is against the day's VWAP, and positive is a cost."]
    notes += [f"Worst days: {worst_days(learned)}.", *_unfilled(learned)]
    notes.append("Learned less static curve, with a 95% bootstrap interval:")
    differences = {}
    for key, column, name, words in _MEASURES:
        found, share = _against(learned, days["static_curve"], column, rng)
        differences[key] = found
        metrics |= {f"{key}_difference": found.value, f"{key}_difference_low": found.low}
        metrics |= {f"{key}_difference_high": found.high}
        metrics |= {f"{name}_low": share.low, f"{name}_high": share.high}
        notes.append(
            f"  {words}: {found.value:+.2f} ({found.low:+.2f} to {found.high:+.2f}). "
            f"As a ratio: {share.value:.3f} ({share.low:.3f} to {share.high:.3f})"
        )
    notes.append(verdict(differences["gap"], dates))

    files = {"backtest.csv": tables.bars_table(tested, panel, notes), "backtest_days.csv": table}
    if "fold" in table:
        _add_folds(days, metrics, notes)
    shown = figures[list(_HEADINGS)].rename(columns=_HEADINGS)
    if panel and "symbol" in table:
        _add_symbols(by_symbol, metrics, notes)
        files["backtest_symbols.csv"] = tables.symbols_table(tested, by_symbol, panel)
        shown["gap ratio"], shown["slippage ratio"] = (
            figures["gap_ratio"],
            figures["slippage_ratio"],
        )
    return Result(metrics, shown.round(4).rename_axis("policy"), validation_score, notes, files)


def _add_folds(
    days: Mapping[str, pd.DataFrame], metrics: dict[str, float], notes: list[str]
) -> None:
    ratios = _gap_ratios(days["learned"], days["static_curve"], days["learned"]["fold"])
    metrics |= {f"gap_ratio_fold_{fold}": float(ratio) for fold, ratio in ratios.items()}
    listed = ", ".join(f"{ratio:.3f} in fold {fold}" for fold, ratio in ratios.items())
    notes.append(f"Gap over the static curve's: {listed}.")


def _add_symbols(
    by_symbol: Mapping[str, pd.DataFrame], metrics: dict[str, float], notes: list[str]
) -> None:
    learned = by_symbol["learned"]
    metrics["symbols"] = len(learned)
    for rival in ("static_curve", "regression"):
        metrics[f"symbols_ahead_of_{rival}"] = int((learned["gap"] < by_symbol[rival]["gap"]).sum())
    worst = learned["gap_ratio"].nlargest(_WORST_SYMBOLS)
    notes += [
        f"Figures are means over {len(learned):,} symbols, and ratios are to the static curve. "
        f"The gap is smaller than the curve's on {metrics['symbols_ahead_of_static_curve']:,}, and "
        f"than the regression's on {metrics['symbols_ahead_of_regression']:,}.",
        f"Worst symbols: {', '.join(f'{name} ({ratio:.2f})' for name, ratio in worst.items())}.",
    ]


def _returns(
    days: Mapping[str, pd.DataFrame], tracking_weight: float, fee_bp: float
) -> dict[str, float]:
    """The paper's figures, with money in bp of the order's worth at VWAP."""
    cash, total = {}, {}
    for name in ("learned", "twap"):
        slippage, filled, gap = days[name][["slippage_bp", "fill_rate", "gap"]].to_numpy().T
        cash[name] = BASIS_POINTS - slippage - fee_bp * filled
        total[name] = cash[name] - tracking_weight * gap**2
    return {
        "return_mean": float(total["learned"].mean()),
        "return_std": float(total["learned"].std(ddof=0)),
        "twap_return": float(total["twap"].mean()),
        "delta_pnl": float((cash["learned"] - cash["twap"]).mean() / abs(cash["twap"].mean())),
        "delta_return": float(
            (total["learned"] - total["twap"]).mean() / abs(total["twap"].mean())
        ),
    }


def _unfilled(days: pd.DataFrame) -> list[str]:
    short = days["unfilled"][days["unfilled"] > 0]
    if short.empty:
        return []
    return [
        f"Unfilled at the close on {len(short)} of {len(days)} days: {short.mean():,.6g} on "
        f"average, and at most {short.max():,.6g}. The cap or an empty bar stopped it."
    ]
