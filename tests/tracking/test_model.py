"""The MLflow model, loaded by a process that cannot import this project."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import requests
import torch
import yaml
from mlflow.artifacts import download_artifacts
from mlflow.pyfunc import load_model
from mlflow.pyfunc.scoring_server import invocations
from mlflow.utils.virtualenv import _get_python_env

import vwap_exp
from tests.mlflow_server import free_port, wait_for_page
from tests.processes import QUICK, QUICK_BARS, TIMEOUT
from tests.runs import client_of
from vwap_exp.data.days import load_days
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.policies.storage import save_policy
from vwap_exp.tracking import vwap_policy_loader
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.model import log_model
from vwap_exp.tracking.store import Store
from vwap_exp.tracking.traced import write_traced

pytestmark = pytest.mark.slow

SIMULATED = {
    "structured": [],
    "mlp": ["network=mlp"],
    "deterministic": ["algo=adp"],
    "signal": ["env.signal_size=6", "env.signal_decay=4", "env.no_buy_back=true"],
    "general": ["network=general", "env.signal_size=6", "env.signal_decay=4"],
    "own": ["network._target_=own_network.Cautious"],
}
RECORDED = {
    "bars": ["env.temporary_impact=1e-6"],
    "bars-structured": ["network=structured", "env.temporary_impact=1e-6"],
    "bars-mlp": ["network=mlp", "env.temporary_impact=1e-6"],
    "bars-participation": ["network=structured", "env.objective=participation"],
}
IN_EPISODES = ("signal", "general")
SIZES = (1, 2, 5, 30)
COLUMNS = ["t", "price", "cash", "inventory", "volume"]

# It branches on its inputs, and imports a module beside it and one of ours by an older path.
OWN_NETWORK = """
import own_limits
import vwap_exp.market.signals
from vwap_exp.networks.structured import Structured, StructuredActor

class CautiousActor(StructuredActor):
    def rule(self, time, signals):
        return None

    def forward(self, state):
        gain, offset, std = super().rule(state.time, state.signals)
        mean = gain * state.inventory + offset
        low = state.price < own_limits.PRICE
        return (mean.where(~low, mean / 2) if low.any() else mean), std

class Cautious(Structured):
    def actor(self, scales):
        return CautiousActor(scales, self.knots, self.initial_std)
"""

# With -S, Python skips the .pth files through which an editable install finds the checkout.
STRANGER = """
import json, sys
sys.path.append(sys.argv[1])
ours_alone = "vwap_exp hydra omegaconf pytorch_lightning exchange_calendars openpyxl"
sys.modules.update(dict.fromkeys(ours_alone.split()))
import mlflow, numpy as np, pandas as pd, torch
torch.jit.load = None

mlflow.set_tracking_uri("sqlite:///mlflow.db")
answers = {}
for name, (uri, rows) in json.load(sys.stdin).items():
    model = mlflow.pyfunc.load_model(uri, suppress_warnings=True)
    inputs = pd.DataFrame(rows) if isinstance(rows, dict) else np.array(rows)
    answers[name] = {
        "example": np.isfinite(np.array(model.predict(model.input_example))).all().item(),
        "signature": model.metadata.signature.to_dict(),
    }
    for size in json.loads(sys.argv[2]):
        answers[name][size] = np.array(model.predict(inputs[:size])).tolist()
