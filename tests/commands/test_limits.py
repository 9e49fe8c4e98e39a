import resource
import subprocess
import sys

import pytest

from tests.processes import ROOT

# The libraries reserve a few gigabytes of addresses, and any of these settings would need far more.
MEMORY = 12 * 2**30
CPU_SECONDS = 90


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Other systems do not enforce the caps.")
def test_sizes_past_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    keys = {
        "env.steps": 10**10,
        "algo.paths": 10**9,
        "algo.buffer_size": 10**11,
        "algo.batch_steps": 10**10,
        "network.knots": [10**10],
        "evaluation.epoch_regret_paths": 10**9,
    }
    experiments = tmp_path / "mine/experiment"
    experiments.mkdir(parents=True)
    for number, (key, value) in enumerate(keys.items()):
        group, name = key.split(".")
        text = f"# @package _global_\n{group}:\n  {name}: {value}\n"
        (experiments / f"large{number}.yaml").write_text(text)
    sweep = "experiment=" + ",".join(f"large{number}" for number in range(len(keys)))
    command = [sys.executable, ROOT / "train.py", "--config-dir", "mine", "-m", "algo=sac", sweep]
    done = subprocess.run(command, cwd=tmp_path, preexec_fn=cap, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    refusals = [line for line in done.stderr.splitlines() if line.startswith("Job ")]
    for key, line in zip(keys, refusals, strict=True):
        assert key in line
        assert "at most" in line or "limit" in line
    assert not (tmp_path / "mlflow.db").exists()
