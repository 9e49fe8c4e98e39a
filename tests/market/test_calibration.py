from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from vwap_exp._calibration.impacts import fit_impacts
from vwap_exp._calibration.market import calibrate, simulated_volume
from vwap_exp.data.days import trading_days
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Market
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.step import fill_price, price_move

KNOWN = Market(
    horizon=1.0,
    steps=78,
    price=20.0,
    cash=0.0,
    inventory=1.25,
    volume=25.0,
    permanent_impact=0.5,
    temporary_impact=0.2,
    volatility=0.5,
    terminal_penalty=10.0,
    tracking_penalty=10.0,
    participation=0.02,
    jump_rate=50.0,
    jump_mean=10.0,
    decay=20.0,
)
FITTED = ("volume", "jump_rate", "jump_mean", "decay", "volatility", "price")


def record(market, days=400, speed=0.0, stamp="start"):
    """The simulator's days as five-minute bars, and the fills of selling at `speed`."""
    paths = Simulator(market).draw(np.random.default_rng(0), days)
    speed = np.broadcast_to(speed, (days, market.steps))
    moves = price_move(market, speed, paths.price_shocks.T)
    close = market.price + moves.cumsum(axis=1)
    dates = pd.bdate_range("2023-01-02 09:30", periods=days, normalize=False).to_numpy()
    time = dates[:, None] + (np.arange(market.steps) + (stamp == "end")) * np.timedelta64(5, "m")
    volume = paths.volume[:-1].T * market.dt
    bars = {"time": time, "open": close - moves, "close": close, "volume": volume}
    fills = {"time": time, "price": fill_price(market, speed, close), "sold": speed * market.dt}
    bars, fills = (pd.DataFrame({k: v.ravel() for k, v in each.items()}) for each in (bars, fills))
    return trading_days(bars), fills


def assert_recovered(fitted, market):
    for name in FITTED:
        assert getattr(fitted, name) == pytest.approx(getattr(market, name), rel=0.08), name


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"volume": 6e6, "jump_rate": 120.0, "jump_mean": 4e5, "decay": 8.0, "price": 150.0},
        {"volume": 4.0, "jump_rate": 20.0, "jump_mean": 10.0, "decay": 50.0, "volatility": 0.1},
    ],
)
def test_the_simulators_parameters_are_recovered(changes):
    market = replace(KNOWN, **changes)
    fitted = calibrate(record(market)[0], participation=0.05)
    assert_recovered(fitted, market)
    assert np.abs(np.array(fitted.profile) - 1).mean() < 0.1


def test_the_profile_is_recovered():
    market = replace(KNOWN, profile=[1.6, 0.8, 0.6, 0.6, 0.9, 1.5])
    fitted = calibrate(record(market)[0], participation=0.05)
    assert_recovered(fitted, market)
    assert fitted.volume_profile == pytest.approx(market.volume_profile, rel=0.12)


def test_without_a_profile_a_start_away_from_the_mean_is_recovered():
    market = replace(KNOWN, volume=80.0)
    fitted = calibrate(record(market)[0], participation=0.05, with_profile=False)
    assert_recovered(fitted, market)
    assert fitted.profile is None


def test_a_drift_over_months_is_not_taken_for_jumps():
    days, _ = record(KNOWN)
    drift = np.geomspace(1, 30, len(days))[:, None]
    fitted = calibrate(replace(days, volume=days.volume * drift / drift.mean()), participation=0.05)
    assert_recovered(fitted, KNOWN)


def test_a_change_of_units_changes_only_the_units():
    days = trading_days(synthetic_bars(days=30))
    other = replace(days, volume=days.volume * 100, close=days.close * 7, open=days.open * 7)
    first, second = (calibrate(each, participation=0.05) for each in (days, other))
    assert second.inventory == pytest.approx(100 * first.inventory)
    assert second.decay == pytest.approx(first.decay)
    for name in ("permanent_impact", "temporary_impact", "tracking_penalty", "terminal_penalty"):
        assert getattr(second, name) == pytest.approx(0.07 * getattr(first, name))


def test_bars_that_never_trade_or_have_no_memory_still_give_a_market():
    days = trading_days(synthetic_bars(days=30))
    volume = np.random.default_rng(0).poisson(0.3, days.volume.shape).astype(float)
    volume[:, :5] = 0
    fitted = calibrate(replace(days, volume=volume), participation=0.05)
    assert simulated_volume(fitted, 500, 0).mean() == pytest.approx(volume.mean(), rel=0.05)


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_both_impacts_are_recovered_from_fills(stamp):
    speed = np.random.default_rng(1).uniform(-4, 6, (400, 78))
    days, fills = record(KNOWN, speed=speed, stamp=stamp)
    impacts = fit_impacts(days, fills)
    assert impacts.temporary.value == pytest.approx(0.2)
    assert impacts.permanent.error == pytest.approx(0.5 / np.sqrt(400 * np.mean(speed**2)), rel=0.1)
    assert impacts.permanent.value == pytest.approx(0.5, abs=3 * impacts.permanent.error)
    fitted = calibrate(days, participation=0.05, impacts=impacts)
    assert fitted.permanent_impact == impacts.permanent.value


def test_a_bars_fills_add_up_and_those_outside_the_days_are_counted():
    days, fills = record(KNOWN, days=20, speed=2.0)
    halves = fills.assign(sold=fills["sold"] / 2)
    later = halves.assign(time=halves["time"] + pd.Timedelta("3min"))
    impacts = fit_impacts(days[:15], pd.concat([halves, later]))
    assert impacts.temporary.value == pytest.approx(0.2)
    assert (impacts.fills_used, impacts.fills_outside) == (2 * 15 * 78, 2 * 5 * 78)


def test_fills_of_other_dates_are_refused():
    days, fills = record(KNOWN, days=20, speed=2.0)
    with pytest.raises(InputError, match="fall in 0 usable bars"):
        fit_impacts(days, fills.assign(time=fills["time"] + pd.Timedelta(days=400)))


def test_days_with_nothing_to_fit_are_refused():
    days, _ = record(KNOWN, days=20)
    flat = np.ones_like(days.close)
    for bad, message in (
        (days[:2], "at least 3 full"),
        (replace(days, close=flat), "price never moves"),
        (replace(days, volume=flat), "volume never varies"),
    ):
        with pytest.raises(InputError, match=message):
            calibrate(bad, participation=0.05)


def test_prices_below_zero_give_the_same_market():
    days, _ = record(KNOWN, days=20)
    below = replace(days, close=days.close - 40, open=days.open - 40)
    first, second = (calibrate(each, participation=0.05) for each in (days, below))
    assert (second.price, second.volatility) == pytest.approx((first.price, first.volatility))


def test_fills_after_a_split_are_put_in_the_first_days_shares():
    days, fills = record(KNOWN, days=20, speed=2.0)
    split = np.where(np.arange(20) < 10, 1.0, 10.0)
    each = split.repeat(78)
    raw = fills.assign(sold=fills["sold"] * each, price=fills["price"] / each)
    assert fit_impacts(replace(days, split=split), raw).temporary.value == pytest.approx(0.2)
