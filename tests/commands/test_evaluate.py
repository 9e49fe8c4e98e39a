import shutil

import pandas as pd
import pytest
import yaml

import vwap_exp
from tests.processes import QUICK, QUICK_BARS, Process
from tests.runs import client_of, contents_of, metrics_of
from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import training_settings
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.policies.storage import load_settings, save_policy

pytestmark = pytest.mark.slow

OWN = (*QUICK, "env=env1", "env.volatility=0.3", "seed=3")


@pytest.fixture(scope="module")
def home(tmp_path_factory, empty_store):
    """Where three runs were trained: `run`, `other` and `bars`."""
    folder = tmp_path_factory.mktemp("home")
    shutil.copy(empty_store, folder)
    synthetic_bars(days=40).to_csv(folder / "prices.csv", index=False)
    Process(folder, *OWN, "hydra.run.dir=run").succeed()
    Process(folder, *OWN, "network=mlp", "hydra.run.dir=other").succeed()
    Process(folder, *QUICK_BARS, "env.path=prices.csv", "hydra.run.dir=bars").succeed()
    return folder


@pytest.fixture
def evaluate(tmp_path):
    """Starts the command far from `home`, writing to `out`."""
    return lambda *arguments: Process(tmp_path, "out=out", *arguments, command="evaluate")


def scored_in_python(run, *overrides):
    return make_problem(training_settings(*overrides)).score(vwap_exp.load_policy(run)).metrics


@pytest.mark.parametrize("name", ["folder", "file", "id"])
def test_a_policy_left_in_its_own_market_repeats_its_runs_scores(home, evaluate, tmp_path, name):
    trained = metrics_of(home / "run")
    policy = {
        "folder": home / "run",
        "file": shutil.copy(home / "run" / "policy.pt", tmp_path / "lr=0.1 (副本).pt"),
        "id": trained["mlflow_run_id"],
    }[name]
    done = evaluate(f"policy={policy}", f"tracking.uri=sqlite:///{home}/mlflow.db").succeed()
    metrics = metrics_of(tmp_path / "out")
    assert {"regret", "return_mean", "delta_pnl"} <= metrics.keys()
    assert metrics.items() <= trained.items()
    assert list((tmp_path / "out" / "figures").glob("*.png"))
    assert "TWAP" in done.out


@pytest.mark.parametrize(
    ("changes", "same_as"),
    [
        (["env.temporary_impact=0.2"], [*OWN, "env.temporary_impact=0.2"]),
        (["env.steps=60"], [*OWN, "env.steps=60"]),
        (["evaluation.final_tests=7", "seed=0"], [*OWN, "evaluation.final_tests=7", "seed=0"]),
        (["env=env2", "env.steps=30"], [*QUICK, "seed=3", "env.steps=30"]),
    ],
)
def test_only_what_is_named_changes(home, evaluate, tmp_path, changes, same_as):
    evaluate(f"policy={home / 'run'}", *changes).succeed()
    assert metrics_of(tmp_path / "out") == scored_in_python(home / "run", *same_as)
    config = yaml.safe_load((tmp_path / "out" / "config.yaml").read_text())
    assert config["env"] == training_settings(*same_as)["env"]


def test_a_sweep_keeps_each_jobs_results_apart_and_ends_with_a_table(home, evaluate, tmp_path):
    policies = f"policy={home / 'run'},{home / 'other'}"
    out = evaluate("-m", policies, "env.temporary_impact=0.1,0.2").succeed().out
    regrets = [metrics_of(tmp_path / "out" / str(job))["regret"] for job in range(4)]
    assert len(set(regrets)) == 4
    assert regrets[2] == metrics_of(home / "other")["regret"]
    row = next(line for line in out.splitlines() if line.split()[:1] == ["3"])
    assert row.split()[2:5] == ["env.temporary_impact=0.2", "finished", f"{regrets[3]:.6g}"]

    before = contents_of(tmp_path)
    assert "overwrite=true" in evaluate("-m", policies, "seed=0,1,2").refusal()
    assert contents_of(tmp_path) == before