json.dump(answers, sys.stdout)
"""


@pytest.fixture(scope="module")
def logged(tmp_path_factory, empty_store):
    folder, own = tmp_path_factory.mktemp("models"), tmp_path_factory.mktemp("own")
    shutil.copy(empty_store, folder)
    (own / "own_network.py").write_text(OWN_NETWORK)
    (own / "own_limits.py").write_text("PRICE = 20.0")
    synthetic_bars(days=40).to_csv(folder / "bars.csv", index=False)
    volume = load_days(folder / "bars.csv", bar="30min").volume
    rng = np.random.default_rng(0)
    states = pd.DataFrame(
        rng.uniform([0, 18, 0, -1, 0], [1, 22, 25, 2, 60], (30, 5)), None, COLUMNS
    )
    # Two orders, whose steps come turn about.
    steps = np.arange(30)
    episodes = states.assign(t=steps // 2 / 25, signal=rng.normal(0, 6, 30), episode=steps % 2)
    policies, questions = {}, {}
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(own)
        for name, overrides in (SIMULATED | RECORDED).items():
            quick = QUICK if name in SIMULATED else [*QUICK_BARS, f"env.path={folder}/bars.csv"]
            policy = vwap_exp.train([*quick, *overrides]).policy
            policies[name] = policy if name in SIMULATED else bent(policy)
            rows = states.to_dict("list") if name in SIMULATED else volume.tolist()
            questions[name] = (log(folder, name, policies[name]), rows)
    policies["pretrained"] = vwap_exp.load_policy("pretrained")
    questions["pretrained"] = (log(folder, "pretrained", policies["pretrained"]), volume.tolist())
    for name in IN_EPISODES:
        questions[f"{name}-episodes"] = (questions[name][0], episodes.to_dict("list"))
    answers = ask_a_stranger(folder, questions)
    uris = {name: uri for name, (uri, _) in questions.items()}
    inputs = {"states": states, "episodes": episodes, "volume": volume}
    return SimpleNamespace(folder=folder, policies=policies, uris=uris, answers=answers, **inputs)


def bent(policy):
    """So short a run may end on the static curve, which would leave the actor untested."""
    generator = torch.Generator().manual_seed(0)
    for weight in policy.neural.actor.parameters():
        weight.data += 0.03 * torch.randn(weight.shape, generator=generator)
    return replace(policy, trust=0.7)


def log(folder, name, policy):
    save_policy(policy, folder / name)
    store, run = new_run(folder)
    log_model(store, run, folder / name, warn=pytest.fail)
    return f"runs:/{run.info.run_id}/model"


def new_run(folder):
    store = Store(Address.of_file(folder / "mlflow.db"))
    return store, store.client.create_run(store.experiment_id("other"))


def ask_a_stranger(folder, questions):
    libraries = sysconfig.get_path("purelib")
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", STRANGER, libraries, json.dumps(SIZES)],
        input=json.dumps(questions),
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def tolerance(name):
    """The perceptron works in single precision, where the batch's size moves the last digits."""
    return 1e-5 if "mlp" in name or name == "general" else 1e-11


@pytest.mark.parametrize("name", SIMULATED)
def test_the_model_gives_the_policys_speeds_for_any_number_of_states(logged, name):
    policy, state = logged.policies[name], logged.states.to_numpy().T
    expected = np.column_stack([policy.speed(*state), policy.speed_std(*state)])
    assert expected[:, 1].any() == (name != "deterministic")
    for size in SIZES:
        answer = logged.answers[name][str(size)]
        np.testing.assert_allclose(answer, expected[:size], rtol=0, atol=tolerance(name))


@pytest.mark.parametrize("name", [*RECORDED, "pretrained"])
def test_the_model_gives_a_bar_policys_plans_for_any_number_of_days(logged, name):
    expected = logged.policies[name].plan(logged.volume, first=0)
    assert np.ptp(expected, axis=0).any()
    for size in SIZES:
        answer = logged.answers[name][str(size)]
        np.testing.assert_allclose(answer, expected[:size], rtol=0, atol=tolerance(name))


def test_every_model_has_a_signature_and_an_example_that_fits_it(logged):
    assert all(answer["example"] for answer in logged.answers.values())
    simulated, bars = (logged.answers[name]["signature"] for name in ("structured", "bars"))
    assert [column["name"] for column in json.loads(simulated["inputs"])] == list(logged.states)
    assert [column["name"] for column in json.loads(simulated["outputs"])] == ["speed", "speed_std"]
    assert json.loads(bars["inputs"])[0]["tensor-spec"]["shape"] == [-1, 13]


@pytest.mark.parametrize("name", IN_EPISODES)
def test_rows_that_share_an_episode_are_its_steps(logged, name):
    episodes = [logged.policies[name].episode() for _ in range(2)]
    expected = [episodes[row[-1]].speed(*row[:-1]) for row in logged.episodes.itertuples(False)]
    alone = logged.policies[name].speed(*logged.episodes.to_numpy().T[:-1])
    assert not np.allclose(alone, expected)
    answer = np.array(logged.answers[f"{name}-episodes"]["30"])
    np.testing.assert_allclose(answer[:, 0], expected, rtol=0, atol=tolerance(name))


def test_a_pooled_model_takes_any_bars_and_reads_dates(logged, monkeypatch):
    monkeypatch.setattr("sys.path", sys.path.copy())  # MLflow adds the model's code.
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{logged.folder}/mlflow.db")
    model, policy = load_model(logged.uris["pretrained"]), logged.policies["pretrained"]
    volume = logged.volume[:, :9]
    dates = np.busday_offset("2024-01-02", np.arange(len(volume)))
    request = {"inputs": volume.tolist(), "params": {"dates": dates.astype(str).tolist()}}
    schema = model.metadata.get_input_schema()
    answer = invocations(json.dumps(request), "application/json", model, schema)  # As if served.
    plans = json.loads(answer.response)["predictions"]
    np.testing.assert_array_equal(plans, policy.plan(volume, 0, dates))
    assert not np.allclose(plans, model.predict(volume))
    with pytest.raises(ValueError, match="each row's date"):
        model.predict(volume, {"dates": ["2024-01-02"]})


