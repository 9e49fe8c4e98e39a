"""The length of time that one row of a file covers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vwap_exp.data.options import DAY, MINUTE

_SHORTEST_BAR = 5  # seconds; rows on a finer grid are taken for single trades


def commonest(values: ArrayLike) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def bar_length(time: NDArray[np.int64]) -> int:
    """In seconds, as `time` is; 0 for single trades."""
    gaps = np.diff(np.unique(time))
    if len(gaps) == 0:
        return 0
    step = commonest(gaps)
    if np.mean(gaps == step) < 0.5:
        # Many bars are absent, but all the days together fill the grid.
        step = commonest(np.diff(np.unique(time % DAY), append=DAY + (time % DAY).min()))
    # Long bars restart after a break, so only their minutes need be whole.
    unit = np.gcd(step, MINUTE)
    return step if unit >= _SHORTEST_BAR and np.mean(gaps % unit == 0) > 0.9 else 0
