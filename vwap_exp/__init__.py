"""Learn to work a large order against VWAP.

The exported names load on first use, so that `--help` does not wait for PyTorch or pandas.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from vwap_exp._moved import OldPaths as _OldPaths

if TYPE_CHECKING:
    from vwap_exp._api.evaluation import evaluate
    from vwap_exp._api.order_results import OrderResults
    from vwap_exp._api.orders import LiveExecutor, backtest, tca
    from vwap_exp._api.outcomes import Evaluation, Run
    from vwap_exp._api.training import train
    from vwap_exp.data.bars import read_bars
    from vwap_exp.errors import DivergedError, InputError, VwapError
    from vwap_exp.policies.storage import load_policy

__all__ = [
    "DivergedError",
    "Evaluation",
    "InputError",
    "LiveExecutor",
    "OrderResults",
    "Run",
    "VwapError",
    "backtest",
    "evaluate",
    "load_policy",
    "read_bars",
    "tca",
    "train",
]

_HOMES = {
    "DivergedError": "errors",
    "Evaluation": "_api.outcomes",
    "InputError": "errors",
    "LiveExecutor": "_api.orders",
    "OrderResults": "_api.order_results",
    "Run": "_api.outcomes",
    "VwapError": "errors",
    "backtest": "_api.orders",
    "evaluate": "_api.evaluation",
    "load_policy": "policies.storage",
    "read_bars": "data.bars",
    "tca": "_api.orders",
    "train": "_api.training",
}

sys.meta_path.append(_OldPaths())


def __dir__() -> list[str]:
    return [*globals(), *__all__]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