def test_a_served_model_answers_a_request(logged):
    port, programs = free_port(), Path(sys.executable).parent
    command = ["mlflow", "models", "serve", "-m", logged.uris["general"], "--env-manager", "local"]
    variables = {
        "MLFLOW_TRACKING_URI": "sqlite:///mlflow.db",
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",  # MLflow looks there for uvicorn.
    }
    with subprocess.Popen(
        [*command, "--host=127.0.0.1", f"--port={port}"],
        cwd=logged.folder,
        env=os.environ | variables,
        start_new_session=True,
    ) as server:
        try:
            wait_for_page(f"http://127.0.0.1:{port}/ping", lambda: server.poll() is None)
            state = {"t": 0, "price": 20, "cash": 0, "inventory": 1.25, "volume": 25}
            request = {"dataframe_records": [state]}
            answer = requests.post(f"http://127.0.0.1:{port}/invocations", json=request, timeout=60)
        finally:
            os.killpg(server.pid, signal.SIGKILL)
    (prediction,) = answer.json()["predictions"]
    assert prediction["speed"] == pytest.approx(logged.policies["general"].speed(**state))


def test_the_model_names_its_libraries_for_each_environment_manager(logged, tmp_path):
    os.environ["MLFLOW_TRACKING_URI"] = f"sqlite:///{logged.folder}/mlflow.db"
    folder = Path(download_artifacts(logged.uris["bars"], dst_path=tmp_path))
    assert _get_python_env(folder).dependencies == ["-r requirements.txt"]  # The default one.
    pins = (folder / "requirements.txt").read_text().split()
    assert {"mlflow", "numpy", "pandas", "torch"} <= {pin.partition("==")[0] for pin in pins}
    assert not [pin for pin in pins if "+" in pin or "vwap" in pin or "lightning" in pin]
    assert {"pip": pins} in yaml.safe_load((folder / "conda.yaml").read_text())["dependencies"]


def test_a_written_folder_is_read_without_mlflow(logged, tmp_path):
    write_traced(policy := logged.policies["structured"], tmp_path)
    speeds = vwap_policy_loader.Speeds(tmp_path).predict(logged.states)["speed"]
    np.testing.assert_array_equal(speeds, policy.speed(*logged.states.to_numpy().T))
    write_traced(policy := logged.policies["bars"], tmp_path)
    plans = vwap_policy_loader.Plans(tmp_path).predict(logged.volume)
    np.testing.assert_array_equal(plans, policy.plan(logged.volume, first=0))


@pytest.mark.parametrize("half_logged", [False, True])
def test_a_run_that_is_published_again_keeps_one_ready_model(logged, half_logged):
    store, run = new_run(logged.folder)
    client, run_id, experiment_id = store.client, run.info.run_id, run.info.experiment_id
    client.log_param(run_id, "seed", 0)
    if half_logged:
        client.create_logged_model(experiment_id, "model", run_id)
    for _ in range(2):
        log_model(store, client.get_run(run_id), logged.folder / "mlp", warn=pytest.fail)
    models = client.search_logged_models([experiment_id])
    assert [each.status for each in models if each.source_run_id == run_id] == ["READY"]


def test_a_failed_export_costs_the_run_nothing_else(workspace, monkeypatch, capsys):
    monkeypatch.chdir(workspace)
    monkeypatch.setattr("vwap_exp.tracking.model.write_traced", lambda *_: torch.removed())
    metrics = vwap_exp.train(list(QUICK), out="run").metrics
    assert "No MLflow model is logged" in capsys.readouterr().err
    client = client_of(workspace)
    run = client.get_run(metrics["mlflow_run_id"])
    assert (run.info.status, run.outputs.model_outputs) == ("FINISHED", [])
    assert "policy.pt" in [each.path for each in client.list_artifacts(run.info.run_id)]


def test_a_model_that_met_a_full_disk_is_logged_when_the_run_is_given_again(workspace, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.chdir(workspace)
    with monkeypatch.context() as patch:
        patch.setattr("vwap_exp.tracking.model.write_traced", full)
        run_id = vwap_exp.train(list(QUICK), out="run").metrics["mlflow_run_id"]
    assert not client_of(workspace).get_run(run_id).outputs.model_outputs
    vwap_exp.train(list(QUICK), out="run")
    run = client_of(workspace).get_run(run_id)
    assert (run.info.status, len(run.outputs.model_outputs)) == ("FINISHED", 1)
