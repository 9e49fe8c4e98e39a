"""What a user waits for, beside another checkout such as the last release's. Needs an idle machine.

The two run at the same time, on a core each, since a shared machine's speed drifts between turns.

    python benchmarks/from_the_shell.py OTHER_CHECKOUT [--repeats 5]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
from tables import show

ROOT = Path(__file__).resolve().parents[1]
JOBS = 8
# Every epoch is still tested, logged and stored. A default run has 24 more updates in each.
FEW_UPDATES, FEWER_BY = "algo.updates_per_epoch=1", 24


def timed(checkout, *arguments):
    """The seconds from the shell to the prompt in a new folder, and the last run's metrics."""
    env = {key: value for key, value in os.environ.items() if key != "MLFLOW_TRACKING_URI"}
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, checkout / "train.py", *arguments],
            cwd=folder,
            env=env | {"PYTHONPATH": str(checkout)},
            check=True,
            stdout=subprocess.DEVNULL,
        )
        seconds = time.perf_counter() - started
        return seconds, json.loads(max(Path(folder).glob("[om]*/*/**/metrics.json")).read_text())


def measure(checkout):
    seconds, metrics = timed(checkout)
    quick = timed(checkout, *["experiment=quick"] * (checkout == ROOT))
    one, _ = timed(checkout, "-m", FEW_UPDATES, "seed=0")
    many, short = timed(checkout, "-m", FEW_UPDATES, f"seed=range({1 + JOBS})")
    updates = (metrics["train_seconds"] - short["train_seconds"]) / FEWER_BY
    return {
        "a default run": seconds,
        "its training": metrics["train_seconds"],
        "its regret": metrics["regret"],
        "experiment=quick here, beside the other's default": quick[0],
        "the regret of that": quick[1]["regret"],
        "a sweep's further job, beyond its updates": (many - one) / JOBS - updates,
    }


def main():
    parser = argparse.ArgumentParser(description="Time the commands beside another checkout's.")
    parser.add_argument("other", type=lambda text: Path(text).resolve())
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    checkouts = {"this": ROOT, "other": options.other}
    rounds = []
    for _ in range(options.repeats):
        with ThreadPoolExecutor(2) as pool:
            table = pd.DataFrame(pool.map(measure, checkouts.values()), list(checkouts)).T
        rounds.append(table.assign(ratio=table["this"] / table["other"]))
    show("Medians, in seconds", pd.concat(rounds).groupby(level=0, sort=False).median())


if __name__ == "__main__":
    main()
