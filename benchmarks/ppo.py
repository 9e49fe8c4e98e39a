"""Seconds of training to a regret of 0.02 in env2: the default learner beside SB3's PPO."""

import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import pandas as pd
import torch
from accuracy import measure
from joblib import Parallel, delayed
from rivals import Episodes
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.vec_env import VecNormalize
from tables import show

from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import training_settings
from vwap_exp.gym import AgentPolicy, ExecutionEnv

ROOT = Path(__file__).resolve().parents[1]
TARGET = 0.02
SEEDS = range(5)
PATIENCE_SECONDS = 60

# The best of TRIALS on seeds that the comparison does not use.
SETTINGS = {
    "episodes": 64,
    "speed_range": 2.0,
    "log_std_init": -1.0,
    "learning_rate": 1e-3,
    "batch_size": 800,
    "n_epochs": 4,
    "gae_lambda": 0.9,
}
TUNING_SEEDS = (100, 101, 102)
TUNING_SECONDS = 10
TRIALS = [
    {},
    {"speed_range": 1.0},
    {"speed_range": 3.0},
    {"speed_range": 5.0},
    {"log_std_init": -0.5},
    {"learning_rate": 3e-3},
    {"learning_rate": 3e-4},
    {"episodes": 32},
    {"n_epochs": 2},
    {"gae_lambda": 0.5},
]


class Stopwatch(BaseCallback):
    """Tests the agent after every update. The peer is charged CPU time only, and not for tests."""

    def __init__(self, env, seed, patience):
        super().__init__()
        self.patience, self.regrets = patience, []
        self.problem = make_problem(training_settings(f"seed={seed}"))
        self.agent = AgentPolicy(env, lambda seen: self.model.predict(seen, deterministic=True)[0])
        self.seconds, self.reached, self.since = 0.0, False, time.process_time()

    def _on_rollout_start(self):
        self.seconds += time.process_time() - self.since
        self.regrets.append(self.problem.test(self.agent, 0)["regret"])
        self.reached = self.regrets[-1] <= TARGET and self.problem.regret(self.agent) <= TARGET
        self.since = time.process_time()

    def _on_step(self):
        return not self.reached and self.seconds < self.patience


def train_ppo(seed, patience, episodes, speed_range, log_std_init, **options):
    """The seconds taken and the least regret. Giving up early can only favour the peer."""
    torch.set_num_threads(1)
    env = ExecutionEnv(make_problem(training_settings()).source.market, speed_range)
    model = PPO(
        "MlpPolicy",
        VecNormalize(Episodes(env, episodes, seed), norm_obs=False, gamma=1.0),
        n_steps=env.market.steps,
        gamma=1.0,
        policy_kwargs={"log_std_init": log_std_init},
        seed=seed,
        device="cpu",
        **options,
    )
    stopwatch = Stopwatch(env, seed, patience)
    model.learn(10**9, stopwatch)
    return {"ppo_seconds": stopwatch.seconds, "ppo_regret": min(stopwatch.regrets)}


def race():
    measure("trainer.max_epochs=1")  # Imports that Lightning and PyTorch put off are no training.
    rows = []
    for seed in SEEDS:
        ours = measure(f"seed={seed}", f"target_regret={TARGET}")
        rows.append({key: ours[key] for key in ("regret", "episodes", "train_seconds")})
        rows[-1] |= train_ppo(seed, PATIENCE_SECONDS, **SETTINGS)
    table = pd.DataFrame(rows).rename_axis("seed")
    show(f"Training to regret {TARGET} in env2", table)
    ratio = table["ppo_seconds"].median() / table["train_seconds"].median()
    print(f"The default learner is {ratio:.0f} times sooner, by medians.")
    middle = table["ppo_seconds"].sort_values().index[len(table) // 2]
    ours = from_the_shell(ROOT / "train.py", f"seed={middle}", f"target_regret={TARGET}")
    theirs = from_the_shell(__file__, str(middle))
    print(f"From the shell, on PPO's median seed, it takes {ours:.1f} s and PPO {theirs:.1f} s.")


def from_the_shell(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        command = [sys.executable, *arguments]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - started


def tune():
    cases = list(product(TRIALS, TUNING_SEEDS))
    jobs = (delayed(train_ppo)(seed, TUNING_SECONDS, **SETTINGS | each) for each, seed in cases)
    index = pd.MultiIndex.from_tuples((str(each), seed) for each, seed in cases)
    seconds = pd.DataFrame(Parallel(n_jobs=-1)(jobs), index)["ppo_seconds"]
    show(f"PPO's seconds with changed settings, up to {TUNING_SECONDS}", seconds.unstack())


if __name__ == "__main__":
    train_ppo(int(sys.argv[1]), PATIENCE_SECONDS, **SETTINGS)
