"""From plans to child orders: the one rule behind backtests, schedules and live trading.

A plan is the share of an order that should be done by the end of a bar. Arrays are [orders], or
[orders, bars] where they say so.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vwap_exp._execution.costs import Costs
from vwap_exp._execution.sizes import Sizes
from vwap_exp.market.parameters import Array

Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Terms:
    """What binds the orders. Each field is one value, or one for each order."""

    sizes: Sizes
    sign: Array | float  # 1 to buy, -1 to sell
    bars_a_day: Counts | int
    limit: Array | float = np.nan  # NaN for none
    stiffness: Array | float = 0.0  # see `Costs.stiffness`; 0 catches up at once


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
        self._missed = np.zeros(count)  # what halts, caps and limits have left to make up
        self._paced = bool(np.any(terms.stiffness))

    def children(self, planned: Array, usual: Array | float, bars_left: Counts | int) -> Array:
        """What to send. `usual` is this bar's usual share, and `bars_left` includes this bar."""
        return self.terms.sizes.order(planned - self._held(planned, usual, bars_left), self.done)

    def record(
        self, filled: Array, planned: Array, usual: Array | float, bars_left: Counts | int
    ) -> None:
        """Note a bar's fills, with the arguments that `children` had for it."""
        sizes = self.terms.sizes
        if self._paced:
            held = self._held(planned, usual, bars_left)
            unfilled = sizes.add(sizes.order(planned - held, self.done), -filled)
            self._missed = np.maximum(held + unfilled / sizes.quantity, 0.0)
        self.done = sizes.add(self.done, filled)

    def simulate(
        self, sent: Array, volume: Array, price: Array, costs: Costs
    ) -> tuple[Array, Array]:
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

    def _held(self, planned: Array, usual: Array | float, bars_left: Counts | int) -> Array | float:
        """The share of each order that is overdue, and is kept for later bars.

        A plan that has seen a halt expects less by now, and then less is overdue than was missed.
        """
        if not self._paced:
            return 0.0
        beyond_usual = planned - self.done / self.terms.sizes.quantity - usual
        return np.clip(beyond_usual, 0, self._missed) * _kept(self.terms.stiffness, bars_left)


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
    executor = Executor(terms, len(plan))
    sent, filled, paid = (np.zeros(plan.shape, order="F") for _ in Children._fields)
    for bar in range(plan.shape[1]):
        moment = plan[:, bar], 1 / (last + 1) if usual is None else usual[:, bar], last - bar + 1
        sent[:, bar] = np.where(bar <= last, executor.children(*moment), 0.0)
        filled[:, bar], paid[:, bar] = executor.simulate(
            sent[:, bar], volume[:, bar], price[:, bar], costs
        )
        executor.record(filled[:, bar], *moment)
    return Children(*map(np.ascontiguousarray, (sent, filled, paid)))


def stiffness_for(half_life: Array) -> Array:
    """The stiffness at which a backlog halves in so many bars, far from the order's end."""
    with np.errstate(divide="ignore"):
        kept = 0.5 ** (1 / half_life)
    return kept / (1 - kept) ** 2


def _kept(stiffness: Array | float, bars_left: Counts | int) -> Array:
    """The share of a backlog to leave for later, so that impact and gap together cost least.

    It is Almgren and Chriss's sinh(κ(n − 1)) / sinh(κn), with n bars left. A great stiffness
    spreads the backlog evenly, and the last bar takes all.
    """
    kappa = 2 * np.arcsinh(0.5 / np.sqrt(np.clip(stiffness, 1e-300, 1e300)))
    left = np.maximum(bars_left, 1)
    kept = np.exp(-kappa) * np.expm1(-2 * kappa * (left - 1)) / np.expm1(-2 * kappa * left)
    return np.where(np.asarray(stiffness) > 0, kept, 0.0)
