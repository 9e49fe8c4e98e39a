"""What a release stored opens today, and its settings still give its results."""

import json
import shutil

import pandas as pd
import pytest

import vwap_exp
from tests.processes import ROOT, Process
from tests.released.pin import RUNS, WHOLE, behaviour
from tests.released.releases import kept, nearly
from tests.runs import client_of, runs_in, steps_of
from vwap_exp._api.prepared import PreparedRun
from vwap_exp._config.defaults import defaults_for
from vwap_exp._config.problems import make_problem
from vwap_exp._upgrades import upgraded_settings
from vwap_exp.tracking.run_folder import dotted

slow = pytest.mark.slow


def assert_gives(run, result):
    assert behaviour(run.policy, "bars.csv") == nearly(result["behaviour"])
    assert {key: run.metrics[key] for key in result["metrics"]} == nearly(result["metrics"])


def test_every_kind_of_policy_does_what_it_did(release, project):
    for name, result in kept(release, "results").items():
        policy = vwap_exp.load_policy(f"policies/{name}.pt")
        assert behaviour(policy, "bars.csv") == pytest.approx(result["behaviour"], rel=1e-9), name


@slow
@pytest.mark.parametrize("name", RUNS)
def test_the_settings_of_a_result_still_give_it(release, project, name):
    result = kept(release, "results")[name]
    stored = result["settings"]
    settings = upgraded_settings(stored, defaults_for(result["choices"], dotted(stored)))
    assert_gives(PreparedRun(make_problem(settings), settings).fit().run(), result)


@slow
@pytest.mark.parametrize("name", WHOLE)
def test_a_half_done_run_ends_where_it_would_have(release, project, name):
    run = vwap_exp.train({"resume": f"half_{name}"})
    assert_gives(run, kept(release, "results")[name])
    client = client_of(project)
    logged = client.get_run(run.metrics["mlflow_run_id"])
    assert (logged.info.status, len(runs_in(client, "halves"))) == ("FINISHED", len(WHOLE))
    assert steps_of(client, logged, "episodes") == [0, 1, 2, 3, 4]


@slow
@pytest.mark.parametrize("name", WHOLE)
def test_a_finished_run_is_known_again_and_scores_as_it_did(release, project, name):
    result = kept(release, "results")[name]
    run = vwap_exp.train(result["overrides"], out=name)
    assert_gives(run, result)
    bars = {"env.path": "bars.csv"} if "path" in result["settings"]["env"] else {}
    again = vwap_exp.evaluate(run.metrics["mlflow_run_id"], bars).metrics
    scores = {key: value for key, value in result["metrics"].items() if key in again}
    assert len(scores) > 10
    assert {key: again[key] for key in scores} == nearly(scores)


def _edit(path, old, new):
    assert old in path.read_text(), path
    path.write_text(path.read_text().replace(old, new, 1))


# Each format renames something, so that a file which is not upgraded cannot be used.
LATER_FORMATS = """
def _renamed(old, new):
    return lambda contents: {new if key == old else key: contents[key] for key in contents}

POLICY.steps.append(_renamed("weights", "tensors"))
RECORD.steps.append(lambda fields: fields | {"name": "upgraded " + fields["name"]})
CHECKPOINT.steps.append(lambda contents: contents | {"later": True})
BEFORE_ADDED["algo.boost"] = 1.0
RENAMED_TARGETS["vwap_exp.algorithms.ml_ac.MlAc"] = "vwap_exp.later.Boosted"
"""


def _a_later_release(tree):
    """This package, with new formats, another default, and two new keys."""
    for part in ("vwap_exp", "conf"):
        shutil.copytree(ROOT / part, tree / part)
    with (tree / "vwap_exp/_upgrades.py").open("a") as file:
        file.write(LATER_FORMATS)
    storage = tree / "vwap_exp/policies/storage.py"
    storage.write_text(storage.read_text().replace('"weights"', '"tensors"'))
    _edit(
        tree / "vwap_exp/tracking/checkpoints.py",
        "return upgraded",
        'return upgraded["later"] and upgraded',
    )
    algo = tree / "conf/algo/ml_ac.yaml"
    _edit(algo, "actor_lr: 0.025", "actor_lr: 0.005\nboost: 2.0\nidle: true")
    _edit(algo, "vwap_exp.algorithms.ml_ac.MlAc", "vwap_exp.later.Boosted")
    (tree / "vwap_exp/later.py").write_text(
        "from vwap_exp.algorithms.ml_ac import MlAc\n\n"
        "def Boosted(boost, idle, actor_lr, **rest):\n"
        "    return MlAc(actor_lr=boost * actor_lr, **rest)\n"
    )
    return {"PYTHONPATH": str(tree)}


@slow
def test_a_later_release_loads_resumes_and_reports_them(release, project, tmp_path):
    later = {"env": _a_later_release(tmp_path / "later"), "fresh": True}
    result = kept(release, "results")["ml_ac"]

    resumed = Process(project, "resume=half_ml_ac", **later).succeed()
    assert "upgraded ml_ac" in resumed.out
    assert "algo.actor_lr is 0.025 there, and 0.005 here" in resumed.out
    record = json.loads((project / "half_ml_ac/run.json").read_text())
    assert (
        record["format_version"]
        > json.loads((project / "ml_ac/run.json").read_text())["format_version"]
    )
    Process(
        project, "policy=policies/ml_ac.pt", "out=scores", command="evaluate", **later
    ).succeed()
    for folder in ("half_ml_ac", "scores"):
        metrics = json.loads((project / folder / "metrics.json").read_text())
        assert metrics["regret"] == nearly(result["metrics"]["regret"])

    # The first of these means what the old run meant, and the second does not.
    sweep = ["-m", *result["overrides"], "seed=1", "algo.actor_lr=0.025", "algo.boost=1.0,2.0"]
    Process(project, *sweep, **later).succeed()
    Process(project, "out=report", "log=false", command="report", **later).succeed()
    summary = pd.read_csv(next(project.glob("report/**/summary.csv")))
    assert sorted(summary.loc[~summary["Market"].str.contains("bars"), "Seeds"]) == [1, 2]
