"""Trying out a market's own parts before anything is trained on them."""

import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Array, Market
from vwap_exp.market.parts import Effect, Moment, Part
from vwap_exp.market.rollout import settle
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.step import first_state, step

_SPEEDS = (1.0, 0.0, -1.0, 5.0, 0.3)  # one path for each, in units of the even speed
_MOST_CELLS = 300_000  # steps × episodes in the search for unbounded gains
_HOOKS = ("draw", "limit", "trade")


def check_market(market: Market) -> None:
    """Raise an `InputError` that names what is wrong with a part, or with the whole.

    Every run does this first. It tries a few ways of trading, so it can miss a fault.
    """
    with np.errstate(all="ignore"):
        for part in market.parts:
            _Examination(market, part).run()
        if market.participation_cap is None and (market.parts or market.no_buy_back):
            _check_bounded(market)


def _check_tensors(market: Market, convert: Callable[[Array], Any]) -> None:
    """Take one step as a learner does that differentiates the step rule."""
    if not market._has_own_parts:
        return
    paths = Simulator(market).draw(np.random.default_rng(0), 2)
    state = first_state(market, paths).map(convert)
    paths, state.inventory.requires_grad = paths.map(convert), True
    try:
        step(market, paths, 0, state, state.inventory / market.horizon)
    except (RuntimeError, TypeError, AttributeError) as error:
        raise InputError(
            f"algo=pathwise gives env.parts tensors, and a part fails on them ({error}): use"
            " operators, abs() and .clip() in place of NumPy's functions, or another algo"
        ) from error


class _Examination:
    def __init__(self, market: Market, part: Part) -> None:
        self.market, self.part = market, part

    def run(self) -> None:
        market, count = self.market, len(_SPEEDS)
        if all(getattr(type(self.part), name) is getattr(Part, name) for name in _HOOKS):
            raise self.fault("does nothing: give it a method named draw, limit or trade")
        drawn, again = (self.call("draw", np.random.default_rng(0), count) for _ in range(2))
        if drawn is None and self.part.observed:
            raise self.fault("is observed, but its draw gives nothing to observe")
        if drawn is not None:
            self.check("draw's result", drawn, (market.steps + 1, count))
            if not np.array_equal(drawn, again):
                raise self.fault(
                    "draws differently from one seed: use only the rng that it is given"
                )
        volume = Simulator(replace(market, parts=())).draw(np.random.default_rng(0), count).volume
        together = self.episode(volume, drawn, slice(None))
        if not np.array_equal(together, self.episode(volume, drawn, slice(None))):
            raise self.fault(
                "acts differently when an episode is repeated: keep its state in Effect.held, and "
                "its randomness in draw"
            )
        if not np.allclose(
            together[..., -1:], self.episode(volume, drawn, slice(-1, None)), atol=0
        ):
            raise self.fault("lets one path change another: each must be worked out by itself")

    def episode(self, volume: Array, drawn: Array | None, chosen: slice) -> Array:
        """Each step's speeds and effects. The speeds change places, so that they also turn."""
        market, held, rows = self.market, self.part.start, []
        speeds = np.array(_SPEEDS) * market.inventory / market.horizon
        inventory = np.full(len(speeds), float(market.inventory))[chosen]
        price, shape = np.full_like(inventory, market.price), inventory.shape
        for index in range(market.steps):
            now_volume, wanted = volume[index, chosen], np.roll(speeds, index)[chosen]
            speed = self.call("limit", *_locked(wanted, now_volume))
            self.check("limit's result", speed, shape)
            if not np.allclose(self.call("limit", *_locked(speed, now_volume)), speed, atol=0):
                raise self.fault("limits a speed again that it has already limited")
            row = None if drawn is None else drawn[index, chosen]
            known = market.times[index : index + 1], price, inventory, now_volume, speed, row
            effect = self.call("trade", Moment(*_locked(*known, held)))
            if not isinstance(effect, Effect):
                raise self.fault(f"must return an Effect from trade, not {type(effect).__name__}")
            if (effect.held is None) != (self.part.start is None):
                raise self.fault("must have both a start and an Effect.held, or neither")
            for name, value in zip(Effect._fields[:3], effect, strict=False):
                self.check(
                    f"Effect.{name} at speeds {speed.round(3).tolist()}", value, shape, (1,), ()
                )
            rows.append(np.broadcast_arrays(speed, *effect[:3]))
            held, price = effect.held, price + effect.move
            inventory = inventory - speed * market.dt
        return np.array(rows)

    def call(self, name: str, *arguments: Any) -> Any:
        method: Callable[..., Any] = getattr(self.part, name)
        try:
            return method(self.market, *arguments)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            where = f" ({Path(frames[0].filename).name}, line {frames[0].lineno})" if frames else ""
            cause = f"{type(error).__name__}: {error}"
            if "read-only" in cause:
                cause = "it changes an array that it was given. Write x = x + y, not x += y"
            raise self.fault(f"fails in {name}{where}: {cause}") from error

    def check(self, what: str, value: Any, *shapes: tuple[int, ...]) -> None:
        kinds = (np.ndarray, np.number, int, float)
        if not isinstance(value, kinds) or np.asarray(value).dtype.kind not in "biuf":
            raise self.fault(f"gives a {type(value).__name__} for {what}, not an array of numbers")
        if np.shape(value) not in shapes:
            raise self.fault(f"gives the shape {np.shape(value)} for {what}, not {shapes[0]}")
        if not np.isfinite(value).all():
            raise self.fault(f"gives a number that is not finite for {what}")

    def fault(self, text: str) -> InputError:
        return InputError(f"env.parts: {type(self.part).__name__} {text}")


def _locked(*values: Any) -> list[Any]:
    copies = [each.copy() if isinstance(each, np.ndarray) else each for each in values]
    for each in copies:
        if isinstance(each, np.ndarray):
            each.flags.writeable = False
    return copies


def _check_bounded(market: Market) -> None:
    """Trade one way, or there and back, over the last steps, at speeds far beyond any order's."""
    steps = np.arange(market.steps)[::-1, None]
    lengths = np.unique(np.geomspace(1, market.steps, 24).round())
    ways: list[Any] = [
        (steps < lengths) * np.where(steps < turn * lengths, -1.0, 1.0)
        for turn in (0, 0.2, 0.5, 0.8)
    ]
    patterns = np.hstack([*ways, -np.hstack(ways)]) * market.inventory / market.horizon
    count = int(np.clip(_MOST_CELLS // patterns.size, 1, 16))  # What a part draws may decide it.
    paths = Simulator(market).draw(np.random.default_rng(0), count)
    paths = paths.take(np.arange(count).repeat(patterns.shape[1]))
    patterns = np.tile(patterns, count)
    still, large, huge = (
        settle(market, paths, first_state(market, paths), size * patterns).returns
        for size in (0.0, 1e4, 1e6)
    )
    if ((large > still) & (huge - still > 10 * (large - still))).any():
        suspects = "env.parts, " if market.parts else ""
        raise InputError(
            f"This market pays without limit for ever faster trading. Check {suspects}"
            "env.permanent_impact and env.transient_impact against env.terminal_penalty, or set "
            "env.participation_cap"
        )
