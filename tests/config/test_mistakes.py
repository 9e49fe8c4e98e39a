import re

import pytest
import yaml
from hydra.errors import MissingConfigException

import vwap_exp
from tests.mlflow_server import free_port
from tests.processes import Process
from tests.runs import client_of, runs_in
from vwap_exp._config.mistakes import explain
from vwap_exp.errors import InputError

slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("env.volatilty=1", "Did you mean env.volatility?"),
        ("+env.volatilty=1", "Did you mean env.volatility?"),
        ("max_epochs=1", "Did you mean trainer.max_epochs?"),
        ("algorithm=sac", "Did you mean algo?"),
        ("algo=mlac", "Did you mean ml_ac?"),
        ("+trainer.profler=simple", "Did you mean trainer.profiler?"),
        ("trainer.max_epoch=1", "Did you mean trainer.max_epochs?"),
        ("env.sigma=1", "--help"),
        ("network.hidden=[8]", "only with network=general or network=mlp"),
        ("algo.look_ahead=true", "only with algo=adp or algo=exploratory_adp:"),
        ("env=no/such.yaml", "env=no/such.yaml is neither a .yaml file"),
        ("trainer.precision=16-true", "trainer.precision"),
        ("~trainer.accelerator", "trainer.accelerator"),
        ("+algo.speed=1", "speed"),
        ("env.permanent_impact=-1", "env.permanent_impact"),
        ("env.steps=0", "env.steps"),
        ("env.volatility=nan", "env.volatility"),
        ("env.steps=10", "env.decay"),
        ("~env.steps", "env.steps"),
        ("env.steps=${nowhere}", "env.steps"),
        ("algo.actor_lr=fast", "algo.actor_lr"),
        ("algo._target_=nowhere.Learner", "algo._target_"),
        ("seed=-1", "seed"),
        ("seed=", "seed"),
        ("sac", "KEY=VALUE"),
        ("env=2", "--help"),
        ("env.path=prices.csv", "env=bars"),
        ("+tracking.url=x", "Did you mean tracking.uri?"),
        ("~tracking.uri", "tracking.uri"),
        ("+trainer.gradient_clip_val=1", "trainer.gradient_clip_val"),
        ("trainer.max_epochs=-3", "trainer.max_epochs"),
        ("trainer.accelerator=abacus", "trainer.accelerator"),
        ("trainer.devices=2", "trainer.devices"),
        ("tracking.uri=runs", "sqlite:///"),
        ("tracking.uri=file:///runs", "sqlite:///"),
        ("resume=nowhere", "holds no run"),
    ],
)
def test_a_mistake_is_refused_in_a_line_or_two_and_leaves_no_run(here, setting, said):
    with pytest.raises(InputError) as refusal:
        vwap_exp.train([setting], out="run")
    assert said in str(refusal.value)
    assert len(str(refusal.value).splitlines()) <= 2
    assert list(here.iterdir()) == []


@slow
@pytest.mark.parametrize(
    "setting",
    [
        *("env.volatilty=1", "algo=mlac", "network.hidden=[8]", "trainer.precision=16-true"),
        *("env.steps=${nowhere}", "sac", "env=2", "tracking.uri=runs", "resume=nowhere"),
    ],
)
def test_the_command_prints_what_the_call_raises_and_leaves_no_run(workspace, here, setting):
    with pytest.raises(InputError) as refusal:
        vwap_exp.train([setting], out="run")
    assert Process(workspace, setting).refusal() == f"{refusal.value}\n"
    assert runs_in(client_of(workspace)) == []
    assert not list(workspace.glob("outputs/*/*"))


@slow
def test_a_server_that_is_down_is_refused_before_training(tmp_path):
    process = Process(tmp_path, f"tracking.uri=http://127.0.0.1:{free_port()}")
    assert "mlflow server" in process.refusal()
    assert process.out == ""


@slow
@pytest.mark.parametrize(
    "argument", ["--help", "env.volatilty=1", "trainer.max_epoch=1", "algo=mlac", "env.steps=0"]
)
def test_help_and_mistakes_load_no_heavy_library(tmp_path, argument):
    process = Process(tmp_path, argument, env={"PYTHONPROFILEIMPORTTIME": "1"}, fresh=True).wait()
    loaded = set(re.findall(r"\| +(\w+)$", process.err, re.MULTILINE))
    assert "hydra" in loaded
    assert not loaded & {"pytorch_lightning", "mlflow", "torch"}


@slow
def test_help_lists_the_groups_and_gives_examples(tmp_path):
    shown = Process(tmp_path, "--help").succeed().out
    assert "algo: adp, exploratory_adp, ml_ac, mo_ac, pathwise, q_learning, sac" in shown
    assert "python train.py -m" in shown


@pytest.mark.parametrize(
    ("error", "extra"),
    [
        (MissingConfigException("", "hydra/launcher/submitit_slurm", ["basic"]), "slurm"),
        (MissingConfigException("", "hydra/sweeper/optuna", ["basic"]), "tune"),
        (ModuleNotFoundError(name="gymnasium"), "gym"),
    ],
)
def test_a_missing_extra_is_named(error, extra):
    assert f'pip install ".[{extra}]"' in explain(error)


@slow
@pytest.mark.parametrize(
    ("setting", "paper"), [("+experiment=paper", True), ("experiment=null", False)]
)
def test_hydras_usual_spellings_of_an_experiment_work(tmp_path, setting, paper):
    shown = Process(tmp_path, setting, "--cfg", "job").succeed().out
    assert ("max_epochs: 1000" in shown) == paper


@slow
def test_a_key_is_set_with_or_without_a_plus(tmp_path):
    typed = ("+env=env1", "+env.steps=50", "+seed=3", "trainer.profiler=simple")
    shown = yaml.safe_load(Process(tmp_path, *typed, "--cfg", "job").succeed().out)
    assert (shown["env"]["terminal_penalty"], shown["env"]["steps"]) == (100, 50)
    assert (shown["seed"], shown["trainer"]["profiler"]) == (3, "simple")


@slow
def test_a_group_of_another_command_is_refused_without_advice_to_add_it(tmp_path):
    message = Process(tmp_path, "algo=sac", command="evaluate").refusal()
    assert "has no group algo" in message
