"""What the terminal, the page and the figures call things."""

import pandas as pd

from vwap_exp._execution.measures import independent_groups
from vwap_exp._execution.outcome import Outcome

TRADERS = {
    "fills": "Your fills",
    "policy": "Policy",
    "static_curve": "Static curve",
    "twap": "TWAP",
}
COLOURS = {"fills": "#d55e00", "policy": "#0072b2", "static_curve": "#009e73", "twap": "#777777"}

# Each column's heading, its decimals, and what it is multiplied by.
COLUMNS = {
    "orders": ("Orders", 0, 1),
    "value": ("Value", 0, 1),
    "fill_rate": ("Filled %", 1, 100),
    "participation": ("Volume %", 1, 100),
    "slippage_bp": ("Slippage", 2, 1),
    "timing_bp": ("Timing", 2, 1),
    "within_bar_bp": ("In bar", 2, 1),
    "shortfall_bp": ("Shortfall", 2, 1),
    "fee_bp": ("Fees", 2, 1),
    "unfilled_bp": ("Unfilled", 2, 1),
    "slippage_rmse_bp": ("Slippage RMSE", 2, 1),
    "gap": ("Gap %", 2, 1),
}
UNITS = "Weighted by value. Costs are in basis points, and positive is a cost."


def title(outcome: Outcome) -> str:
    count, dates = len(outcome.orders), outcome._book.orders["date"].dt.date
    kind = "Cost analysis" if "fills" in outcome.summary.index else "Backtest"
    period = " to ".join(map(str, sorted({dates.min(), dates.max()})))
    return f"{kind} of {count:,} order{'s' * (count > 1)}, {period}"


def number(value: float, column: str) -> str:
    _, decimals, factor = COLUMNS[column]
    return "" if pd.isna(value) else f"{factor * value:z,.{decimals}f}"


def headed(totals: pd.DataFrame) -> pd.DataFrame:
    """A table of totals as text, under its headings."""
    return pd.DataFrame(
        {COLUMNS[name][0]: [number(each, name) for each in totals[name]] for name in COLUMNS},
        totals.index,
    )


def summary(outcome: Outcome) -> pd.DataFrame:
    return headed(outcome.summary).drop(columns="Orders").rename(index=TRADERS).rename_axis(None)


def differences(outcome: Outcome) -> pd.DataFrame:
    """A row for each rival, and in each cell the difference with its interval."""
    own = TRADERS[outcome.summary.index[0]]
    table: dict[str, dict[str, str]] = {}
    for rival, name, value, low, high in outcome.differences.itertuples(index=False):
        interval = "" if pd.isna(low) else f" ({low:+z.2f} to {high:+z.2f})"
        text = "" if pd.isna(value) else f"{value:+z.2f}{interval}"
        table.setdefault(COLUMNS[name][0], {})[f"{own} − {TRADERS[rival]}"] = text
    return pd.DataFrame(table)


def intervals(outcome: Outcome) -> str:
    name, groups = independent_groups(outcome._book.orders)
    if not groups.any():
        return "Differences. One order gives no interval."
    return (
        f"Differences, with 95% intervals that take the {groups.max() + 1:,} {name} to be "
        "independent. One that spans 0 could be chance."
    )
