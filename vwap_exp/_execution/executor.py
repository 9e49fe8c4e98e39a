"""From plans to child orders: the one rule behind backtests, schedules and live trading.

A plan is the share of an order that should be done by the end of a bar. Arrays are [orders], or
[orders, bars] where they say so.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vwap_exp._execution.costs import Costs, Counts
from vwap_exp._execution.sizes import Sizes
from vwap_exp.market.parameters import Array

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Terms:
    """What binds the orders. Each field is one value, or one for each order."""

    sizes: Sizes
    sign: Array | float  # 1 to buy, -1 to sell
    bars_a_day: Counts | int
    limit: Array | float = np.nan  # NaN for none
    stiffness: Array | float = 0.0  # see `Costs.stiffness`; 0 catches up at once
    patience: Array | float = 0.0  # the least stiffness, after a halt, a cap or a limit
    silence: Array | float = 0.0  # so many empty bars in a row are thin trading, and no halt


class Moment(NamedTuple):
    """Where each order stands as a bar begins."""

    planned: Array  # by the bar's end
    usual: Array  # the bar's usual share of the window
    bars_left: Counts  # of the window, with this one


class Children(NamedTuple):
    """Each is [orders, bars]."""

    sent: Array
    filled: Array
    price: Array  # with spread and impact; the bar's own where nothing filled


class Executor:
    """Before each bar ask for the `children`, and after it `record` what filled.

    Its state follows from the plans and the fills alone, so replaying those rebuilds it.
    """

    def __init__(self, terms: Terms, count: int) -> None:
        self.terms = terms
        self.done = np.zeros(count)
        # The share that is still to be made up, and the part of it that thin trading did not cause.
        self._missed, self._blocked = np.zeros((2, count))
        self._empty_bars = np.zeros(count)
        self._paced = bool(np.any(terms.stiffness) or np.any(terms.patience))

    def children(self, moment: Moment) -> Array:
        """What to send: nothing once the window is over."""
        sizes = self.terms.sizes.order(moment.planned - self._held(moment), self.done)
        return np.where(moment.bars_left > 0, sizes, 0.0)

    def record(self, moment: Moment, filled: Array, volume: Array, ended: Mask | bool) -> None:
        """Note the fills, and the market's volume, of the orders whose bar has `ended`."""
        sizes = self.terms.sizes
        if self._paced:
            unfilled = sizes.add(self.children(moment), -filled) / sizes.quantity
            missed = np.maximum(self._held(moment) + unfilled, 0.0)
            empty_bars = np.where(volume > 0, 0, self._empty_bars + 1)
            stopped = np.where(volume > 0, unfilled > 0, empty_bars > self.terms.silence)
            blocked = np.where(stopped, missed, np.minimum(self._blocked, missed))
            before = self._missed, self._blocked, self._empty_bars
            after = np.where(ended, (missed, blocked, empty_bars), before)
            self._missed, self._blocked, self._empty_bars = after
        self.done = sizes.add(self.done, filled * ended)

    def run(
        self,
        plan: Array,
        usual: Array,
        last: Counts,
        completed: Counts | int,
        volume: Array,
        fills: Callable[[int, Array], Array],
    ) -> Array:
        """Go through the `completed` bars, and return what was sent, [orders, bars].

        `fills(bar, sent)` says what filled, be it simulated or recorded.
        """
        sent = np.zeros(plan.shape, order="F")
        for bar in range(np.max(completed)):
            moment, ended = Moment(plan[:, bar], usual[:, bar], last - bar + 1), bar < completed
            sent[:, bar] = self.children(moment) * ended
            self.record(moment, fills(bar, sent[:, bar]), volume[:, bar], ended)
        return np.ascontiguousarray(sent)

    def simulate(
        self,
        plan: Array,
        usual: Array,
        last: Counts,
        completed: Counts | int,
        tape: tuple[Array, Array],
        costs: Costs,
    ) -> Children:
        """`run`, with the fills that the bars' volumes and prices allow."""
        volume, price = tape
        filled, paid = np.zeros(plan.shape), np.array(price, dtype=float)

        def fills(bar: int, sent: Array) -> Array:
            filled[:, bar], paid[:, bar] = self._fill(sent, volume[:, bar], price[:, bar], costs)
            return filled[:, bar]

        return Children(self.run(plan, usual, last, completed, volume, fills), filled, paid)

    def _fill(self, sent: Array, volume: Array, price: Array, costs: Costs) -> tuple[Array, Array]:
        """What fills in a bar, and at what price: up to the cap, and only within the limit."""
        terms = self.terms
        size = terms.sizes.fill(sent, volume)
        worse = costs.concession(size, self.done + size, volume, price, terms.bars_a_day)
        paid = price + terms.sign * worse
        # The margin is for a bar that traded at the limit alone, and whose price is a quotient.
        past = terms.sign * (paid - terms.limit) > 1e-13 * np.abs(terms.limit)
        size = np.where(past, 0.0, size)
        paid = np.where(terms.sign * (paid - terms.limit) > 0, terms.limit, paid)
        return size, np.where(size > 0, paid, price)

    def _held(self, moment: Moment) -> Array | float:
        """The share of each order that is overdue, and is kept for later bars.

        A plan that has seen a halt expects less by now, and then less is overdue than was missed.
        """
        if not self._paced:
            return 0.0
        beyond_usual = moment.planned - self.done / self.terms.sizes.quantity - moment.usual
        return np.maximum(
            np.clip(beyond_usual, 0, self._missed) * _kept(self.terms.stiffness, moment.bars_left),
            np.clip(beyond_usual, 0, self._blocked) * _kept(self.terms.patience, moment.bars_left),
        )


def execute(
    plan: Array,
    volume: Array,
    price: Array,
    terms: Terms,
    costs: Costs,
    usual: Array | None = None,
    last: Counts | None = None,
) -> Children:
    """Work orders through recorded bars. All arrays but `last` are [orders, bars].

    `usual` is the static curve's share of each bar in an order's window, which matters only to the
    pace, and `last` is the window's last bar. By default they are even, and the day's last.
    """
    last = np.array(plan.shape[1] - 1) if last is None else last
    if usual is None:
        usual = np.broadcast_to(1 / (last[..., None] + 1), plan.shape)
    executor = Executor(terms, len(plan))
    return executor.simulate(plan, usual, last, plan.shape[1], (volume, price), costs)


def stiffness_for(half_life: Array) -> Array:
    """The stiffness at which a backlog halves in so many bars, far from the order's end."""
    with np.errstate(divide="ignore"):
        kept = 0.5 ** (1 / half_life)
    return kept / (1 - kept) ** 2


def _kept(stiffness: Array | float, bars_left: Counts) -> Array:
    """The share of a backlog to leave for later, so that impact and gap together cost least.

    It is Almgren and Chriss's sinh(κ(n − 1)) / sinh(κn), with n bars left. A great stiffness
    spreads the backlog evenly, and the last bar takes all.
    """
    kappa = 2 * np.arcsinh(0.5 / np.sqrt(np.clip(stiffness, 1e-300, 1e300)))
    left = np.maximum(bars_left, 1)
    kept = np.exp(-kappa) * np.expm1(-2 * kappa * (left - 1)) / np.expm1(-2 * kappa * left)
    return np.where(np.asarray(stiffness) > 0, kept, 0.0)
