"""Functions of volume, signal and inventory, known on a grid and cubic between its nodes."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline, NdBSpline, make_interp_spline

from vwap_exp.market.parameters import Array

# From inventories, [rows, any], to the value, slope and curvature of each row's function there.
Curves = Callable[[Array], tuple[Array, Array, Array]]


def expectation(nodes: Array, outcomes: Array, weights: Array) -> Array:
    """The matrix that takes values at `nodes` to their mean over each row of `outcomes`."""
    if len(nodes) == 1:
        return np.ones((len(outcomes), 1))
    return np.asarray(weights @ CubicSpline(nodes, np.eye(len(nodes)))(outcomes))


class Surface:
    """`values` is [volumes, signals, 2, inventories]: the function, and its slope in inventory.

    With slopes, each piece depends on its two ends alone. A limit can make the curvature jump a
    thousandfold, and a spline would ring around that.
    """

    def __init__(self, volumes: Array, signals: Array, inventories: Array, values: Array) -> None:
        self._ends = np.array([[volumes[0], signals[0]], [volumes[-1], signals[-1]]])
        self._inventories = inventories
        knots, degrees = [], []
        for axis, nodes in enumerate((volumes, signals)):
            if len(nodes) == 1:
                knots.append(np.array([-1.0, 1.0]))
            else:
                spline = make_interp_spline(nodes, values, axis=axis, check_finite=False)
                knots.append(spline.t)
                values = np.moveaxis(spline.c, 0, axis)
            degrees.append(0 if len(nodes) == 1 else 3)
        self._spline = NdBSpline(tuple(knots), np.ascontiguousarray(values), tuple(degrees))

    def at(self, volume: Array, signal: Array) -> Curves:
        """The function of inventory at each pair. Off the grid, it is that of the nearest edge."""
        return self.through(self._spline(np.stack([volume, signal], -1).clip(*self._ends)))

    def through(self, rows: Array) -> Curves:
        """Hermite cubics through [rows, 2, inventories], and parabolas beyond their ends."""
        nodes, widths, flat = self._inventories, np.diff(self._inventories), rows.ravel()
        count = len(nodes)
        starts = 2 * count * np.arange(len(rows))[:, None]

        def curves(inventory: Array) -> tuple[Array, Array, Array]:
            inside = inventory.clip(nodes[0], nodes[-1])
            piece = np.searchsorted(nodes[1:-1], inside)
            width, along, beyond = widths[piece], inside - nodes[piece], inventory - inside
            piece += starts
            low, low_slope, high_slope = flat[piece], flat[piece + count], flat[piece + count + 1]
            mean_bend = (high_slope - low_slope) / width
            jerk = (low_slope + high_slope - 2 * (flat[piece + 1] - low) / width) * 6 / width**2
            low_bend = mean_bend - jerk * width / 2
            bend = low_bend + jerk * along
            slope = low_slope + along * (low_bend + bend) / 2
            value = low + along * (low_slope + along * (2 * low_bend + bend) / 6)
            bend = np.where(beyond == 0, bend, mean_bend)
            return value + beyond * (slope + beyond * bend / 2), slope + beyond * bend, bend

        return curves
