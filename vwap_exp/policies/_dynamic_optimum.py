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

NEWTON_STEPS = 20  # at most; it stops once no speed moves by more than SETTLED of its size
SETTLED = 1e-3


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
        last = -market.terminal_penalty * np.array([inventories**2, 2 * inventories])
        values = np.broadcast_to(last, (*grids.shape[:2], *last.shape))
        for step in reversed(range(market.steps)):
            expected = np.tensordot(grids.volume_move(step), values, 1)
            expected = (signal_move @ expected.reshape(*grids.shape[:2], -1)).reshape(values.shape)
            volumes = grids.volumes(step)
            self._after.append(Surface(volumes, grids.signals, inventories, expected))
            after = self._after[-1].through(expected.reshape(-1, *last.shape))
            volume, signal = (
                each.reshape(-1, 1) for each in np.meshgrid(volumes, grids.signals, indexing="ij")
            )
            inventories = grids.inventories(step)
            inventory = np.tile(inventories, (len(volume), 1))
            best = self._best(after, step, inventory, volume)
            values = np.stack(self._worth(after, best, inventory, volume, signal), 1).reshape(
                values.shape
            )
        self._after.reverse()

        signal = grids.signals[:, None]
        inventory = np.full_like(signal, market.inventory)
        volume = np.full_like(signal, market.volume * market.volume_profile[0])
        after = self._after[0].at(volume[:, 0], signal[:, 0])
        best = self._best(after, 0, inventory, volume)
        first, _ = self._worth(after, best, inventory, volume, signal)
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
            most, got = self._worth(after, np.hstack([best, speed[:, None]]), *state)[0].T
            losses += np.maximum(most - got, 0.0)
            errors[step] = (speed - best[:, 0]) ** 2
        return losses, errors

    def _worth(
        self, after: Curves, speed: Array, inventory: Array, volume: Array, signal: Array
    ) -> tuple[Array, Array]:
        """What the step adds to wealth, plus the value of what it leaves; and the slope of that."""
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
        move = rules.price_move(market, speed, zero, effects)
        gain = inventory * move
        gain += sold * rules.fill_price(market, speed, zero, effects)
        gain += rules.running_reward(market, speed, market.participation * volume, effects)
        value, slope, _ = after(inventory - sold)
        return gain + value, move - 2 * market.inventory_risk * market.dt * inventory + slope

    def _best(self, after: Curves, step: int, inventory: Array, volume: Array) -> Array:
        """Newton's method on the value that is left, with the step's own costs taken exactly."""
        market, dt = self.market, self.market.dt
        tracking = 2 * market.tracking_penalty
        pull = tracking * market.participation * volume - market.permanent_impact * inventory
        speed = rules.limit(market, inventory / (market.horizon - step * dt), volume)
        size = market.inventory / market.horizon + np.abs(speed)
        low, high = np.full_like(speed, -np.inf), np.full_like(speed, np.inf)
        for _ in range(NEWTON_STEPS):
            _, slope, bend = after(inventory - speed * dt)
            stiffness = tracking + np.abs(bend) * dt
            benefit = pull - slope + (stiffness - tracking) * speed
            better = rules.limit(market, self._balance(benefit, stiffness, volume), volume)
            if not (moving := np.abs(better - speed) > SETTLED * size).any():
                return better
            # Each try shows on which side the best speed lies. One that overshoots is halved.
            rising = better > speed
            low, high = np.where(rising, speed, low), np.where(rising, high, speed)
            edge = np.where(rising, high, low)
            wild = moving & (np.abs(better - speed) > 0.75 * np.abs(edge - speed))
            speed = np.where(wild, (speed + edge) / 2, better)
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
