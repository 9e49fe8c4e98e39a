import pytest

from vwap_exp._config.problems import market_of
from vwap_exp._config.settings import training_settings
from vwap_exp.errors import DivergedError
from vwap_exp.evaluation.simulated import SimulatedProblem
from vwap_exp.market.rollout import LinearRule
from vwap_exp.policies.base import LinearPolicy
from vwap_exp.policies.baselines import Twap
from vwap_exp.policies.closed_form import ClosedForm

MARKET = market_of(volatility=0.0)


def problem(**changes):
    return SimulatedProblem(MARKET, seed=0, **training_settings()["evaluation"] | changes)


def test_twap_scored_against_itself_gains_nothing():
    metrics = problem().score(Twap(MARKET.mandate)).metrics
    assert metrics["delta_pnl"] == metrics["delta_return"] == 0
    assert metrics["return_mean"] == metrics["twap_return"]
    assert metrics["regret"] == pytest.approx(21.353051 - 17.118972, rel=0.02)


def test_the_three_costs_add_up_to_the_return_and_the_gains_are_relative_to_twap():
    metrics = problem().score(ClosedForm(MARKET)).metrics
    costs = metrics["impact_cost"] + metrics["tracking_cost"] + metrics["terminal_cost"]
    assert metrics["return_mean"] == pytest.approx(20 * 1.25 - costs)
    assert metrics["delta_return"] == pytest.approx(21.353 / 17.119 - 1, abs=0.005)
    assert metrics["delta_pnl"] < -0.1  # The optimum keeps shares, so it ends with less cash.
    assert metrics["policy_mse"] < 1e-20


def test_sampled_actions_change_the_tests_and_never_the_regret():
    wide = ClosedForm(MARKET, temperature=10.0)
    mean, sampled = (problem(sample_actions=switch).test(wide, 1) for switch in (False, True))
    assert sampled["regret"] == mean["regret"]
    assert sampled["test_return_mean"] < mean["test_return_mean"] - 2


def test_a_policy_that_blows_up_gets_no_score():
    class Unstable(LinearPolicy):
        def rule(self, time, volume, signals):
            return LinearRule(time * 0 + 1e9, time * 0, time * 0)

    with pytest.raises(DivergedError):
        problem().score(Unstable())
