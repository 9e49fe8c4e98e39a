"""Learn to work a large order against VWAP.

The exported names load on first use, so that `--help` does not wait for PyTorch or pandas.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from vwap_exp._moved import OldPaths as _OldPaths

if TYPE_CHECKING:
    from vwap_exp._api.evaluation import evaluate
    from vwap_exp._api.outcomes import Evaluation, Run
    from vwap_exp._api.training import train
    from vwap_exp.data.bars import read_bars
    from vwap_exp.errors import DivergedError, InputError, VwapError
    from vwap_exp.policies.storage import load_policy

__all__ = [
    "DivergedError",
    "Evaluation",
    "InputError",
    "Run",
    "VwapError",
    "evaluate",
    "load_policy",
    "read_bars",
    "train",
]

_HOMES = {
    "DivergedError": "errors",
    "Evaluation": "_api.outcomes",
    "InputError": "errors",
    "Run": "_api.outcomes",
    "VwapError": "errors",
    "evaluate": "_api.evaluation",
    "load_policy": "policies.storage",
    "read_bars": "data.bars",
    "train": "_api.training",
}

sys.meta_path.append(_OldPaths())


def __dir__() -> list[str]:
    return [*globals(), *__all__]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
