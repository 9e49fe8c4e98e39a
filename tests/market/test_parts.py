from dataclasses import replace

import numpy as np
import pytest
import torch

from vwap_exp._config.problems import market_of
from vwap_exp.errors import InputError
from vwap_exp.market import step as rules
from vwap_exp.market.parts import Effect, Part
from vwap_exp.market.rollout import play, settle
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.trials import Sampling, Trial
from vwap_exp.policies.base import Policy
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.grid_optimum import GridOptimum

SHORT = market_of(steps=8, decay=3.0)
ALL = replace(
    SHORT,
    transient_impact=2.0,
    resilience=5.0,
    impact_concavity=0.5,
    reference_speed=4.0,
    volume_exponent=1.0,
    half_spread=0.3,
    fee=0.1,
    signal_size=3.0,
    signal_decay=4.0,
    inventory_risk=2.0,
    participation_cap=0.04,
)


class StampDuty(Part):
    def trade(self, market, now):
        return Effect(concession=0.01 * now.price * now.speed / (abs(now.speed) + 1))


MARKETS = {
    "every part": ALL,
    "no buying back": replace(ALL, no_buy_back=True),
    "a part that reads the price": replace(ALL, parts=[StampDuty()]),
}
each_market = pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)


def draw(market, count):
    return Simulator(market).draw(np.random.default_rng(0), count)


def speeds_for(market, count):
    return np.random.default_rng(1).normal(0.5, 2, (market.steps, count))


class Opaque(Policy):
    """The same policy, with no fast path."""

    def __init__(self, inner):
        self.inner, self.seen = inner, []
        self.first_memory, self.remember = inner.first_memory, inner.remember

    def act(self, state):
        self.seen.append(state)
        return self.inner.act(state)


def test_two_steps_with_every_part_match_a_calculation_on_paper():
    market = replace(ALL, steps=2, decay=1.0, inventory=2.0, resilience=2 * np.log(2))
    volume, signal = np.array([[25.0], [100.0], [10.0]]), np.array([[2.0], [-4.0], [0.0]])
    paths = replace(draw(market, 1), price_shocks=np.array([[0.25], [-0.5]]), volume=volume)
    paths.drawn[..., 0] = signal
    episodes = settle(market, paths, rules.first_state(market, paths), np.array([[3.0], [-9.0]]))
    assert episodes.wanted[:, 0].tolist() == [3, -9]
    assert episodes.speeds[:, 0].tolist() == [1, -4]
    # D goes 0, 1, −3.5. The moves are 1 − 0.25 − 1 + 0.25, and −2 + 1 + 4.5 − 0.5.
    assert episodes.states.price[:, 0] == pytest.approx([20, 20, 23])
    assert episodes.fill_prices[:, 0] == pytest.approx([20 - 0.4 - 0.5 * 2, 23 + 0.4 + 2 / 4])
    assert episodes.rewards[:, 0] == pytest.approx([-(2.5 + 8) / 2, -(360 + 4.5) / 2])
    assert episodes.terminal == pytest.approx([9.3 - 47.8 + 3.5 * (23 - 35)])


@each_market
def test_one_step_at_a_time_is_the_same_as_all_at_once(market):
    paths, speeds = draw(market, 3), speeds_for(market, 3)
    paths = replace(paths, weights=np.abs(speeds))
    state = rules.first_state(market, paths)
    episodes = settle(market, paths, state, speeds)
    for index, speed in enumerate(speeds):
        state, fill_price, _, reward = rules.step(market, paths, index, state, speed)
        assert reward == pytest.approx(episodes.rewards[index])
        assert fill_price == pytest.approx(episodes.fill_prices[index])
    assert rules.terminal_reward(market, state) == pytest.approx(episodes.terminal)


