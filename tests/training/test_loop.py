import pytest

from tests.processes import ALGORITHMS
from tests.recorded import BARS, problem_of, sample_days
from vwap_exp._api.training import prepare
from vwap_exp._config.settings import training_settings
from vwap_exp.errors import DivergedError, InputError


def test_episodes_count_the_warm_up_and_every_replay():
    run = prepare(["trainer.max_epochs=2", "algo.updates_per_epoch=3", "algo.paths=5"]).fit()
    training, rows = run.training, run.rows
    assert [row["epoch"] for row in rows] == [0, 1, 2]
    assert [row["episodes"] for row in rows] == [64, 64 + 3 * 5 * 8, 64 + 6 * 5 * 8]
    assert training.summary()["untrained_regret"] == rows[0]["regret"]


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_the_default_budget_is_within_150_000_episodes(algo):
    run = prepare([f"algo={algo}"])
    training, options = run.training, run.settings["trainer"]
    updates = options["max_epochs"] * training.learner.updates_per_epoch
    assert 64 + updates * training.learner.sampling.episodes <= 150_000


@pytest.mark.slow
def test_a_run_stops_once_its_final_regret_meets_the_target():
    run = prepare(["target_regret=0.05"]).fit()
    training, rows = run.training, run.rows
    assert len(rows) < 10
    assert training.problem.score(training.policy).metrics["regret"] <= 0.05


@pytest.mark.slow
def test_a_run_does_not_go_on_with_other_days_than_it_began_with():
    began, same, longer = (
        prepare(BARS, problem=problem_of(sample_days()[:count])).training for count in (40, 40, 45)
    )
    same.load_state_dict(began.state_dict())
    with pytest.raises(InputError, match=r"days in env\.path have changed"):
        longer.load_state_dict(began.state_dict())


@pytest.mark.parametrize(
    ("overrides", "symptom"),
    [
        (["algo.std_lr=1e6"], "not finite"),
        (["algo=adp", "algo.actor_lr=100"], "regret went from"),
        (
            ["algo=adp", "algo.actor_lr=100", "env.transient_impact=1", "env.fee=0.1"],
            "twap went from",
        ),
    ],
)
@pytest.mark.slow
def test_a_run_that_diverges_says_so(overrides, symptom):
    with pytest.raises(DivergedError, match=rf"{symptom}.*algo\.actor_lr"):
        prepare(
            [*overrides, "trainer.max_epochs=1", "algo.updates_per_epoch=10", "env.steps=30"]
        ).fit()


@pytest.mark.parametrize("algo", ALGORITHMS)
@pytest.mark.slow
def test_the_papers_protocol_trains_on_one_episode_an_epoch_with_a_stepped_rate(algo):
    settings = training_settings("experiment=paper", f"algo={algo}")
    assert settings["trainer"]["max_epochs"] == 1000
    assert settings["network"]["hidden"] == [128, 64, 32]
    assert (settings["algo"]["adam_beta1"], settings["algo"]["adam_beta2"]) == (0.9, 0.999)
    assert (settings["evaluation"]["epoch_tests"], settings["evaluation"]["final_tests"]) == (
        5,
        100,
    )
    short = ["trainer.max_epochs=11", "env.steps=21"]
    run = prepare(["experiment=paper", f"algo={algo}", *short]).fit()
    training, rows = run.training, run.rows
    assert rows[-1]["episodes"] - rows[0]["episodes"] == 11
    rate = training.learner.trainer.optimizers[0].param_groups[0]["lr"]
    assert rate == pytest.approx(0.9 * settings["algo"]["actor_lr"])


@pytest.mark.parametrize(
    "override",
    [
        "algo.paths=0",
        "algo.paths=100000",
        "algo.actor_lr=-1",
        "algo.temperature=0",
        "algo.schedule=cosine",
        "algo.normalise=maybe",
        "network.knots=[]",
        "network.initial_std=0",
        "evaluation.final_tests=1",
        "target_regret=-1",
        "seed=-1",
    ],
)
def test_an_impossible_setting_is_refused_by_its_key(override):
    with pytest.raises(InputError, match=override.partition("=")[0]):
        prepare([override])
