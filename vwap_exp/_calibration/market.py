"""A simulated market that resembles recorded days. Its horizon is one day, and a step one bar."""

from dataclasses import asdict

import numpy as np

from vwap_exp._calibration.impacts import ImpactFit
from vwap_exp._calibration.processes import fit_volatility, fit_volume
from vwap_exp.checks import check_number
from vwap_exp.data.days import TradingDays
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import MAX_STEPS, Array, Market
from vwap_exp.market.simulator import Simulator

FEWEST_DAYS = 3
TRACKING_RATIO = 20  # φ / k, as in the paper's Environment 2
TERMINAL_RATIO = 100  # α / (k + φ): about 1% of a day's shortfall is then left unsold


def calibrate(
    days: TradingDays,
    *,
    participation: float,
    impacts: ImpactFit | None = None,
    with_profile: bool = True,
) -> Market:
    """The market for selling `participation` of a mean day's volume.

    Bars do not identify the impacts. Without `impacts`, both are assumed to be σ over a day's
    volume: trading as much as the whole market would move the price by one day's volatility.
    """
    check_number("participation", participation, above=0, most=1)
    _check_days(days)
    day_volume = float(days.volume.sum(axis=1).mean())
    volatility = fit_volatility(days.close)
    assumed = volatility / day_volume
    permanent = max(impacts.permanent.value, 0.0) if impacts else assumed
    temporary = max(impacts.temporary.value, 0.0) if impacts else assumed
    tracking_penalty = TRACKING_RATIO * max(temporary, assumed)
    return Market(
        horizon=1.0,
        steps=len(days.calendar),
        # The simulator needs a positive price. Its moves are added, so the level changes no order.
        price=float(np.abs(days.open).mean()) or volatility,
        cash=0.0,
        inventory=participation * day_volume,
        permanent_impact=permanent,
        temporary_impact=temporary,
        volatility=volatility,
        # Below b/2 it would pay to keep the shares rather than to move the price.
        terminal_penalty=TERMINAL_RATIO * (temporary + tracking_penalty) + permanent / 2,
        tracking_penalty=tracking_penalty,
        participation=participation,
        **asdict(fit_volume(days.volume, with_profile=with_profile)),
    )


def simulated_volume(market: Market, days: int, seed: int) -> Array:
    """The simulator's volume in each bar, as [days, bars]."""
    paths = Simulator(market).draw(np.random.default_rng(seed), days)
    return paths.volume[:-1].T * market.dt


def _check_days(days: TradingDays) -> None:
    if len(days) < FEWEST_DAYS:
        raise InputError(
            f"calibration needs at least {FEWEST_DAYS} full trading days, and there are "
            f"{len(days)}: use a longer file, or check env.start, env.end and env.hours"
        )
    if len(days.calendar) > MAX_STEPS:
        raise InputError(
            f"a day has {len(days.calendar):,} bars, and the simulator takes {MAX_STEPS:,}: "
            "use longer ones, such as env.bar=1min"
        )
    if not np.diff(days.close).any():
        raise InputError("the price never moves within a day: check the file's close column")
