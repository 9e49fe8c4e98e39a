"""Stable-Baselines3's PPO and SAC, given what `network=general` is given.

They see its very inputs, and train for the same CPU time on prices with no noise, as mirroring
leaves them. `python benchmarks/rivals.py` repeats their tuning.
"""

import time
from dataclasses import replace
from itertools import product

import gymnasium
import numpy as np
import pandas as pd
import torch
from stable_baselines3 import PPO, SAC
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.vec_env import VecEnv, VecNormalize
from tables import show

from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import training_settings
from vwap_exp.gym import AgentPolicy, ExecutionEnv
from vwap_exp.market.step import first_state
from vwap_exp.networks import _inputs

# Chosen from TRIALS, on a seed that no comparison uses. Rates fall linearly to 0.
SETTINGS = {
    "ppo": {
        "episodes": 64,
        "speed_range": 5.0,
        "net_arch": [64, 64],
        "log_std_init": -2.5,
        "learning_rate": 6e-3,
        "batch_size": 800,
        "n_epochs": 4,
        "gae_lambda": 0.97,
    },
    "sac": {
        "episodes": 64,
        "speed_range": 2.0,
        "net_arch": [64, 64],
        "learning_rate": 3e-3,
        "batch_size": 256,
        "tau": 0.3,
        "ent_coef": 1e-3,
        "n_steps": 1,
    },
}
TRIALS = {
    "ppo": [
        {},
        {"gae_lambda": 0.8},
        {"gae_lambda": 1.0},
        {"gae_lambda": 0.9, "learning_rate": 3e-3},
        {"log_std_init": -3.3},
        {"log_std_init": -1.5, "speed_range": 3.0},
        {"log_std_init": -1.5, "gae_lambda": 0.9, "learning_rate": 1e-2},
        {"log_std_init": -1.7, "gae_lambda": 0.8},
    ],
    "sac": [
        {},
        {"tau": 0.05, "n_steps": 10},
        {"tau": 0.05, "n_steps": 30},
        {"tau": 0.05, "n_steps": 3, "speed_range": 3.0, "episodes": 128},
        {"tau": 0.05, "ent_coef": "auto_0.01", "speed_range": 5.0, "episodes": 32},
        {"tau": 0.05, "ent_coef": 1e-4, "speed_range": 5.0, "episodes": 32},
    ],
}
TUNING_SEED = 100
TUNING_SECONDS = 5
TUNING_MARKETS = ["signal", "sqrt"]


class SameInputs(ExecutionEnv):
    def __init__(self, market, speed_range):
        super().__init__(market, speed_range, memory=True)
        self.observation_space = gymnasium.spaces.Box(-100, 100, (_inputs.count(self.scales),))

    def observe(self, state):
        maps = _inputs.own_maps(self.scales, state.time)[:2]
        own = [gain * state.inventory + offset for gain, offset in maps]
        own += list(np.moveaxis(self._memory(state), -1, 0))
        rows = _inputs.outside(self.scales, state.time, state.signals) + list(map(np.arcsinh, own))
        return np.stack(np.broadcast_arrays(*rows), -1, dtype=np.float32)


class Episodes(VecEnv):
    """Many episodes stepped as one array, so that a rival pays no more for them than we do."""

    def __init__(self, env, count, seed):
        self.env, self.rng = env, np.random.default_rng(seed)
        super().__init__(count, env.observation_space, env.action_space)

    def reset(self):
        self.paths, self.index = self.env.source.draw(self.rng, self.num_envs), 0
        self.state = first_state(self.env.market, self.paths)
        return self.env.observe(self.state)

    def step_async(self, actions):
        self.state, self.rewards = self.env.advance(self.paths, self.index, self.state, actions)
        self.index += 1

    def step_wait(self):
        ended = self.index == self.env.market.steps
        observations = self.reset() if ended else self.env.observe(self.state)
        return observations, self.rewards, np.full(self.num_envs, ended), [{}] * self.num_envs

    def get_attr(self, attr_name, indices=None):
        return [getattr(self.env, attr_name)] * self.num_envs

    def set_attr(self, attr_name, value, indices=None):
        setattr(self.env, attr_name, value)

    def env_method(self, method_name, *args, indices=None, **kwargs):
        return [getattr(self.env, method_name)(*args, **kwargs)]

    def env_is_wrapped(self, wrapper_class, indices=None):
        return [False] * self.num_envs

    def close(self):
        pass


class Budget(BaseCallback):
    def __init__(self, seconds):
        super().__init__()
        self.seconds, self.started = seconds, time.process_time()

    def left(self):
        return max(0.0, 1 - (time.process_time() - self.started) / self.seconds)

    def _on_training_start(self):
        self.started = time.process_time()

    def _on_step(self):
        return self.left() > 0


def train_rival(name, market, seed, cpu_seconds, **changes):
    """The policy of "ppo" or "sac" after that much training."""
    torch.set_num_threads(1)
    options = SETTINGS[name] | changes
    env = SameInputs(replace(market, volatility=0.0), options.pop("speed_range"))
    episodes = Episodes(env, options.pop("episodes"), seed)
    budget, rate = Budget(cpu_seconds), options.pop("learning_rate")
    shape = {key: options.pop(key) for key in ("net_arch", "log_std_init") if key in options}
    if name == "ppo":
        options["n_steps"] = market.steps
    model = {"ppo": PPO, "sac": SAC}[name](
        "MlpPolicy",
        VecNormalize(episodes, norm_obs=False, gamma=1.0, clip_reward=np.inf),
        learning_rate=lambda _: rate * budget.left(),
        gamma=1.0,
        policy_kwargs=shape,
        seed=seed,
        device="cpu",
        **options,
    )
    model.learn(10**9, budget)
    policy = AgentPolicy(env, lambda seen: model.predict(seen, deterministic=True)[0])
    policy.episodes = model.num_timesteps // market.steps
    return policy


def tune():
    problems = {env: make_problem(training_settings(f"env={env}")) for env in TUNING_MARKETS}
    for name, trials in TRIALS.items():
        regrets = {}
        for changes, (env, problem) in product(trials, problems.items()):
            policy = train_rival(name, problem.market, TUNING_SEED, TUNING_SECONDS, **changes)
            regrets[str(changes), env] = problem.regret(policy)
        title = f"{name}'s regret after {TUNING_SECONDS} s, with changed settings"
        show(title, pd.Series(regrets).unstack())


if __name__ == "__main__":
    tune()
