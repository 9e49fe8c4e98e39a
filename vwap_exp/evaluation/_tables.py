"""The files of a backtest: a row for each bar, for each day, and for each symbol."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp.evaluation._panel import Panel
from vwap_exp.evaluation.backtest import Backtest

Tested = Mapping[str, Mapping[str, Backtest]]  # by symbol, and then by policy

_MOST_ROWS = 5_000_000  # of backtest.csv with every rival: about 400 MB
_ALWAYS = ("learned", "regression", "static_curve")


def days_table(tested: Tested, panel: Panel | None) -> pd.DataFrame:
    table = _stacked(
        tested, _named(panel), list(next(iter(tested.values()))), Backtest._day_columns
    )
    if panel and len(panel.folds) > 1:
        firsts = [fold.test[0] for fold in panel.folds]
        table["fold"] = np.searchsorted(firsts, table["date"].to_numpy("M8[D]"), side="right")
    return table


def bars_table(tested: Tested, panel: Panel | None, notes: list[str]) -> pd.DataFrame:
    policies = list(next(iter(tested.values())))
    rows = len(policies) * sum(each["learned"].fills.size for each in tested.values())
    if len(tested) > 1 and rows > _MOST_ROWS:
        policies = [name for name in policies if name in _ALWAYS]
        notes.append(f"To stay small, backtest.csv holds only {', '.join(policies)}.")
    return _stacked(tested, _named(panel), policies, Backtest._bar_columns)


def symbols_table(
    tested: Tested, by_symbol: Mapping[str, pd.DataFrame], panel: Panel
) -> pd.DataFrame:
    """Each symbol's figures, and what was found in its bars."""
    learned = [each["learned"] for each in tested.values()]
    columns: dict[str, Any] = {
        "symbol": list(tested),
        "test_days": [len(each.days) for each in learned],
        "quantity": [each.rules.quantity for each in learned],
    }
    for key in ("gap", "slippage_rmse_bp"):
        columns |= {f"{key}_{name}": each[key].to_numpy() for name, each in by_symbol.items()}
    columns["found"] = [" ".join(panel.symbols[name].describe().split()) for name in tested]
    return pd.DataFrame(columns)


def _named(panel: Panel | None) -> bool:
    return panel is not None and len(panel.symbols) > 1


def _stacked(
    tested: Tested,
    named: bool,
    policies: Sequence[str],
    columns_of: Callable[[Backtest], dict[str, NDArray[Any]]],
) -> pd.DataFrame:
    """Policy by policy, and within each symbol by symbol."""
    parts = [columns_of(each[name]) for name in policies for each in tested.values()]
    rows = [len(next(iter(part.values()))) for part in parts]
    policy, symbol = np.divmod(np.arange(len(parts), dtype=np.int32), len(tested))
    names = {"policy": pd.Categorical.from_codes(policy.repeat(rows), pd.Index(policies))}
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    if not named:
        return pd.DataFrame(names | columns).astype({"policy": str})
    names["symbol"] = pd.Categorical.from_codes(symbol.repeat(rows), pd.Index(list(tested)))
    return pd.DataFrame(names | columns, copy=False)
