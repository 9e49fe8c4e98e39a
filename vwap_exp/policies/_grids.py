"""Where dynamic programming samples a market's states, and how volume and signal move there."""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.special import gammaln, roots_hermitenorm, xlogy

from vwap_exp.market._frictions import SIGNAL
from vwap_exp.market.parameters import Array, Market
from vwap_exp.policies._splines import expectation

INVENTORIES, VOLUMES, SIGNALS, JUMP_SIZES = 48, 20, 21, 16  # nodes, at a fineness of 1
REACH = 5.0  # standard deviations of the signal; volume, which is skewed, gets more


class Grids:
    """Inventory's and volume's nodes change from step to step, to stay where the paths go."""

    def __init__(self, market: Market, fineness: float) -> None:
        self._market = market
        random_volume = market.jump_rate > 0 and market.jump_mean > 0
        self.shape = (
            round(VOLUMES * fineness) if random_volume else 1,
            round(SIGNALS * fineness) if market.signal_size else 1,
            round(INVENTORIES * fineness),
        )
        self.signals = np.sinh(np.linspace(-1.5, 1.5, self.shape[1]))
        self.signals *= REACH * market.signal_size / math.sinh(1.5)
        self._jumps, self._chances = _jump_sums(market, round(JUMP_SIZES * fineness))
        self._kept = 1 - market.decay * market.dt
        self._profile = market.volume_profile

        faded = self._kept ** np.arange(market.steps + 1)
        mean = self._chances @ self._jumps
        variance = self._chances @ (self._jumps - mean) ** 2
        means = market.volume * faded + mean * (faded.cumsum() - faded)
        spreads = np.sqrt(variance * (faded**2).cumsum())
        self._lowest = np.maximum(market.volume * faded, means - REACH * spreads)
        self._highest = 1.001 * means + (REACH + 2) * spreads + 8 * market.jump_mean

        # The positions that the order, the target or a bet on the signal can lead to.
        horizon, cost = market.horizon, market.temporary_impact + market.tracking_penalty
        lasts = horizon / max(1.0, market.signal_decay * horizon)
        volume = float((means * self._profile).mean()) * horizon
        caution = cost + market.inventory_risk * lasts * horizon
        bet = market.signal_size * lasts * horizon / caution
        if market.participation_cap is not None:
            bet = min(bet, 2 * market.participation_cap * volume)
        self._short = market.inventory / 2 + market.participation * volume + bet
        self._long = 2 * market.inventory + (0 if market.no_buy_back else bet)
        self._core = (market.inventory + bet / 8) / 2

    def inventories(self, step: int) -> Array:
        """One is 0, and they crowd towards it as time runs out: the value bends sharply there."""
        core = self._core * (1.03 - step / self._market.steps)
        short, long = np.arcsinh([self._short / core, self._long / core])
        below = round(self.shape[2] * short / (short + 1.5 * long))
        below = min(max(below, 3), self.shape[2] - 3)
        ends = (
            np.linspace(-short, 0, below, endpoint=False),
            np.linspace(0, long, self.shape[2] - below),
        )
        return np.asarray(core * np.sinh(np.concatenate(ends)))

    def volumes(self, step: int) -> Array:
        low, high = np.cbrt([self._lowest[step], self._highest[step]])
        return np.asarray(np.linspace(low, high, self.shape[0]) ** 3 * self._profile[step])

    def volume_move(self, step: int) -> Array:
        """The matrix from values at the next step's volumes to their expectation at this one's."""
        plain = self._kept * self.volumes(step)[:, None] / self._profile[step] + self._jumps
        nodes = self.volumes(step + 1)
        outcomes = (plain * self._profile[step + 1]).clip(nodes[0], nodes[-1])
        return expectation(nodes, outcomes, self._chances)

    def signal_move(self) -> Array:
        kept = SIGNAL.kept(self._market)
        shocks, weights = roots_hermitenorm(self.shape[1])
        spread = self._market.signal_size * math.sqrt(1 - kept**2)
        outcomes = kept * self.signals[:, None] + spread * shocks
        return expectation(self.signals, outcomes, weights / weights.sum())

    def first_signals(self) -> Array:
        """The weights of the signal's nodes under its stationary distribution."""
        shocks, weights = roots_hermitenorm(4 * self.shape[1])
        outcomes = self._market.signal_size * shocks[None]
        return np.asarray(expectation(self.signals, outcomes, weights / weights.sum())[0])


def _jump_sums(market: Market, sizes: int) -> tuple[Array, Array]:
    """A quadrature rule for the sum of one step's jumps."""
    mean = market.jump_rate * market.dt
    reach = 7 * math.sqrt(mean) + 12
    # A wide Poisson distribution is smooth enough to be sampled at a stride.
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach), max(1, int(mean**0.5 / 2)))
    chances = np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))
    sums, weights = [], []
    for count, chance in zip(counts, chances, strict=True):
        if chance < 1e-10 * chances.max():
            continue
        nodes, shares = np.array([float(count)]), np.ones(1)
        if count and market.jump_size != "constant":
            # Gauss's rule for a gamma distribution, from its Jacobi matrix, which cannot overflow.
            order = np.arange(sizes if count < 4 else sizes // 2, dtype=float)
            beside = np.sqrt(order * (order + count - 1))[1:]
            nodes, vectors = eigh_tridiagonal(2 * order + count, beside)
            shares = vectors[0] ** 2
        sums.append(market.jump_mean * nodes)
        weights.append(chance * shares)
    return np.concatenate(sums), np.concatenate(weights) / np.concatenate(weights).sum()
