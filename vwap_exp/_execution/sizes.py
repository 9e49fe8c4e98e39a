"""Sizes that add up exactly, in whole lots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vwap_exp.market.parameters import Array

SMALLEST, LARGEST = 1e-9, 10**15  # of an order

# Sizes are whole numbers of ticks, so they add up exactly. A tick is the quantity's 12th digit.
_DIGITS = 12
_FINEST_LOT = 1000  # ticks: coarse enough to hide the last bits of a plan


@dataclass(frozen=True, eq=False)
class Sizes:
    """Each field is one value, or one for each order. Sizes are never negative, on either side."""

    quantity: Array | float
    lot: Array | float = np.nan  # NaN for any size
    cap: Array | float = np.nan  # the most of a bar's volume that can fill; NaN for no limit

    def order(self, planned: Array, done: Array) -> Array:
        """The whole lots that bring `done` nearest to the plan; all the rest once the plan ends."""
        total, done, lot = self._ticks(self.quantity), self._ticks(done), self._lot
        lots = np.minimum(np.floor((planned * total - done) / lot + 0.5), (total - done) // lot)
        ticks = np.where(planned >= 1, total - done, lots * lot)
        return np.where(ticks > 0, ticks, 0.0) / self._ticks_per_unit

    def fill(self, order: Array, volume: Array) -> Array:
        """All of the order, or the whole lots within the cap. An empty bar fills nothing."""
        if np.isnan(self.cap).all():
            return np.where(volume > 0, order, 0.0)
        # The margin is for products such as 0.29 × 100, which fall just short of a whole number.
        room = self.cap * volume * self._ticks_per_unit * (1 + 1e-15)
        lots = room // self._lot * self._lot / self._ticks_per_unit
        return np.where(self._ticks(order) > room, lots, np.where(volume > 0, order, 0.0))

    def add(self, first: Array | float, second: Array | float) -> Array:
        """The sum of two sizes, free of rounding errors."""
        return (self._ticks(first) + self._ticks(second)) / self._ticks_per_unit

    @cached_property
    def _ticks_per_unit(self) -> Array:
        return 10.0 ** np.maximum(0, _DIGITS - 1 - np.floor(np.log10(self.quantity)))

    @cached_property
    def _lot(self) -> Array:
        return np.where(np.isnan(self.lot), _FINEST_LOT, np.maximum(self._ticks(self.lot), 1.0))

    def _ticks(self, size: Array | float) -> Array:
        return np.rint(np.asarray(size) * self._ticks_per_unit)


def default_lot(volume: Array) -> float:
    """1 where every volume is a whole number, and otherwise any size."""
    return 1.0 if np.all(volume % 1 == 0) else np.nan
