"""What the pooled policy knows when a bar begins. Nothing has a unit, and most are log ratios."""

import numpy as np
from numpy.typing import DTypeLike

from vwap_exp._replay.planning import Indices, Windows
from vwap_exp._replay.usual import Usual
from vwap_exp.market.parameters import Array

# Places on the last axis of the signals. Volumes are shares of the usual one in the order's window.
DONE, NEXT, REST = range(3)  # the window's volume so far; the usual one of this bar, and after it
LEFT = 3  # the window's bars that are still to end
START = slice(4, 6)  # what the policy that training started from makes of the inputs, or else 0
INPUTS = slice(4, None)  # of the network
SIGNALS = 56

_HALF_LIVES = (0.02, 0.07, 0.25)  # in days, of averages of the latest bars
_FLOOR = 0.15  # of the usual volume, added before a logarithm so that an empty bar has one
_MOST = 6  # in size, of any input: a day unlike all others is taken for a merely rare one
_TINY = 1e-9


def signals_at(
    usual: Usual, volume: Array, windows: Windows, bar: Indices, dtype: DTypeLike = float
) -> Array:
    """The signals of each order when its `bar` begins, as [moments, orders, signals].

    `volume` is the orders' own days, [orders, bars], and `bar` broadcasts to [moments, orders].
    """
    row, first, last = windows
    count, orders = usual.bars[row], np.arange(len(row))
    at, begin, end = np.minimum(bar, count - 1), bar.clip(first, last + 1), last + 1
    after = (bar + 1).clip(first, end)
    # From here on, bars are the first axis.
    shares = usual.curves[row, 0, : at.max(initial=0) + 2].T.astype(float)
    curve = np.diff(shares, axis=0).clip(_TINY)
    level = usual.level[row]
    today = np.divide(volume.T[: len(curve)], level, out=curve.copy(), where=level > 0)
    so_far = _before(today)

    def share(bars: Indices, guess: int = 0) -> Array:
        return usual.curves[row, guess, bars].astype(float)

    opening, closing, this = share(first), share(end), curve[at, orders]
    whole, coming, rest = closing - opening + _TINY, share(begin), closing - share(after)
    known = np.minimum(begin, len(curve))
    done = so_far[known, orders] - so_far[np.minimum(first, known), orders]
    left = end - begin
    guesses = range(1, usual.curves.shape[1])
    inputs = [
        # The clock.
        3 * at / count - 1.5,
        3 * shares[at, orders] - 1.5,
        np.exp(-20 * at / count),
        np.log(this * count + 0.02),
        np.log((1 - share(count - 1)) * count + 0.02) / 2,
        np.log(count.clip(12, 100) / 60),
        2 * np.log((share(at + 1, 1) - share(at, 1)) / this + 1e-3),
        # The window.
        1.5 - 3 * rest / whole,
        np.log(whole) / 2,
        end - first == count,
        end == count,
        np.log(rest + 0.003) / 2 + 0.5,
        2 / np.sqrt(left.clip(1)),
        _surprise(done, coming - opening),
        *_of_today(today, curve, so_far, count, at),
        # Earlier days.
        *(4 * np.log((share(end, k) - share(after, k) + 1e-4) / (rest + 1e-4)) for k in guesses),
        *(4 * np.log((share(at, k) + 0.01) / (shares[at, orders] + 0.01)) for k in guesses[-2:]),
        *usual.traits[row].T,
    ]
    columns = [done / whole, (closing - rest - coming) / whole, rest / whole, left, 0, 0, *inputs]
    signals = np.empty((len(columns), *at.shape), dtype)
    for signal, column in zip(signals, columns, strict=True):
        signal[:] = column
    signals[INPUTS] = signals[INPUTS].clip(-_MOST, _MOST)
    return np.ascontiguousarray(signals.transpose(1, 2, 0))


def _of_today(
    today: Array, curve: Array, so_far: Array, count: Indices, at: Indices
) -> list[Array]:
    """The surprises of the day so far."""
    now = at, np.arange(len(count))
    expected, each = _before(curve)[now], _surprise(today, curve)
    total = 2 * _surprise(so_far[now], expected)
    lengths, which = np.unique(count, return_inverse=True)
    clock = np.minimum(np.arange(len(today))[:, None] / lengths, 1)
    averages = []
    for half_life in _HALF_LIVES:
        growth = np.exp2(clock / half_life)
        weight = _before(growth)[at, which] + _TINY
        averages.append(2 * _before(each * growth[:, which])[now] / weight)
    previous = (at - 1).clip(0), now[1]
    block = np.maximum.accumulate((today - curve).clip(0))[previous]
    return [
        total,
        total.clip(0),  # A busy morning fades in a way that a quiet one does not.
        each[previous] * (at > 0),
        each[0] * (at > 0),
        *averages,
        # One huge bar moves the volume so far for good, but says little of the bars to come.
        4 * _surprise(_before(np.sqrt(today * curve))[now], expected),
        3 * block * (at > 0) / (so_far[now] + 0.01),
    ]


def _before(values: Array) -> Array:
    """The sum over the bars before each, and then over all."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=sums[1:])
    return sums


def _surprise(volume: Array, usual: Array) -> Array:
    return np.log(((volume + _TINY) / (usual + _TINY) + _FLOOR) / (1 + _FLOOR))
