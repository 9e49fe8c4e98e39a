import numpy as np
import pytest

from vwap_exp._config.problems import market_of
from vwap_exp.errors import InputError
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator
from vwap_exp.policies.baselines import Twap
from vwap_exp.policies.closed_form import ClosedForm
from vwap_exp.policies.grid_optimum import GridOptimum

MARKET = market_of("signal", steps=12, decay=5.0, participation_cap=0.04, no_buy_back=True)
REMEMBERING = GridOptimum(market_of("signal", steps=12, decay=5.0))


@pytest.mark.parametrize("policy", [REMEMBERING, ClosedForm(MARKET)])
def test_an_episode_gives_a_rollouts_speeds_though_not_all_of_them_were_traded(policy):
    played = play(MARKET, Simulator(MARKET).draw(np.random.default_rng(0), 6), policy)
    assert (played.wanted != played.speeds).any()
    episode, inventory = policy.episode(), np.empty((2, 3))
    for index, t in enumerate(MARKET.times[:-1]):
        state = played.states[index]
        inventory[:] = state.inventory.reshape(2, 3)  # The caller may reuse its arrays.
        volume, signal = state.signals.T.reshape(2, 2, 3)
        speed = episode.speed(t, 20, 0, inventory, volume, signal=signal)
        assert speed == pytest.approx(played.wanted[index].reshape(2, 3))


def test_an_episode_keeps_to_the_policys_mandate():
    assert Twap(MARKET.mandate).episode().speed(0, 20, 0, 1.25, [10, 100]).tolist() == [0.4, 1.25]


def test_an_episode_starts_where_the_policy_alone_answers_and_takes_plain_numbers():
    first = REMEMBERING.episode().speed(0, 20, 0, 1.25, 25)
    assert np.shape(first) == ()
    assert first == REMEMBERING.speed(0, 20, 0, 1.25, 25)
    assert first > REMEMBERING.speed(0, 20, 0, 1.25, 25, signal=5.0)


@pytest.mark.parametrize(
    ("times", "advice"),
    [
        ([0.5], "start from t=0"),
        ([0, 0.1, 0.1], "once a step"),
        ([[0, 0.1]], "differs between paths"),
        ([[0, 0], [0.1] * 3], "has 2 paths"),
    ],
)
def test_a_policy_that_remembers_refuses_steps_out_of_order(times, advice):
    episode = REMEMBERING.episode()
    for t in times[:-1]:
        episode.speed(t, 20, 0, 1, 25)
    with pytest.raises(InputError, match=advice):
        episode.speed(times[-1], 20, 0, 1, 25)
