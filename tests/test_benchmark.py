"""`make benchmark`, on a tiny budget."""

import subprocess
import sys
from importlib import import_module

import pandas as pd
import pytest

from tests.processes import QUICK, ROOT
from tests.runs import client_of, metrics_of, runs_in
from vwap_exp.tracking.run_folder import RunFolder


@pytest.mark.slow
def test_a_learner_and_both_rivals_share_a_report_and_go_on_after_a_stop(tmp_path, monkeypatch):
    out = tmp_path / "a, b"
    small = ["--markets", "signal", "--learners", "ml_ac", "--seeds", "1", "--jobs", "1"]
    command = [sys.executable, ROOT / "benchmarks/markets.py", "--out", out, *small, *QUICK]
    subprocess.run(command, cwd=tmp_path, check=True)

    summary = pd.read_csv(out / "report/tables/summary.csv").set_index("Algorithm")
    folders = {"ML-AC": "learners/0", "SB3 PPO": "rivals/ppo-0", "SB3 SAC": "rivals/sac-0"}
    for name, folder in folders.items():
        metrics = metrics_of(out / folder)
        closed = 100 * (1 - metrics["regret"] / metrics["twap_regret"])
        assert summary["Closed (%)"][name] == pytest.approx(closed)
    assert not (out / "report/tables/lost-files.csv").exists()

    ids = {name: metrics_of(out / folder)["mlflow_run_id"] for name, folder in folders.items()}
    (out / "rivals/sac-0/metrics.json").unlink()  # As a kill leaves it.
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    for rival in ("ppo", "sac"):
        import_module("markets").run_rival(rival, RunFolder(out / "learners/0"), out)
    again = metrics_of(out / "rivals/sac-0")
    stored = {run.info.run_id: run for run in runs_in(client_of(out), "benchmark")}
    assert stored.keys() == {ids["ML-AC"], ids["SB3 PPO"], again["mlflow_run_id"]}
    assert stored[again["mlflow_run_id"]].data.metrics["regret"] == again["regret"]
