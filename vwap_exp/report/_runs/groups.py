"""A group: the runs that differ in their seed alone. Nothing else is ever averaged."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from vwap_exp._style import KNOWN_ALGORITHMS, algorithm_name
from vwap_exp.market.parameters import Array
from vwap_exp.report._runs.runs import GAIN, Run, data_mark, is_recorded, score_key
from vwap_exp.report._runs.statistics import interquartile_mean

T = TypeVar("T")


@dataclass(eq=False)
class Group:
    settings: dict[str, str]
    runs: list[Run]  # one for each seed, in order
    market: str = ""
    variant: str = ""  # what sets it apart from the market's other groups of its algorithm
    colour: str = ""

    @property
    def algo(self) -> str:
        return self.runs[0].tags["algo"]

    @property
    def algorithm(self) -> str:
        return algorithm_name(self.algo) + " (reference)" * self.is_reference

    @property
    def is_reference(self) -> bool:
        """It follows the simulator's own gradient, which no learner in a real market has."""
        return self.algo == "pathwise" and not self.recorded

    @property
    def has_regret(self) -> bool:
        return score_key(self.runs[0]) == "regret"

    @property
    def recorded(self) -> bool:
        return is_recorded(self.runs[0])

    @property
    def env(self) -> dict[str, str]:
        return {key: value for key, value in self.settings.items() if key.startswith("env.")}

    @property
    def method(self) -> dict[str, str]:
        """Every setting but the market's."""
        return {key: value for key, value in self.settings.items() if not key.startswith("env.")}

    @property
    def preset(self) -> str | None:
        return self.runs[0].tags.get("experiment")

    @property
    def data(self) -> tuple[str, ...]:
        return data_mark(self.runs[0])

    @property
    def scores(self) -> Array:
        """Lower is better."""
        key = score_key(self.runs[0])
        return -self.values(key) if key == GAIN else self.values(key)

    @property
    def shares_left(self) -> Array:
        """Each seed's regret over TWAP's, on the same paths. 1 less this is the share closed."""
        twap = self.values("twap_regret")
        return self.values("regret") / np.where(twap > 0, twap, np.nan)

    @property
    def names(self) -> dict[str, str]:
        """The first columns of the group's row in a table."""
        return {"Algorithm": self.algorithm, "Settings": self.variant}

    def values(self, metric: str) -> Array:
        """A final metric for each seed: NaN where it is lacking."""
        return np.array([run.metrics.get(metric, np.nan) for run in self.runs])


def best_groups(groups: Sequence[Group], count: int) -> list[Group]:
    """Each algorithm's best group, then each one's second best, and so on, in their first order."""
    ranked = sorted(groups, key=lambda group: interquartile_mean(group.scores))
    places = {
        group: place
        for rivals in split(ranked, lambda group: group.algo)
        for place, group in enumerate(rivals)
    }
    chosen = set(sorted(ranked, key=places.__getitem__)[:count])
    return [group for group in groups if group in chosen]


def leaders(groups: Sequence[Group]) -> list[Group]:
    """The best group of each algorithm."""
    return best_groups(groups, len({group.algo for group in groups}))


def algorithm_order(group: Group) -> tuple[int, str]:
    return [*KNOWN_ALGORITHMS, group.algo].index(group.algo), group.algo


def split(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    """The items that share a key, in the order in which they come."""
    parts = defaultdict(list)
    for item in items:
        parts[key(item)].append(item)
    return list(parts.values())


def differing(settings: Sequence[Mapping[str, str]]) -> list[str]:
    keys = sorted({key for each in settings for key in each})
    return [key for key in keys if len({each.get(key) for each in settings}) > 1]