def test_an_earlier_result_is_replaced_only_on_request(home, evaluate, tmp_path):
    evaluate(f"policy={home / 'run'}", "out=2024_10").succeed()
    before = contents_of(tmp_path)
    assert "overwrite=true" in evaluate(f"policy={home / 'other'}", "out=2024_10").refusal()
    assert contents_of(tmp_path) == before
    evaluate(f"policy={home / 'other'}", "out=2024_10", "overwrite=true").succeed()
    assert metrics_of(tmp_path / "2024_10")["regret"] == metrics_of(home / "other")["regret"]


def test_a_training_runs_folder_is_never_written_to(home, evaluate):
    run, before = home / "run", contents_of(home / "run")
    assert "training run" in evaluate(f"policy={run}", f"out={run}", "overwrite=true").refusal()
    assert contents_of(run) == before


@pytest.mark.parametrize(
    ("policy", "changes", "message"),
    [
        ("run", ["env.horizon=0.5"], "env.horizon=1, and cannot be told of another"),
        ("run", ["env.steps=10"], "too coarse"),
        ("run", ["env.temporary_impcat=1"], "Did you mean env.temporary_impact?"),
        ("run", ["env=bars", "env.path={home}/prices.csv"], "trained on the simulator"),
        ("bars", ["env=env1"], "trained on recorded bars"),
        ("nothing", [], "does not exist"),
        (".", [], "holds no policy.pt: name a run's folder, such as"),
        ("prices.csv", [], "not a policy file"),
    ],
)
def test_a_question_with_no_answer_is_refused(home, evaluate, tmp_path, policy, changes, message):
    changes = [change.format(home=home) for change in changes]
    assert message in evaluate(f"policy={home / policy}", *changes).refusal()
    assert not list(tmp_path.iterdir())


def test_a_run_id_that_leads_to_no_policy_is_refused(home, evaluate, tmp_path):
    store = f"tracking.uri=sqlite:///{home}/mlflow.db"
    like_a_number = "1" * 20 + "e" + "1" * 11
    assert f"no run {like_a_number}" in evaluate(f"policy={like_a_number}", store).refusal()
    unfinished = client_of(home).create_run("1").info.run_id
    assert "is RUNNING" in evaluate(f"policy={unfinished}", store).refusal()
    assert "holds no runs" in evaluate(f"policy={unfinished}").refusal()
    assert not list(tmp_path.iterdir())


def test_a_policy_saved_without_settings_needs_an_env(home, evaluate, tmp_path):
    save_policy(vwap_exp.load_policy(home / "run"), tmp_path / "bare.pt", settings={})
    assert "add env=CHOICE" in evaluate("policy=bare.pt").refusal()
    evaluate("policy=bare.pt", "env=env1", "env.steps=25").succeed()
    assert metrics_of(tmp_path / "out") == scored_in_python(
        home / "run", "env=env1", "env.steps=25"
    )


def test_a_policy_file_does_not_name_the_store(home):
    assert "mlflow.db" not in str(load_settings(home / "run"))


def test_a_bar_policy_finds_its_file_from_elsewhere_and_repeats_its_backtest(
    home, evaluate, tmp_path
):
    assert "Warning" not in evaluate(f"policy={home / 'bars'}").succeed().out
    assert metrics_of(tmp_path / "out").items() <= metrics_of(home / "bars").items()
    backtests = [folder / "backtest.csv" for folder in (tmp_path / "out", home / "bars")]
    assert backtests[0].read_bytes() == backtests[1].read_bytes()


def test_a_bar_policy_trades_another_order_on_other_bars(home, evaluate, tmp_path):
    synthetic_bars(days=80, seed=1).to_csv(tmp_path / "more.csv", index=False)
    changes = ["env.path=more.csv", "env.bar=15min", "env.quantity=1050", "env.lot=100"]
    evaluate(f"policy={home / 'bars'}", *changes).succeed()
    learned = pd.read_csv(tmp_path / "out" / "backtest.csv").query("policy == 'learned'")
    days = learned.groupby(learned["time"].str[:10])["quantity"]
    assert set(days.size()) == {26}
    assert set(days.sum()) == {1050}


def test_testing_on_days_that_the_policy_learned_from_is_warned_of(home, evaluate):
    assert (
        "may flatter" in evaluate(f"policy={home / 'bars'}", "env.test_fraction=0.5").succeed().out
    )
