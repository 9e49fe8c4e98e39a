"""Busseti and Boyd's rival (arXiv:1509.08503): the bars' log volumes are jointly Gaussian."""

import numpy as np

from vwap_exp._replay.planning import _ALMOST_ALL
from vwap_exp._replay.signals import MEMORY_DAYS
from vwap_exp.market.parameters import Array

_BAND = 0.2  # in days: bars further apart share only the day's factor
# Of a mean bar, added before the logarithm so that an empty bar has one: more, if many are empty.
_FLOOR, _FLOOR_IF_EMPTY = 0.1, 2.0
_MOST_BARS = 1500  # The covariance is bars × bars. More are summed in runs.


def log_normal_plan(volume: Array, first: int) -> Array:
    """Fit the days before `first`, and plan the others: expected volume so far over the day's."""
    days, bars = volume.shape
    if bars > _MOST_BARS:
        edges = np.linspace(0, bars, _MOST_BARS + 1).astype(int)
        coarse = log_normal_plan(np.add.reduceat(volume, edges[:-1], axis=1), first)
        return np.stack([np.interp(np.arange(1, bars + 1), edges, [0, *day]) for day in coarse])

    share = _FLOOR + _FLOOR_IF_EMPTY * np.mean(volume[:first] == 0)
    floor = share * _recent_mean(volume.mean(1))[:, None] + 1e-300
    logs = np.log(volume + floor)
    level = _recent_mean(logs.mean(1))[:, None]
    profile = (logs - level)[1:first].mean(0)
    errors = logs - level - profile
    root = np.linalg.cholesky(_covariance(errors[1:first]))

    # Each bar's news moves the mean of all later ones, and takes away some of their variance.
    today, floor, logs = volume[first:], floor[first:], logs[first:]
    mean, variance = level[first:] + profile, (root**2).sum(1)
    plan, done = np.ones((days - first, bars)), np.zeros(days - first)
    for bar in range(bars - 1):
        expected = (np.exp(mean[:, bar:] + variance[bar:] / 2) - floor).clip(1e-300)
        plan[:, bar] = ((done + expected[:, 0]) / (done + expected.sum(1))).clip(0, _ALMOST_ALL)
        news = (logs[:, bar] - mean[:, bar]) / root[bar, bar]
        mean[:, bar:] += news[:, None] * root[bar:, bar]
        variance = variance - root[:, bar] ** 2
        done += today[:, bar]
    return plan


def _covariance(errors: Array) -> Array:
    """The largest factor plus a band. The band tapers, which keeps the sum positive."""
    days, bars = errors.shape
    _, sizes, directions = np.linalg.svd(errors / np.sqrt(days), full_matrices=False)
    factor = sizes[0] ** 2 * np.outer(directions[0], directions[0])
    rest = errors.T @ errors / days - factor
    apart = np.abs(np.subtract.outer(np.arange(bars), np.arange(bars)))
    band = rest * (1 - apart / (1 + _BAND * bars)).clip(0)
    return factor + band + np.eye(bars) * (rest.diagonal().mean() / days + 1e-6)


def _recent_mean(values: Array) -> Array:
    """Over the days before each. The first has none, and takes its own."""
    known = np.arange(len(values)).clip(1)
    sums, since = np.append(0, values.cumsum()), (known - MEMORY_DAYS).clip(0)
    return (sums[known] - sums[since]) / (known - since)
