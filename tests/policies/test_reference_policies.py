"""The reference values were worked out apart from this code."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vwap_exp._config.problems import market_of
from vwap_exp.errors import InputError
from vwap_exp.evaluation.regret import regrets
from vwap_exp.market.parameters import Market
from vwap_exp.market.rollout import LinearRule, play
from vwap_exp.market.simulator import Simulator
from vwap_exp.policies.base import LinearPolicy
from vwap_exp.policies.baselines import Pov, Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.grid_optimum import GridOptimum

POLICIES = {
    "optimum": GridOptimum,
    "closed form": ClosedForm,
    "exploratory": lambda market: ClosedForm(market, temperature=0.001),
    "twap": lambda market: Twap(market.mandate),
    "pov": lambda market: Pov(market.mandate),
}


def episodes_of(market, policy, count=8000):
    rng = np.random.default_rng(0)
    paths = Simulator(market).draw(rng, count)
    return play(market, paths, policy, noise=rng.standard_normal((market.steps, count)))


def agrees(samples, expected, rounding=0.0):
    return abs(samples.mean() - expected) <= 4 * samples.std() / np.sqrt(len(samples)) + rounding


@pytest.mark.parametrize(
    ("env", "steps", "expected"),
    [
        ("env1", 100, 24.702121),
        ("env2", 100, 21.353051),
        ("env1", 1000, 24.703353),
        ("env2", 1000, 21.359787),
    ],
)
def test_grid_optimum_has_the_reference_return(env, steps, expected):
    optimum = GridOptimum(market_of(env, steps=steps))
    assert optimum.expected_return == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("env", "expected"),
    [
        ("env1", [1.2480029955, 1.3312737226, 1.6714955892]),
        ("env2", [0.8487654321, 0.9823465205, 0.2068781386]),
    ],
)
def test_closed_form_has_the_reference_speeds(env, expected):
    speeds = ClosedForm(market_of(env)).speed(
        [0, 0.5, 0.99], 20, 0, [1.25, 0.6, 0.02], [25, 40, 10]
    )
    assert speeds == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("env", "name", "expected", "rounding"),
    [
        ("env1", "optimum", 24.702121, 5e-7),
        ("env2", "optimum", 21.353051, 5e-7),
        ("env1", "closed form", 24.702117, 5e-7),
        ("env2", "closed form", 21.353050, 5e-7),
        ("env1", "exploratory", 24.701567, 5e-7),
        ("env2", "exploratory", 21.352547, 5e-7),
        ("env1", "twap", 24.697791, 5e-7),
        ("env2", "twap", 17.118972, 5e-7),
        ("env1", "pov", -32.263, 5e-4),
        ("env2", "pov", 18.855, 5e-4),
    ],
)
def test_regret_and_sampled_returns_both_give_the_exact_return(env, name, expected, rounding):
    market = market_of(env)
    optimum, episodes = GridOptimum(market), episodes_of(market, POLICIES[name](market))
    assert agrees(optimum.expected_return - regrets(optimum, episodes), expected, rounding)
    assert agrees(episodes.returns, expected, rounding)


@pytest.mark.parametrize(
    "changes", [{}, {"profile": [2.0, 0.5, 1.0, 1.5]}, {"decay": 0.0, "jump_rate": 3.0}]
)
def test_closed_form_matches_grid_optimum(changes):
    market = market_of(steps=400, **changes)
    optimum = GridOptimum(market)
    assert regrets(optimum, episodes_of(market, ClosedForm(market), 200)).mean() < 1e-4
    assert agrees(episodes_of(market, optimum, 2000).returns, optimum.expected_return)


def test_the_exploratory_spread_is_the_theorems_and_others_have_none():
    market, state = market_of(), (np.zeros((2, 1)), 20, 0, np.ones(3), 25)
    spread = ClosedForm(market, temperature=0.21).speed_std(*state)
    assert spread == pytest.approx(np.full((2, 3), 0.1))
    assert Twap(market.mandate).speed_std(*state).tolist() == [[0, 0, 0]] * 2
    assert Pov(market.mandate).speed(0.3, 20, 0, 1, 40) == pytest.approx(0.8)


def test_a_market_with_no_optimum_is_refused():
    with pytest.raises(InputError, match=r"env\.permanent_impact"):
        GridOptimum(market_of(permanent_impact=50.0, terminal_penalty=0.0))


class Nudged(LinearPolicy):
    def __init__(self, optimum, gain, follow, offset):
        self.optimum, self.nudges = optimum, (gain, follow, offset)

    def rule(self, time, volume, signals):
        gain, offset, std = self.optimum.rule(time, volume, signals)
        more_gain, follow, more_offset = self.nudges
        return LinearRule(gain + more_gain, offset + follow * volume / 25 + more_offset * time, std)


SIZES = st.floats(0.1, 10)
NUDGES = st.floats(-0.5, 0.5)
BASE = vars(market_of(steps=8, decay=4.0, volatility=0.0))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=40)
@given(SIZES, SIZES, SIZES, NUDGES, NUDGES, NUDGES)
def test_no_policy_beats_the_grid_optimum(impact, tracking, terminal, gain, follow, offset):
    changes = {"temporary_impact": impact, "tracking_penalty": tracking}
    market = Market(**BASE | changes | {"terminal_penalty": 0.25 + terminal})
    optimum = GridOptimum(market)
    best, other = (episodes_of(market, p) for p in (optimum, Nudged(optimum, gain, follow, offset)))
    shortfall = best.returns - other.returns
    assert agrees(shortfall - regrets(optimum, other), 0, rounding=1e-9)
    assert shortfall.mean() >= -4 * shortfall.std() / np.sqrt(len(shortfall)) - 1e-9
