"""The few operations that NumPy and PyTorch spell differently, so one step rule serves both."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from types import ModuleType
from typing import Any

import numpy as np


def library(array: Any) -> ModuleType:
    """PyTorch for a tensor, which means that it has been imported already. Otherwise NumPy."""
    return sys.modules["torch"] if hasattr(array, "requires_grad") else np


def like(other: Any, values: Any) -> Any:
    """The values as an array, or as a tensor beside `other` if that is one."""
    return np.asarray(values) if library(other) is np else other.new_tensor(values)


def stacked(rows: Sequence[Any]) -> Any:
    """A row for each step. If the rows are one plain number, it stands for them all."""
    if isinstance(rows[0], float):
        return rows[0]
    return np.array(rows) if library(rows[0]) is np else library(rows[0]).stack(rows)


def running_total(first: Any, changes: Any) -> Any:
    if library(changes) is not np:
        return library(changes).concatenate([first[None], changes]).cumsum(0)
    totals = np.empty((len(changes) + 1, *first.shape))
    totals[0] = first
    # Adding whole rows is several times quicker than NumPy's cumsum down the columns.
    for (before, after), change in zip(pairwise(totals), changes, strict=True):
        np.add(before, change, out=after)
    return totals
