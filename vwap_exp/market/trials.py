"""A training batch: a few paths, each replayed under controlled differences."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vwap_exp.checks import check_count, check_number, check_switch
from vwap_exp.market.checker import _check_tensors
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.paths import Paths, PathSource
from vwap_exp.market.rollout import Trader, _ahead_of, play
from vwap_exp.market.state import Episodes, State
from vwap_exp.market.step import first_state


@dataclass(frozen=True)
class Sampling:
    """How a batch is laid out: its episodes are [mirrors, starts, action noises, paths], flattened.

    The episodes of a group share a market path, so their differences are the agent's own doing.
    A path's mirror has the opposite price noise, so their mean has none.
    """

    paths: int
    starts: int  # starting inventories for each path
    noise_pairs: int  # pairs of opposite action noises for each start; 0 is one plain draw
    mirror_prices: bool
    start_spread: float

    def __post_init__(self) -> None:
        check_count("algo.paths", self.paths)
        check_count("algo.starts", self.starts)
        check_count("algo.noise_pairs", self.noise_pairs, least=0)
        check_switch("algo.mirror_prices", self.mirror_prices)
        check_number("algo.start_spread", self.start_spread, least=0)

    @property
    def group(self) -> int:
        return self.starts * max(1, 2 * self.noise_pairs)

    @property
    def mirrors(self) -> int:
        return 2 if self.mirror_prices else 1

    @property
    def episodes(self) -> int:
        return self.group * self.mirrors * self.paths


class Trial:
    """One batch, ready to be played. It is all of the market that a learner ever holds."""

    def __init__(
        self,
        source: PathSource,
        sampling: Sampling,
        inventory_scale: float,
        rng: np.random.Generator,
    ) -> None:
        market = source.market
        steps, count = market.steps, sampling.paths
        paths = source.draw(rng, count).take(np.arange(sampling.episodes) % count)
        if sampling.mirror_prices:
            paths.price_shocks[:, sampling.episodes // 2 :] *= -1

        spread = sampling.start_spread * inventory_scale
        starts = market.inventory + rng.uniform(-spread, spread, (sampling.starts, 1, count))
        noise = rng.standard_normal((steps, 1, 1, max(1, sampling.noise_pairs), count))
        if sampling.noise_pairs:
            noise = np.concatenate([noise, -noise], axis=3)
        layout = (sampling.mirrors, sampling.starts, noise.shape[3], count)

        self._market = market
        self._paths = paths
        self._mirrored = sampling.mirror_prices
        self._inventory = np.broadcast_to(starts, layout).flatten()
        self._noise = np.broadcast_to(noise, (steps, *layout)).reshape(steps, -1)
        self.rng = rng  # for the learner's own draws

    def play(self, policy: Trader) -> Episodes[Array]:
        """The episodes, as [group, paths] flattened. Each is averaged with its mirror, if any."""
        if self._mirrors_cancel and self._ignores_prices(policy):
            paths, inventory, noise = self._noiseless_half()
            return play(self._market, paths, policy, noise=noise, inventory=inventory)
        episodes = play(
            self._market, self._paths, policy, noise=self._noise, inventory=self._inventory
        )
        return _mean_of_halves(episodes) if self._mirrored else episodes

    def _opened(self, convert: Callable[[Array], Any]) -> tuple[Market, Paths, State[Any], Any]:
        """The market, paths, first state and action noise, for the step rule's own gradient."""
        _check_tensors(self._market, convert)
        paths, inventory, noise = self._paths, self._inventory, self._noise
        if self._mirrors_cancel:
            paths, inventory, noise = self._noiseless_half()
        first = first_state(self._market, paths, inventory)
        return self._market, paths.map(convert), first.map(convert), convert(noise.copy())

    @property
    def _mirrors_cancel(self) -> bool:
        """Whether two mirrors that trade alike average to one episode with no price noise."""
        return self._mirrored and not self._market._has_own_parts

    def _ignores_prices(self, policy: Trader) -> bool:
        volume, signals = self._paths.volume[:1, :1], self._paths.signals[:1, :1]
        return _ahead_of(policy, np.zeros((1, 1)), volume, signals) is not None

    def _noiseless_half(self) -> tuple[Paths, Array, Array]:
        half = len(self._paths) // 2
        paths = self._paths.map(lambda array: np.ascontiguousarray(array[:, :half]))
        paths = replace(paths, price_shocks=np.zeros_like(paths.price_shocks))
        return paths, self._inventory[:half], self._noise[:, :half]


def _mean_of_halves(episodes: Episodes[Array]) -> Episodes[Array]:
    half = len(episodes.terminal) // 2

    def mean(array: Array) -> Array:
        if array.ndim == 1:
            return (array[:half] + array[half:]) / 2
        return array if array.shape[1] == 1 else (array[:, :half] + array[:, half:]) / 2

    return episodes.map(mean)
