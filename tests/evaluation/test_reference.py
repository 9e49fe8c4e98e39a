"""The presets' optimal returns were worked out apart from this code."""

from dataclasses import replace

import numpy as np
import pytest

from vwap_exp._config.problems import market_of
from vwap_exp.errors import InputError
from vwap_exp.evaluation._reference import find_reference
from vwap_exp.evaluation.regret import regrets
from vwap_exp.evaluation.simulated import SimulatedProblem, _steadied
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator
from vwap_exp.policies._dynamic_optimum import DynamicOptimum
from vwap_exp.policies.baselines import Pov, Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.grid_optimum import GridOptimum

slow = pytest.mark.slow
SIGNAL = market_of("signal")
SHORT = replace(SIGNAL, steps=10, decay=5.0, jump_rate=12.5)
NO_OPTIMUM = replace(SHORT, half_spread=0.1)


def draw(market, count):
    return Simulator(market).draw(np.random.default_rng(0), count)


def agrees(samples, expected, rounding=0.0):
    return abs(samples.mean() - expected) <= 4 * samples.std() / np.sqrt(len(samples)) + rounding


def problem_of(market):
    tests = {"epoch_tests": 2, "epoch_regret_paths": 500, "final_tests": 500}
    return SimulatedProblem(market, seed=0, sample_actions=False, **tests)


@pytest.mark.parametrize(
    ("env", "expected", "tolerance", "twap_regret"),
    [
        ("transient", 21.583909, 5e-7, 0.224),
        ("signal", 22.132181, 5e-7, 0.766),
        pytest.param("sqrt", 21.99101, 5e-5, 0.822, marks=slow),
        pytest.param("capped", 22.7640, 2e-4, 0.338, marks=slow),
        pytest.param("spread", 24.453, 1.2e-3, 0.685, marks=slow),  # known to 7e-4, then rounded
    ],
)
def test_a_preset_has_the_reference_optimum(env, expected, tolerance, twap_regret):
    market = market_of(env)
    optimum = find_reference(market).optimum
    assert optimum.expected_return == pytest.approx(expected, abs=tolerance)
    assert optimum.error < 2e-4
    twap = play(market, draw(market, 600), Twap(market.mandate))
    assert agrees(regrets(optimum, twap), twap_regret, rounding=5e-4)


def test_constant_jumps_give_twap_the_return_that_the_paper_implies():
    market = market_of(jump_size="constant")
    optimum = GridOptimum(market)
    assert 21.40 < optimum.expected_return < 21.41
    twap = play(market, draw(market, 2000), Twap(market.mandate))
    assert agrees(optimum.expected_return - regrets(optimum, twap), 17.66, rounding=0.005)


@pytest.mark.parametrize(
    "changes",
    [
        {"inventory_risk": 2.0},
        {"signal_size": 0.0, "jump_size": "constant", "profile": [1.5, 0.7, 1.2]},
        {"jump_rate": 0.0, "signal_decay": 0.0},
        {"signal_size": 0.0, "jump_rate": 5000.0, "jump_mean": 0.025},
    ],
)
def test_dynamic_programming_matches_riccati_where_both_apply(changes):
    market = replace(SHORT, transient_impact=0.0, **changes)
    programmed, exact = DynamicOptimum(market, 0.7), GridOptimum(market)
    assert programmed.expected_return == pytest.approx(exact.expected_return, abs=1e-5)
    episodes = play(market, draw(market, 20), Pov(market.mandate))
    assert regrets(programmed, episodes) == pytest.approx(regrets(exact, episodes), rel=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"inventory_risk": 2.0, "jump_size": "constant", "profile": [1.5, 0.7]},
        pytest.param(
            {"transient_impact": 0, "signal_size": 0, "terminal_penalty": 80.0}
            | {"participation_cap": 0.07, "no_buy_back": True},
            marks=slow,
        ),
        pytest.param(
            {"transient_impact": 0, "temporary_impact": 1.0, "impact_concavity": 0.6}
            | {"reference_speed": 3.0, "volume_exponent": 0.5, "fee": 0.3, "inventory_risk": 1.0},
            marks=slow,
        ),
    ],
)
def test_regret_is_what_sampled_returns_lose_to_the_optimum(changes):
    market = replace(SHORT, **changes)
    optimum, paths = find_reference(market).optimum, draw(market, 5000)
    best, other = (play(market, paths, each) for each in (optimum, ClosedForm(market)))
    assert regrets(optimum, best).max() < 1e-9
    assert agrees(_steadied(paths, best), optimum.expected_return, optimum.error)
    lost = _steadied(paths, best) - _steadied(paths, other)
    assert not agrees(lost, 0)
    assert agrees(lost - regrets(optimum, other), 0, optimum.error)


@pytest.mark.parametrize(
    "changes", [{}, {"half_spread": 0.1}, {"no_buy_back": True, "transient_impact": 40.0}]
)
def test_a_market_that_pays_for_pushing_the_price_is_refused_unless_it_has_a_cap(changes):
    market = replace(SIGNAL, **{"transient_impact": 30.0} | changes)
    with pytest.raises(InputError, match=r"without limit"):
        find_reference(market)
    assert find_reference(replace(market, transient_impact=25.0)).note
    assert find_reference(replace(market, participation_cap=0.2)).optimum is None


def test_a_market_too_long_to_programme_says_so():
    optimum, note = find_reference(market_of("spread", steps=2000))
    assert optimum is None
    assert "up to env.steps=1488" in note


def test_with_no_optimum_there_is_a_gain_and_never_a_regret():
    problem, policy = problem_of(NO_OPTIMUM), GridOptimum(SHORT)
    result, epoch = problem.score(policy), problem.test(policy, 1)
    assert not any("regret" in key or "optimal" in key for key in result.metrics | epoch)
    assert result.table.index.tolist() == ["learned", "TWAP", "POV"]
    assert result.table["gain over TWAP"]["TWAP"] == 0
    gain = result.metrics["gain_over_twap"]
    assert result.validation_score == -gain < -10 * result.metrics["gain_over_twap_error"]
    assert epoch["gain_over_twap"] == pytest.approx(gain, rel=0.3)
    assert "No regret" in problem.describe()[1]
    assert len(problem._figures(policy)["policy"].axes[0].lines) == 2
    for ask, argument in [(problem.regret, policy), (problem._stopping_rule, 0.1)]:
        with pytest.raises(InputError, match="needs a market with an optimum"):
            ask(argument)
    with pytest.raises(InputError, match="linear-quadratic"):
        GridOptimum(NO_OPTIMUM)


def test_the_cost_of_the_parts_is_what_they_take():
    market = replace(SHORT, signal_size=0.0, transient_impact=0.0, inventory_risk=2.0)
    held = 1.25 * (1 - np.arange(10) / 10)
    metrics = problem_of(market).score(Twap(market.mandate)).metrics
    assert metrics["parts_cost"] == pytest.approx(2 * np.mean(held**2))
