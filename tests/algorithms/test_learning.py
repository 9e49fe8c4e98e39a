"""That the learners learn, on a fraction of the default budget. benchmarks/ has the full one."""

import inspect
import math
from pathlib import Path

import numpy as np
import pytest

from tests.processes import ALGORITHMS
from vwap_exp import InputError, load_policy
from vwap_exp._api.training import prepare
from vwap_exp._config.problems import market_of
from vwap_exp._config.settings import training_settings
from vwap_exp.evaluation.simulated import SimulatedProblem
from vwap_exp.market.parameters import Mandate, Market
from vwap_exp.policies.storage import save_policy

pytestmark = pytest.mark.slow

BRIEF = ["trainer.max_epochs=2", "algo.updates_per_epoch=4", "env.steps=30"]
STATE = (np.linspace(0, 0.9, 4), 20.0, 0.0, np.linspace(1.25, 0.2, 4), np.linspace(10, 40, 4))


@pytest.mark.parametrize("env", ["env1", "env2"])
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_a_learner_nears_the_optimum(algo, env):
    epochs, bound = (24, 0.02) if algo == "sac" else (8, 0.003)
    rows = (
        prepare([f"algo={algo}", f"env={env}", "env.steps=30", f"trainer.max_epochs={epochs}"])
        .fit()
        .rows
    )
    assert rows[0]["regret"] > 1
    assert rows[-1]["regret"] < bound


@pytest.mark.parametrize("env", ["env1", "env2"])
def test_the_quick_preset_reaches_the_optimum_too(env):
    assert prepare(["experiment=quick", f"env={env}"]).fit().rows[-1]["regret"] < 1e-4


@pytest.mark.parametrize("algo", ["exploratory_adp", "ml_ac", "mo_ac"])
@pytest.mark.parametrize("temperature", [0.01, 0.1])
def test_the_spread_settles_at_the_theorems(algo, temperature):
    options = ["env.steps=30", "trainer.max_epochs=10", f"algo.temperature={temperature}"]
    rows = prepare([f"algo={algo}", *options]).fit().rows
    assert rows[-1]["policy_std"] == pytest.approx(math.sqrt(temperature / 21), rel=0.2)


@pytest.mark.parametrize("network", ["structured", "mlp"])
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_regret_moves_only_when_the_actor_has_a_rate(algo, network):
    options = [f"algo={algo}", f"network={network}", *BRIEF]
    frozen = prepare([*options, "algo.actor_lr=0", "algo.std_lr=0"]).fit().rows
    moving = prepare(options).fit().rows
    assert (
        frozen[0]["regret"] == frozen[-1]["regret"] == moving[0]["regret"] != moving[-1]["regret"]
    )


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_the_same_seed_gives_the_same_policy_and_another_does_not(algo):
    runs = [prepare([f"algo={algo}", f"seed={seed}", *BRIEF]).fit() for seed in (0, 0, 2**70)]
    first, again, other = (run.policy.speed(*STATE).tolist() for run in runs)
    assert first == again != other


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_other_units_give_the_same_policy(algo):
    minutes, lots, cents = 390.0, 0.01, 100.0  # in a day, a share and a dollar
    price, speed = cents / lots, lots / minutes
    factors = {
        "horizon": minutes,
        "price": price,
        "inventory": lots,
        "volume": speed,
        "jump_mean": speed,
        "jump_rate": 1 / minutes,
        "decay": 1 / minutes,
        "volatility": price / math.sqrt(minutes),
        "permanent_impact": price / lots,
        "terminal_penalty": price / lots,
        "temporary_impact": price / speed,
        "tracking_penalty": price / speed,
    }
    market = market_of()
    units = [f"env.{key}={getattr(market, key) * factor!r}" for key, factor in factors.items()]
    units += [] if algo == "adp" else [f"algo.temperature={0.001 * cents / minutes!r}"]
    plain, other = (prepare([f"algo={algo}", *BRIEF, *extra]).fit().policy for extra in ([], units))
    scaled = [x * f for x, f in zip(STATE, (minutes, price, cents, lots, speed), strict=True)]
    assert other.speed(*scaled) / speed == pytest.approx(plain.speed(*STATE), rel=1e-4)
    assert other.speed_std(*scaled) / speed == pytest.approx(plain.speed_std(*STATE), rel=1e-4)


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_only_the_market_and_the_scorer_read_hidden_parameters(algo):
    hidden = set(Market.__dataclass_fields__) - set(Mandate.__dataclass_fields__)
    readers = set()

    class Watched(Market):
        def __getattribute__(self, name):
            if name in hidden:
                readers.add(Path(inspect.currentframe().f_back.f_code.co_filename))
            return super().__getattribute__(name)

    settings = training_settings(*BRIEF)
    problem = SimulatedProblem(Watched(**settings["env"]), seed=0, **settings["evaluation"])
    prepare([f"algo={algo}", *BRIEF], problem=problem).fit()
    outside = {path.name for path in readers if path.parent.name != "market"}
    assert outside == {"closed_form.py", "grid_optimum.py"}


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_a_wrong_optimum_changes_the_regret_and_not_the_policy(algo):
    settings = training_settings(*BRIEF)
    misled = SimulatedProblem(Market(**settings["env"]), seed=0, **settings["evaluation"])
    other = SimulatedProblem(market_of("env1", steps=30), seed=0, **settings["evaluation"])
    misled.optimum, misled.closed_form = other.optimum, other.closed_form
    right = prepare([f"algo={algo}", *BRIEF]).fit()
    wrong = prepare([f"algo={algo}", *BRIEF], problem=misled).fit()
    assert right.rows[-1]["regret"] != wrong.rows[-1]["regret"]
    assert right.policy.speed(*STATE).tolist() == wrong.policy.speed(*STATE).tolist()


def test_a_bounded_policy_keeps_its_bound_when_it_draws_and_when_it_is_saved(tmp_path):
    bounded = ["network=mlp", "network.speed_bound=0.5", "network.initial_std=5", *BRIEF]
    run = prepare(["algo=sac", *bounded]).fit()
    save_policy(run.policy, tmp_path / "policy.pt")
    drawn = run.training.trials[0].play(load_policy(tmp_path / "policy.pt")).speeds
    assert 0.49 * 1.25 < abs(drawn).max() <= 0.5 * 1.25
    with pytest.raises(InputError, match=r"network\.speed_bound needs algo=sac"):
        prepare(["algo=ml_ac", *bounded])


@pytest.mark.parametrize("optimiser", ["adam", "soap"])
def test_weight_decay_shrinks_the_actors_weights_and_spares_its_spread(optimiser):
    options = [*BRIEF, f"algo.optimiser={optimiser}", "algo.schedule=constant", "algo.std_lr=0"]
    plain, decayed = (
        prepare([*options, f"algo.weight_decay={decay}"]).fit().policy.actor for decay in (0, 30)
    )
    assert decayed.coefficients.weight.norm() < 0.5 * plain.coefficients.weight.norm()
    assert decayed.log_std_level == plain.log_std_level