@each_market
@pytest.mark.parametrize(
    "policy", [ClosedForm(SHORT, 9.0), GridOptimum(market_of("signal", steps=8, decay=3.0))]
)
def test_the_fast_paths_play_as_the_step_rule_does(market, policy):
    paths, noise = draw(market, 4), speeds_for(market, 4)
    fast, slow = (play(market, paths, each, noise=noise) for each in (policy, Opaque(policy)))
    assert (fast.wanted != fast.speeds).any()
    assert fast.wanted == pytest.approx(slow.wanted, rel=1e-12)
    assert fast.returns == pytest.approx(slow.returns, rel=1e-12)


def test_a_policy_sees_the_signal_and_nothing_of_the_displacement():
    spy, paths = Opaque(ClosedForm(SHORT)), draw(ALL, 2)
    play(ALL, paths, spy)
    assert list(vars(spy.seen[-1])) == ["time", "price", "cash", "inventory", "volume", "signals"]
    assert spy.seen[-1].signals.tolist() == np.c_[paths.volume[-2], paths.drawn[-2, :, 0]].tolist()


@each_market
def test_tensors_give_the_same_returns_and_their_true_gradient(market):
    paths, speeds = draw(market, 2), speeds_for(market, 2)
    first, tensors = rules.first_state(market, paths), paths.map(torch.as_tensor)

    def returns(wanted):
        return settle(market, tensors, first.map(torch.as_tensor), wanted).returns

    wanted = torch.tensor(speeds, requires_grad=True)
    assert returns(wanted).tolist() == pytest.approx(settle(market, paths, first, speeds).returns)
    assert torch.autograd.gradcheck(returns, wanted, fast_mode=True)


def test_mirroring_cancels_the_noise_and_keeps_the_signals_drift():
    market = market_of("signal", steps=8, decay=3.0)
    policy, sampling = GridOptimum(market), Sampling(3, 1, 1, True, 0.2)
    trial = Trial(Simulator(market), sampling, 1.0, np.random.default_rng(0))
    once, twice = trial.play(policy), trial.play(Opaque(policy))
    assert once.returns == pytest.approx(twice.returns)
    assert once.states.memory == pytest.approx(twice.states.memory)
    states = twice.states
    unmoved = states.price + states.memory[..., 0] - market.permanent_impact * states.inventory
    assert np.diff(unmoved, axis=0) == pytest.approx(states.signals[:-1, :, 1] * market.dt)


def test_the_signal_is_stationary_and_fades_at_its_rate():
    signal = draw(ALL, 20_000).signals[..., 1]
    assert signal.std(1) == pytest.approx(3, rel=0.03)
    assert np.corrcoef(signal[0], signal[2])[0, 1] == pytest.approx(np.exp(-1), abs=0.02)


def test_constant_jumps_have_one_size():
    volume = draw(replace(SHORT, jump_size="constant"), 50).volume
    jumps = (volume[1:] - (1 - 3 / 8) * volume[:-1]) / 10
    assert jumps == pytest.approx(jumps.round())
    assert jumps.mean() == pytest.approx(50 / 8, rel=0.1)


def test_keys_that_change_nothing_leave_the_papers_market_bit_for_bit():
    idle = replace(SHORT, resilience=3.0, signal_decay=2.0, reference_speed=7.0)
    plain, other = (play(each, draw(each, 3), ClosedForm(SHORT)) for each in (SHORT, idle))
    assert plain.returns.tolist() == other.returns.tolist()
    assert draw(idle, 1).signals.shape[-1] == 1


@pytest.mark.parametrize(
    "changes",
    [
        {"jump_size": "normal"},
        {"half_spread": -0.1},
        {"impact_concavity": 1.0},
        {"reference_speed": 0},
        {"volume_exponent": 3},
        {"volume_exponent": 1, "volume": 0},
        {"participation_cap": 0},
        {"no_buy_back": "yes"},
        {"signal_size": float("nan")},
    ],
)
def test_an_impossible_value_is_refused_by_name(changes):
    with pytest.raises(InputError, match=f"env.{next(iter(changes))}="):
        replace(SHORT, **changes)
