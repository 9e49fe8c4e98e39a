"""`make benchmark`, on a tiny budget."""

import subprocess
import sys

import pandas as pd
import pytest

from tests.processes import QUICK, ROOT
from tests.runs import client_of, metrics_of, runs_in


@pytest.mark.slow
def test_a_learner_and_both_rivals_share_a_report_and_a_second_call_does_only_what_is_left(
    tmp_path,
):
    out = tmp_path / "a, b"
    small = ["--out", out, "--markets", "signal", "--learners", "ml_ac", "--seeds", "1"]

    def benchmark(jobs):
        command = [sys.executable, ROOT / "benchmarks/markets.py", *small, "--jobs", jobs, *QUICK]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    benchmark("2")
    (out / "rivals/sac-0/metrics.json").unlink()  # As a kill leaves it.
    printed = benchmark("1").stdout
    assert "already finished" in printed
    assert "sb3_sac signal" in printed
    assert "sb3_ppo signal" not in printed
    assert [run.info.status for run in runs_in(client_of(out), "benchmark")] == ["FINISHED"] * 3

    summary = pd.read_csv(out / "report/tables/summary.csv").set_index("Algorithm")
    folders = {"ML-AC": "learners/0", "SB3 PPO": "rivals/ppo-0", "SB3 SAC": "rivals/sac-0"}
    for name, folder in folders.items():
        metrics = metrics_of(out / folder)
        closed = 100 * (1 - metrics["regret"] / metrics["twap_regret"])
        assert summary["Closed (%)"][name] == pytest.approx(closed)
    assert not (out / "report/tables/lost-files.csv").exists()
