"""Learning-rate schedules: the factor on every rate, given the epochs done and the budget."""

from collections.abc import Callable

SCHEDULES: dict[str, Callable[[float, int], float]] = {
    # The last third runs below 1% of the first rate, which averages out the market's noise.
    "quartic": lambda done, budget: (1 - done / budget) ** 4,
    "linear": lambda done, budget: 1 - done / budget,
    "step": lambda done, budget: 0.9 ** (done // 10),
    "constant": lambda done, budget: 1.0,
}
