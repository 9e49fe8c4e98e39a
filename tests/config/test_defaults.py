"""Which settings a run goes on with, once its release's defaults are no longer today's."""

import pytest

from vwap_exp._config.defaults import continued_settings, defaults_tag, params_today
from vwap_exp._config.settings import training_settings
from vwap_exp.tracking.run_folder import Record, differences, dotted

CHOICES = {"env": "env2", "algo": "ml_ac", "network": "structured"}


def record(*overrides, stored=(), tags=None):
    """`stored` are values that came from the YAML files, and were not typed."""
    settings = training_settings(*overrides, *stored)
    del settings["resume"]
    return Record(
        settings, list(overrides), {}, "", CHOICES | (defaults_tag() if tags is None else tags)
    )


def refusal(earlier, wanted):
    return differences(earlier.settings, continued_settings(earlier, wanted))


def test_an_earlier_default_stands_and_a_later_key_is_added():
    earlier = record("seed=3", stored=["algo.actor_lr=0.5", "~algo.adam_beta2"], tags={})
    settings = continued_settings(earlier, record("seed=3", "checkpoint_seconds=1"))
    assert (settings["algo"]["actor_lr"], settings["algo"]["adam_beta2"]) == (0.5, 0.99)
    assert settings["checkpoint_seconds"] == 1


@pytest.mark.parametrize(
    ("then", "now", "said"),
    [
        (["seed=3"], [], "seed is 3 there, and 0 here"),
        ([], ["algo.actor_lr=0.025"], "algo.actor_lr is 0.5 there, and 0.025 here"),
        (["+trainer.profiler=simple"], [], "trainer.profiler is simple there"),
    ],
)
def test_what_was_typed_differently_is_still_another_run(then, now, said):
    assert said in refusal(record(*then, stored=["algo.actor_lr=0.5"], tags={}), record(*now))


@pytest.mark.parametrize(("tags", "then", "now"), [({}, 30, 50), (None, 30, 100)])
def test_a_change_in_a_users_own_file_is_still_another_run(tags, then, now):
    earlier = record(stored=[f"env.steps={then}"], tags=tags)
    assert "env.steps is 30 there" in refusal(earlier, record(stored=[f"env.steps={now}"]))


def test_an_old_runs_params_gain_the_later_keys_but_a_users_own_class_gains_none():
    today = {key: str(value) for key, value in dotted(record().settings).items()}
    old = {key: today[key] for key in today if key not in ("algo.adam_beta2", "env.jump_size")}
    assert params_today(old, CHOICES) == today
    assert "algo.adam_beta2" not in params_today(old, CHOICES | {"algo": "mine"})
