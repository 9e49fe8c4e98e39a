"""The optimum of a market whose costs are convex but not quadratic, by dynamic programming."""

import numpy as np

from vwap_exp.market import step as rules
from vwap_exp.market._frictions import SHAPED, SIGNAL, TINY
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.parts import Moment
from vwap_exp.market.state import Episodes, State, fit_signals
from vwap_exp.policies._grids import Grids
from vwap_exp.policies._optimum import Optimum, step_numbers
from vwap_exp.policies._splines import Curves, Surface

NEWTON_STEPS = 12  # at most; it stops once no speed moves by more than SETTLED of its size
SETTLED = 1e-4


class DynamicOptimum(Optimum):
    """Works back from the horizon over inventory, volume and the signal. No part may have a state.

    Its values are what is still to be gained or lost, beyond the wealth of the moment.
    """

    def __init__(self, market: Market, fineness: float = 1.0) -> None:
        self.market = market
        grids = Grids(market, fineness)
        signal_move = grids.signal_move()
        # The expected value after each step, given its volume, its signal and what is left.
        self._after: list[Surface] = []
        inventories = grids.inventories(market.steps)
        values = np.broadcast_to(-market.terminal_penalty * inventories**2, grids.shape)
        for step in reversed(range(market.steps)):
            expected = signal_move @ np.tensordot(grids.volume_move(step), values, 1)
            volumes = grids.volumes(step)
            self._after.append(Surface(volumes, grids.signals, inventories, expected))
            after = self._after[-1].through(expected.reshape(-1, len(inventories)))
            inventories = grids.inventories(step)
            volume, signal = np.meshgrid(volumes, grids.signals, indexing="ij")
            state = (
                np.tile(inventories, (volume.size, 1)),
                volume.reshape(-1, 1),
                signal.reshape(-1, 1),
            )
            values = self._worth(after, self._best(after, step, *state[:2]), *state).reshape(
                grids.shape
            )
        self._after.reverse()

        signal = grids.signals[:, None]
        inventory = np.full_like(signal, market.inventory)
        volume = np.full_like(signal, market.volume * market.volume_profile[0])
        after = self._after[0].at(volume[:, 0], signal[:, 0])
        first = self._worth(
            after, self._best(after, 0, inventory, volume), inventory, volume, signal
        )
        wealth = market.cash + market.inventory * market.price
        self.expected_return = float(wealth + grids.first_signals() @ first[:, 0])

    def act(self, state: State[Array]) -> tuple[Array, Array]:
        steps, inventory, volume, signal = np.broadcast_arrays(
            step_numbers(self.market, state.time),
            state.inventory,
            state.volume,
            fit_signals(state.signals, 2)[..., 1],
        )
        speeds = np.empty(steps.shape)
        for step in np.unique(steps):
            now = steps == step
            after = self._after[step].at(volume[now], signal[now])
            speeds[now] = self._best(after, step, inventory[now, None], volume[now, None])[:, 0]
        return speeds, np.zeros_like(speeds)

    def _losses(self, episodes: Episodes[Array]) -> tuple[Array, Array]:
        states = episodes.states
        signals = fit_signals(states.signals, 2)[..., 1]
        losses, errors = np.zeros(episodes.speeds.shape[1]), np.empty_like(episodes.speeds)
        for step, speed in enumerate(episodes.speeds):
            after = self._after[step].at(states.volume[step], signals[step])
            state = [each[step, :, None] for each in (states.inventory, states.volume, signals)]
            best = self._best(after, step, *state[:2])
            most, got = self._worth(after, np.hstack([best, speed[:, None]]), *state).T
            losses += np.maximum(most - got, 0.0)
            errors[step] = (speed - best[:, 0]) ** 2
        return losses, errors

    def _worth(
        self, after: Curves, speed: Array, inventory: Array, volume: Array, signal: Array
    ) -> Array:
        """What the step rule adds to wealth at this speed, plus the value of what it leaves."""
        market = self.market
        effects = [
            part.trade(
                market,
                Moment(
                    None, None, inventory, volume, speed, signal if part is SIGNAL else None, None
                ),
            )
            for part in market._parts
        ]
        zero, sold = np.zeros(()), speed * market.dt
        gain = inventory * rules.price_move(market, speed, zero, effects)
        gain += sold * rules.fill_price(market, speed, zero, effects)
        gain += rules.running_reward(market, speed, market.participation * volume, effects)
        return gain + after(inventory - sold)[0]

    def _best(self, after: Curves, step: int, inventory: Array, volume: Array) -> Array:
        """Newton's method on the value that is left, with the step's own costs taken exactly."""
        market, dt = self.market, self.market.dt
        tracking = 2 * market.tracking_penalty
        pull = tracking * market.participation * volume - market.permanent_impact * inventory
        speed = rules.limit(market, inventory / (market.horizon - step * dt), volume)
        size = market.inventory / market.horizon + np.abs(speed)
        for _ in range(NEWTON_STEPS):
            _, slope, bend = after(inventory - speed * dt)
            stiffness = np.maximum(tracking - bend * dt, 0.0)
            benefit = pull - slope + (stiffness - tracking) * speed
            before, speed = (
                speed,
                rules.limit(market, self._balance(benefit, stiffness, volume), volume),
            )
            if not (np.abs(speed - before) > SETTLED * size).any():
                break
        return speed

    def _balance(self, benefit: Array, stiffness: Array, volume: Array) -> Array:
        """The speed at which stiffness·v and the marginal cost of a fill add up to `benefit`."""
        market, concavity = self.market, self.market.impact_concavity
        net = np.maximum(np.abs(benefit) - market.half_spread - market.fee, 0.0)
        impact = (2 - concavity) * market.temporary_impact * SHAPED.thinness(market, volume)
        if not (concavity and market.temporary_impact):
            return np.copysign(net / (stiffness + impact + TINY), benefit)
        # In z = |v|^(1 − concavity) the equation is convex, so Newton's method falls to its root.
        impact, power = impact * market.reference_speed**concavity, 1 / (1 - concavity)
        root = np.minimum(net / impact, (net / (stiffness + TINY)) ** (1 - concavity))
        for _ in range(4):
            steep = stiffness * root ** (power - 1)
            root -= ((steep + impact) * root - net) / (power * steep + impact)
        return np.copysign(np.abs(root) ** power, benefit)
