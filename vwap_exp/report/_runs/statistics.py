"""Summaries over seeds, as Agarwal et al. (2021) advise for a handful of runs."""

import numpy as np
from scipy import stats

from vwap_exp.market.parameters import Array

RESAMPLES = 2000


def interquartile_mean(values: Array) -> float:
    """The mean without the lowest and the highest quarter, each rounded down to whole values."""
    return float(interquartile_means(values))


def interquartile_means(values: Array, axis: int = -1) -> Array:
    return np.asarray(stats.trim_mean(values, 0.25, axis=axis))


def interval(values: Array) -> tuple[float, float]:
    """A 95% percentile bootstrap interval for the interquartile mean. One value has none."""
    if len(values) < 2:
        return np.nan, np.nan
    resamples = np.random.default_rng(0).choice(values, (RESAMPLES, len(values)))
    low, high = np.quantile(interquartile_means(resamples), [0.025, 0.975])
    return float(low), float(high)


def spread(values: Array) -> float:
    """The sample standard deviation. One value has none."""
    return float(np.std(values, ddof=1)) if len(values) > 1 else np.nan
