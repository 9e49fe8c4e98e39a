import subprocess
import sys

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from vwap_exp._config.problems import market_of
from vwap_exp.gym import AgentPolicy, ExecutionEnv
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator

MARKETS = [(market_of(), 5), (market_of("signal", participation_cap=0.04, fee=0.1), 9)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("market", "size"), MARKETS)
def test_the_environment_passes_gymnasiums_checker(market, size):
    env = ExecutionEnv(market)
    check_env(env, skip_render_check=True)
    assert env.observation_space.shape == (size,)


@pytest.mark.parametrize("market", [market for market, _ in MARKETS])
def test_an_episodes_rewards_add_up_to_the_markets_own_return(market):
    def agent(observations):
        return (
            0.2 * observations[..., 2:3] - 0.1 * observations[..., 5:].sum(-1, keepdims=True) - 0.1
        )

    env = ExecutionEnv(market)
    observation, _ = env.reset(seed=3)
    rewards, ended = [], False
    while not ended:
        observation, reward, ended, _, _ = env.step(agent(observation))
        rewards.append(reward)
    paths = Simulator(market).draw(np.random.default_rng(3), 1)
    assert len(rewards) == 100
    assert 25 + sum(rewards) == pytest.approx(
        play(market, paths, AgentPolicy(env, agent)).returns[0]
    )


@pytest.mark.slow
def test_without_gymnasium_the_message_names_the_extra():
    program = "import sys; sys.modules['gymnasium'] = None; import vwap_exp.gym"
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert 'the gym extra: pip install ".[gym]"' in finished.stderr
