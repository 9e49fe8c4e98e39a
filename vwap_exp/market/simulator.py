"""The paper's path source: Brownian price noise, and mean-reverting volume with jumps."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vwap_exp.market.parameters import Market
from vwap_exp.market.paths import Paths


@dataclass(frozen=True)
class Simulator:
    market: Market

    def draw(self, rng: np.random.Generator, count: int) -> Paths:
        """Draw `count` independent paths."""
        market = self.market
        shape = (market.steps, count)
        price_shocks = rng.standard_normal(shape)
        price_shocks *= market.volatility * np.sqrt(market.dt)

        volume = np.empty((market.steps + 1, count))
        volume[0] = market.volume
        jumps = rng.poisson(market.jump_rate * market.dt, shape)
        if market.jump_size == "constant":
            volume[1:] = jumps
        else:  # A sum of n exponential jumps is gamma distributed, with shape n.
            rng.standard_gamma(jumps, out=volume[1:])
        volume[1:] *= market.jump_mean
        kept = 1 - market.decay * market.dt
        for before, after in pairwise(volume):
            after += kept * before
        if market.profile:
            volume *= market.volume_profile[:, None]

        parts = market._parts
        draws = [part.draw(market, rng, count) for part in parts]
        if all(each is None for each in draws):
            return Paths(price_shocks, volume, signals=volume[..., None])
        drawn = [np.zeros_like(volume) if each is None else each for each in draws]
        seen = [each for part, each in zip(parts, drawn, strict=True) if part.observed]
        return Paths(price_shocks, volume, np.stack([volume, *seen], -1), drawn=np.stack(drawn, -1))
