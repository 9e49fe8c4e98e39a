"""What each order cost, and totals over many. A positive figure is a cost, on either side."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vwap_exp._execution.book import Book
from vwap_exp._execution.costs import BASIS_POINTS
from vwap_exp._execution.executor import Children, Counts
from vwap_exp.market.parameters import Array

# Each total is a mean of an order's figure: (the figure, its weight, the power that is averaged).
_TOTALS = {
    "fill_rate": ("fill_rate", "order_value", 1),
    "slippage_bp": ("slippage_bp", "value", 1),
    "timing_bp": ("timing_bp", "value", 1),
    "within_bar_bp": ("within_bar_bp", "value", 1),
    "shortfall_bp": ("shortfall_bp", "value", 1),
    "fee_bp": ("fee_bp", "value", 1),
    "unfilled_bp": ("unfilled_bp", "order_value", 1),
    "participation": ("participation", "value", 1),
    "slippage_rmse_bp": ("slippage_bp", "value", 2),
    "gap": ("gap", "order_value", 2),
}
_FEWEST_GROUPS = 5


def measure(book: Book, children: Children, fees: Array) -> pd.DataFrame:
    """A row for each order. A figure of its fills is NaN if nothing filled."""
    tape, (row, first, last) = book.tape, book.windows
    inside, quantity, sign = book.inside, book.sizes.quantity, book.orders["sign"].to_numpy()
    volume, price = tape.volume[row] * inside, tape.price[row]
    # Where nothing traded the price stood still, and that price is the benchmark.
    weights = np.where(volume.any(1, keepdims=True), volume, inside)
    vwap, arrival = _ratio((price * weights).sum(1), weights.sum(1)), tape.open[row, first]
    closing = tape.close[row, np.minimum(last, tape.completed[row] - 1)]

    filled = book.sizes.add(children.filled.sum(1), 0.0)
    unfilled = book.sizes.add(quantity, -filled)
    average = _ratio((children.filled * children.price).sum(1), filled)
    scheduled = _ratio((children.filled * price).sum(1), filled)
    value = np.nan_to_num(filled * np.abs(average))
    lead = children.filled.cumsum(1) / np.reshape(quantity, (-1, 1)) - _progress(weights)
    gap = 100 * np.sqrt(_ratio((lead**2 * inside).sum(1), inside.sum(1)))

    def cost(paid: Array, benchmark: Array, unit: Array) -> Array:
        return BASIS_POINTS * _ratio(sign * (paid - benchmark), np.abs(unit)) + 0.0

    columns = {
        "filled": filled,
        "average_price": average,
        "vwap": vwap,
        "arrival": arrival,
        "slippage_bp": cost(average, vwap, vwap),
        "shortfall_bp": cost(average, arrival, arrival),
        "participation": np.where(filled > 0, _ratio(filled, volume.sum(1)), 0.0),
        "timing_bp": cost(scheduled, vwap, vwap),
        "within_bar_bp": cost(average, scheduled, vwap),
        "value": value,
        "fee": fees,
        "fee_bp": BASIS_POINTS * _ratio(fees, value),
        "unfilled": unfilled,
        "unfilled_bp": cost(closing, arrival, arrival) * unfilled / quantity + 0.0,
        "gap": np.where(book.completed > last, gap, np.nan),  # It needs the window's whole volume.
        "fill_rate": filled / book.sizes.add(quantity, 0.0),
        "order_value": quantity * np.abs(arrival),
        "size": _ratio(quantity, volume.sum(1)),
    }
    return pd.DataFrame(columns)


def _progress(volume: Array) -> Array:
    """The share of each row's volume that has traded by the end of each bar."""
    return _ratio(volume.cumsum(1), volume.sum(1, keepdims=True))


def totals(scores: pd.DataFrame, groups: ArrayLike | None = None) -> pd.DataFrame:
    """Means weighted by value: one row, or one for each group."""
    grouped = scores.groupby(np.zeros(len(scores)) if groups is None else np.asarray(groups))
    table = pd.DataFrame({"orders": grouped.size(), "value": grouped["value"].sum()})
    for name in _TOTALS:
        table[name] = _mean(name, *_sums(scores, name, grouped.ngroup().to_numpy()))
    return table


def difference(
    name: str, ours: pd.DataFrame, theirs: pd.DataFrame, groups: ArrayLike
) -> tuple[float, float, float]:
    """Our total less theirs, and the ends of its 95% interval: a jackknife over the `groups`."""
    from scipy.special import stdtrit  # Slow to load, and live trading has no need of it.

    sums = [_sums(scores, name, groups) for scores in (ours, theirs)]
    whole = float(np.subtract(*(_mean(name, *each.sum(1)) for each in sums)))
    without = np.subtract(*(_mean(name, *(each.sum(1)[:, None] - each)) for each in sums))
    count = len(without)
    margin = stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * without.var())
    return whole, whole - margin, whole + margin


def independent_groups(orders: pd.DataFrame) -> tuple[str, Counts]:
    """What an interval takes to be independent, and each order's group.

    Orders of one date share the market's moves, so dates come first, if there are enough of them.
    """
    for name, keys in (("dates", ["date"]), ("symbols' days", ["date", "symbol"])):
        groups = orders.groupby(keys).ngroup().to_numpy()
        if groups.max() + 1 >= _FEWEST_GROUPS:
            return name, groups.astype(np.int64)
    return "orders", np.arange(len(orders))


def _sums(scores: pd.DataFrame, name: str, groups: ArrayLike) -> Array:
    """Each group's weighted sum, and its weight."""
    figure, weight, power = _TOTALS[name]
    values = scores[figure].to_numpy() ** power
    weights = np.where(np.isnan(values), 0.0, scores[weight])
    parts = (np.nan_to_num(values) * weights, weights)
    return np.stack([np.bincount(np.asarray(groups), each) for each in parts])


def _mean(name: str, total: Array, weight: Array) -> Array:
    mean = _ratio(total, weight)
    return np.sqrt(np.abs(mean)) if _TOTALS[name][2] == 2 else mean


def _ratio(top: ArrayLike, bottom: ArrayLike) -> Array:
    return np.divide(top, np.where(np.asarray(bottom) != 0, bottom, np.nan))
