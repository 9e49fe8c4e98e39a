from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from vwap_exp._config.problems import market_of
from vwap_exp.market import step as rules
from vwap_exp.market.impact import estimate_permanent_impact, estimate_temporary_impact
from vwap_exp.market.paths import Paths
from vwap_exp.market.rollout import play, settle
from vwap_exp.market.simulator import Simulator
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Twap
from vwap_exp.policies.closed_form import ClosedForm

SHORT = market_of(steps=6, decay=3.0, cash=7.0)


def draw(market, count):
    return Simulator(market).draw(np.random.default_rng(0), count)


def test_two_steps_match_a_calculation_on_paper():
    market = market_of(steps=2, decay=1.0, inventory=2.0)
    volume = np.array([[25.0], [50.0], [10.0]])
    paths = Paths(np.array([[0.25], [-0.5]]), volume, volume[..., None])
    episodes = settle(market, paths, rules.first_state(market, paths), np.array([[1.0], [2.0]]))
    assert episodes.states.price[:, 0] == pytest.approx([20, 20, 19])
    assert episodes.fill_prices[:, 0] == pytest.approx([19.5, 18])
    assert episodes.states.cash[:, 0] == pytest.approx([0, 9.75, 27.75])
    assert episodes.states.inventory[:, 0] == pytest.approx([2, 1.5, 0.5])
    assert episodes.rewards[:, 0] == pytest.approx([-1.25, -5])
    assert episodes.terminal == pytest.approx([27.75 + 0.5 * (19 - 10 * 0.5)])


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=50)
@given(arrays(float, (6, 3), elements=st.floats(-100, 100)))
def test_cash_and_inventory_balance_for_any_speeds_one_step_at_a_time_or_all_at_once(speeds):
    paths = draw(SHORT, 3)
    state = rules.first_state(SHORT, paths)
    episodes = settle(SHORT, paths, state, speeds)
    sold = speeds * SHORT.dt
    assert episodes.states.inventory[-1] + sold.sum(0) == pytest.approx(1.25)
    assert episodes.states.cash[-1] == pytest.approx(7 + (sold * episodes.fill_prices).sum(0))
    for index, speed in enumerate(speeds):
        state, _, _, reward = rules.step(SHORT, paths, index, state, speed)
        assert reward == pytest.approx(episodes.rewards[index])
        for name, value in vars(episodes.states[index + 1]).items():
            assert getattr(state, name) == pytest.approx(value)


def test_a_linear_rule_plays_as_it_would_step_by_step():
    linear = ClosedForm(SHORT, temperature=1.0)

    class Opaque(Policy):
        def act(self, state):
            return linear.act(state)

    paths, noise = draw(SHORT, 4), np.random.default_rng(1).standard_normal((6, 4))
    fast, slow = (play(SHORT, paths, policy, noise=noise) for policy in (linear, Opaque()))
    assert fast.speeds == pytest.approx(slow.speeds, rel=1e-12)


def test_the_true_vwap_target_would_land_on_the_days_curve():
    remaining = np.array([0.7, 0.6, 0.5, 0.3, 0.2, 0.0])[:, None]
    episodes = play(SHORT, replace(draw(SHORT, 1), remaining=remaining), Twap(SHORT.mandate))
    landed = episodes.states.inventory[:-1] - episodes.targets * SHORT.dt
    assert landed == pytest.approx(1.25 * remaining)


def test_both_impacts_are_recovered_from_fills():
    market = market_of(permanent_impact=0.3, temporary_impact=0.7)
    episodes = play(market, draw(market, 4000), Twap(market.mandate))
    prices, speeds = episodes.states.price, episodes.speeds
    permanent = estimate_permanent_impact(np.diff(prices, axis=0), speeds, market.dt)
    assert permanent == pytest.approx(0.3, abs=0.02)
    assert estimate_temporary_impact(prices[1:], episodes.fill_prices, speeds) == pytest.approx(0.7)
