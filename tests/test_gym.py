import subprocess
import sys

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from vwap_exp._config.problems import market_of
from vwap_exp.gym import AgentPolicy, ExecutionEnv
from vwap_exp.market.rollout import play
from vwap_exp.market.simulator import Simulator


@pytest.mark.filterwarnings("error")
def test_the_environment_passes_gymnasiums_checker():
    check_env(ExecutionEnv(market_of()), skip_render_check=True)


def test_an_episodes_rewards_add_up_to_the_markets_own_return():
    def agent(observations):
        return 0.2 * observations[..., 2:3] - 0.1

    market = market_of()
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


def test_without_gymnasium_the_message_names_the_extra():
    program = "import sys; sys.modules['gymnasium'] = None; import vwap_exp.gym"
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert 'the gym extra: pip install ".[gym]"' in finished.stderr
