"""Every learner with the general network, on a fraction of its budget."""

import numpy as np
import pytest
import pytorch_lightning as pl

from tests.processes import ALGORITHMS
from vwap_exp import InputError
from vwap_exp._api.lightning import working
from vwap_exp._api.training import prepare
from vwap_exp._config.problems import market_of
from vwap_exp._config.settings import build, training_settings
from vwap_exp.market.rollout import play
from vwap_exp.policies.baselines import Twap

EVERY = [*ALGORITHMS, "q_learning", "pathwise"]
BRIEF = ["env=signal", "env.steps=21", "algo.updates_per_epoch=6", "algo.paths=4"]


def speeds_of(run):
    paths = run.problem.source.draw(np.random.default_rng(0), 3)
    return play(run.problem.market, paths, run.policy).speeds


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algo", "env"),
    [
        *(("ml_ac", env) for env in ("signal", "capped", "spread")),
        ("mo_ac", "transient"),
        ("q_learning", "sqrt"),
        ("adp", "sqrt"),
        ("exploratory_adp", "transient"),
        ("pathwise", "signal"),
        ("sac", "sqrt"),
    ],
)
def test_a_learner_closes_most_of_twaps_regret(algo, env):
    short = ["env.steps=25", "trainer.max_epochs=2", "algo.updates_per_epoch=125"]
    short += [] if algo == "sac" else ["algo.paths=24"]
    run = prepare([f"algo={algo}", f"env={env}", *short]).fit()
    twap = run.problem.test(Twap(run.problem.market.mandate), 0)["regret"]
    assert run.settings["network"]["_target_"].endswith("General")
    share = 0.5 if algo == "sac" else 0.05  # SAC is erratic here: docs/no-closed-form.md
    assert run.rows[-1]["regret"] < share * min(twap, run.rows[0]["regret"])


@pytest.mark.slow
@pytest.mark.parametrize("algo", EVERY)
def test_a_run_resumes_to_the_same_policy(algo, tmp_path):
    class SaveFirstEpoch(pl.Callback):
        def on_train_epoch_end(self, trainer, pl_module):
            if trainer.current_epoch == 0:
                trainer.save_checkpoint(tmp_path / "first.ckpt", weights_only=False)

    settings = [f"algo={algo}", *BRIEF]
    whole, resumed, rows = prepare(settings), prepare(settings), []
    with working(threads=1):
        whole.training.fit({"max_epochs": 3}, callbacks=[SaveFirstEpoch()])
        resumed.training.fit({"max_epochs": 3}, rows.append, checkpoint=tmp_path / "first.ckpt")
    assert [row["epoch"] for row in rows] == [2, 3]
    assert rows[0]["regret"] != rows[1]["regret"]
    assert speeds_of(resumed).tolist() == speeds_of(whole).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("algo", ["ml_ac", "adp", "pathwise"])
def test_other_units_give_the_same_policy(algo):
    # Powers of two, since SOAP's axes amplify any difference in rounding.
    time, price, shares = 256.0, 0.125, 1024.0
    factors = {"horizon": time, "price": price, "inventory": shares, "signal_size": price / time}
    factors |= dict.fromkeys(["volume", "jump_mean"], shares / time)
    factors |= dict.fromkeys(["jump_rate", "decay", "resilience", "signal_decay"], 1 / time)
    factors |= {f"{name}_impact": price / shares for name in ("permanent", "transient")}
    factors |= dict.fromkeys(["temporary_impact", "tracking_penalty"], price * time / shares)
    factors |= {"terminal_penalty": price / shares, "volatility": price / time**0.5}
    market = market_of("signal")
    units = [f"env.{key}={getattr(market, key) * factor!r}" for key, factor in factors.items()]
    units.append(f"algo.temperature={0.001 * price * shares / time!r}")
    settings = [f"algo={algo}", *BRIEF, "trainer.max_epochs=2"]
    plain, other = (speeds_of(prepare([*settings, *extra]).fit()) for extra in ([], units))
    assert other * time / shares == pytest.approx(plain, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("algo", "last"), [("ml_ac", 0.2 * 0.05 ** (11 / 12)), ("adp", 0)])
def test_the_spread_falls_on_its_schedule_and_a_deterministic_policy_keeps_none(algo, last):
    spreads = ["network.initial_std=0.2", "algo.final_std=0.01"]
    run = prepare([f"algo={algo}", *BRIEF, "trainer.max_epochs=2", *spreads]).fit()
    natural = run.training.learner.scales.speed
    assert run.rows[-1]["policy_std"] == pytest.approx(last * natural)


@pytest.mark.parametrize("algo", EVERY)
def test_every_learner_takes_a_temperature_so_that_one_sweep_can_give_it_to_all(algo):
    learner = build("algo", training_settings(f"algo={algo}", "algo.temperature=0.01")["algo"])
    assert learner.exploratory is (algo not in ("adp", "pathwise"))


@pytest.mark.parametrize(
    "override",
    [
        "algo.optimiser=sgd",
        "algo.weight_decay=-1",
        "algo.actor_warm_up=2",
        "algo.final_std=0",
        "algo.fit_levels=maybe",
        "algo.noise_pairs=0",
        "algo.normalise=false",
    ],
)
def test_an_impossible_setting_is_refused_by_its_key(override):
    with pytest.raises(InputError, match=override.partition("=")[0]):
        build("algo", training_settings("network=general", override)["algo"])
