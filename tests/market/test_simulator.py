import numpy as np
import pytest

from vwap_exp._config.problems import market_of
from vwap_exp.errors import InputError
from vwap_exp.market.simulator import Simulator


def draw(market, count=20_000, seed=0):
    return Simulator(market).draw(np.random.default_rng(seed), count)


def test_a_step_of_volume_adds_the_sizes_of_its_jumps():
    volume = draw(market_of()).volume
    jumps = volume[1:] - 0.8 * volume[:-1]
    assert jumps.mean() == pytest.approx(50 * 0.01 * 10, rel=0.01)
    assert jumps.var() == pytest.approx(2 * 50 * 0.01 * 10**2, rel=0.01)
    assert (jumps < 1e-9).mean() == pytest.approx(np.exp(-0.5), rel=0.01)


def test_volume_reverts_to_the_papers_starting_level():
    volume = draw(market_of(volume=100.0)).volume
    assert volume[0] == pytest.approx(100)
    assert volume[-1].mean() == pytest.approx(25, rel=0.02)


def test_price_noise_adds_up_to_the_volatility():
    shocks = draw(market_of(horizon=4.0)).price_shocks
    assert shocks.sum(0).std() == pytest.approx(0.5 * 2, rel=0.02)


def test_a_profile_multiplies_volume_over_equal_parts():
    plain, shaped = (draw(market_of(profile=p), 3).volume for p in (None, [2.0, 0.5]))
    assert shaped / plain == pytest.approx(np.repeat([2.0, 0.5], [50, 51])[:, None] * np.ones(3))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("permanent_impact", -0.1),
        ("steps", 0),
        ("steps", 2.5),
        ("steps", 10**9),
        ("steps", 20),
        ("volatility", float("nan")),
        ("horizon", float("inf")),
        ("inventory", 0),
        ("price", "high"),
        ("cash", True),
        ("profile", []),
        ("profile", [1, 0]),
    ],
)
def test_an_impossible_value_is_refused_by_its_key(key, value):
    with pytest.raises(InputError, match=f"env.{key}"):
        market_of(**{key: value})
