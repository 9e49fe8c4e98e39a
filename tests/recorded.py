"""Recorded days to train and backtest on, with no file."""

from dataclasses import replace
from functools import cache

from vwap_exp._api.training import prepare
from vwap_exp._config.problems import DAY_KEYS, READER_KEYS
from vwap_exp._config.settings import training_settings
from vwap_exp.data.days import trading_days
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.evaluation.recorded import RecordedProblem

BARS = ("env=bars", "env.path=unread.csv")
BRIEFLY = ("trainer.max_epochs=2", "algo.updates_per_epoch=10")


@cache
def sample_days(count=250, bar="30min", seed=0):
    return trading_days(synthetic_bars(count, seed), bar=bar)


def sample_panel(symbols=3, count=100):
    return {f"S{seed}": sample_days(count, seed=seed) for seed in range(symbols)}


@cache
def _default_env():
    env = training_settings(*BARS)["env"]
    return {key: env[key] for key in env if key not in ("path", *DAY_KEYS, *READER_KEYS)}


def problem_of(days=None, **changes):
    return RecordedProblem(days or sample_days(), seed=0, **_default_env() | changes)


def policy_of(problem, *overrides):
    return prepare([*BARS, *(overrides or BRIEFLY)], problem=problem).fit().policy


def pooled_problem(days=None, **changes):
    return problem_of(days or sample_panel(), _pooled=True, **changes)


@cache
def sample_policy(network="structured"):
    """Briefly trained on `sample_days()`, and trusted in full so that its signals show."""
    return replace(policy_of(problem_of(), *BRIEFLY, f"network={network}"), trust=1.0)
