import numpy as np
import pytest
import torch

from vwap_exp import load_policy
from vwap_exp._config.problems import market_of
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator
from vwap_exp.networks import General
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.storage import save_policy
from vwap_exp.training.warm_up import observe_scales

MARKET = market_of("signal", steps=25, participation_cap=0.06)
PATHS = Simulator(MARKET).draw(np.random.default_rng(0), 4)


@pytest.fixture(scope="module")
def policy():
    """Half way through training, with weights large enough for every input to count."""
    network = General([8, 6, 5], initial_std=0.3)
    torch.manual_seed(0)
    actor = network.actor(observe_scales(Simulator(MARKET), seed=0))
    actor.perceptron.layers[-1].data *= 20
    actor._mature(0.5)
    return NeuralPolicy(network, actor, exploratory=True)


def test_a_rollout_in_numpy_wants_what_the_actor_in_pytorch_does(policy):
    noise = np.random.default_rng(1).standard_normal((25, 4))
    episodes = play(MARKET, PATHS, policy, noise=noise)
    mean, std = policy.act(episodes.states[:-1])
    assert (episodes.wanted != episodes.speeds).any()
    assert episodes.wanted == pytest.approx(mean + std * noise, abs=1e-5)


def test_its_memory_is_three_moving_averages_of_what_it_traded(policy):
    episodes = play(MARKET, PATHS, policy)
    kept = np.exp(-np.array([30, 10, 3]) / 25)
    first, second = episodes.speeds[:2, :, None]
    expected = kept**2 * 1.25 + (1 - kept) * (kept * first + second)
    assert episodes.states.memory[2] == pytest.approx(expected)

    state = episodes.states[10]
    assert abs(policy.act(state)[0] - policy.act(state.with_memory(None))[0]).max() > 1e-3


def test_a_saved_policy_trades_an_episode_as_the_simulator_played_it(policy, tmp_path):
    save_policy(policy, tmp_path / "policy.pt")
    episode, played = load_policy(tmp_path / "policy.pt").episode(), play(MARKET, PATHS, policy)
    for index, speeds in enumerate(played.speeds):
        now = played.states[index]
        asked = now.time, now.price, now.cash, now.inventory, now.volume, now.signals[:, 1]
        assert episode.speed(*asked) == pytest.approx(speeds, abs=1e-5)


def test_it_trades_a_market_with_other_steps_and_no_signal(policy):
    market = market_of("env2", steps=40)
    episodes = play(market, Simulator(market).draw(np.random.default_rng(0), 2), policy)
    state = episodes.states[0]
    asked = policy.speed(0.0, state.price, state.cash, state.inventory, state.volume)
    assert episodes.speeds[0] == pytest.approx(asked, abs=1e-5)


@pytest.mark.parametrize(("done", "slope"), [(0, 1), (0.5, 0.1), (1, 0.01)])
def test_the_band_around_zero_flattens_as_training_goes_on(policy, done, slope):
    actor = policy.network.actor(policy.actor.scales)
    actor._mature(done)
    outputs = np.zeros((3, 4))
    outputs[0] = [0.0, 0.1, 5.0, 5.1]
    means = actor._mean(outputs, np.zeros(4), actor.band_depth.item()) / actor.scales.speed
    assert np.diff(means)[::2] == pytest.approx([0.1 * slope, 0.1])
