"""Keep what a release writes and offers. Run it once for each, with that release on the path:

    PYTHONPATH=ITS_CHECKOUT python tests/released/pin.py tests/released/COMMIT EMPTY_SCRATCH_FOLDER

It uses only the commands and names that the first release had.
"""

import json
import multiprocessing
import os
import shutil
import signal
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd

import vwap_exp
from vwap_exp.commands.train import main as train_command
from vwap_exp.data.days import load_days
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.training.loop import Training

SHORT = ["trainer.max_epochs=4", "algo.updates_per_epoch=5"]
SIMULATED = [*SHORT, "env.steps=25", "evaluation.final_tests=20"]
BARS = [*SHORT, "env=bars", "env.path=bars.csv", "env.quantity=20050"]
ALGORITHMS = ("adp", "exploratory_adp", "ml_ac", "mo_ac", "sac")
RUNS = {
    **{algo: [*SIMULATED, f"algo={algo}"] for algo in ALGORITHMS},
    "mlp": [*SIMULATED, "network=mlp", "network.hidden=[8,8]", "env=env1"],
    "paper": [*SIMULATED, "experiment=paper", "network.hidden=[8,8]", "algo=sac"],
    "bars": BARS,
    "bars_mlp": [*BARS, "network=mlp", "network.hidden=[8,8]", "env.lot=100", "env.side=buy"],
    "bars_participation": [*BARS, "env.objective=participation", "env.max_participation=0.02"],
}
WHOLE = ("ml_ac", "bars")  # Kept as folders in the store, finished and also half done.
STATE = (np.linspace(0, 0.9, 7), 20.0, 0.0, np.linspace(1.25, 0.1, 7), np.linspace(10, 40, 7))


def behaviour(policy, bars):
    """What a policy does: its speeds in some states, or its orders on the last day of `bars`."""
    if not hasattr(policy, "calendar"):
        return [*policy.speed(*STATE).tolist(), *policy.speed_std(*STATE).tolist()]
    *earlier, today = load_days(bars, calendar=policy.calendar).volume
    order, sent = policy.start(earlier), []
    for volume in today:
        sent.append(order.next_order())
        order.record(volume)
    return sent


def _train(arguments, stop_in=None):
    def stop(self, trainer, module):
        if trainer.current_epoch + 1 == stop_in:
            os.kill(os.getpid(), signal.SIGTERM)

    def command():
        Training.on_train_epoch_start = stop
        sys.argv = ["vwap-train", *arguments]
        train_command()

    process = multiprocessing.get_context("fork").Process(target=command)
    process.start()
    process.join()


def _bars():
    sums = {"open": "first", "high": "max", "low": "min", "close": "last", "volume": "sum"}
    bars = synthetic_bars(40).set_index("time")
    return bars.resample("30min").agg({key: sums[key] for key in sums if key in bars}).dropna()


def _results():
    results = {}
    for name, overrides in RUNS.items():
        where = name if name in WHOLE else f"../others/{name}"
        store = [] if name in WHOLE else ["tracking.uri=sqlite:///../others/mlflow.db"]
        _train([*overrides, *store, f"hydra.run.dir={where}"])
        folder = Path(where)
        record, metrics = (
            json.loads((folder / f).read_text()) for f in ("run.json", "metrics.json")
        )
        shutil.copy(folder / "policy.pt", f"policies/{name}.pt")
        results[name] = {
            "overrides": overrides,
            "choices": {key: value for key, value in record["tags"].items() if key != "folder"},
            "settings": record["settings"],
            "metrics": pd.Series(metrics).drop(["train_seconds", "mlflow_run_id"]).to_dict(),
            "behaviour": behaviour(vwap_exp.load_policy(folder), "bars.csv"),
        }
    return results


def _one_a_line(entries):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def main(kept, scratch):
    import surface

    (scratch / "others").mkdir(parents=True)
    (scratch / "project/policies").mkdir(parents=True)
    os.chdir(scratch / "project")
    _bars().to_csv("bars.csv")
    keys = {choice: surface.config_keys(choice) for choice in surface.choices()}
    (kept / "keys.json").write_text(_one_a_line(keys))
    (kept / "names.json").write_text(_one_a_line(surface.public_names()))
    (kept / "results.json").write_text(_one_a_line(_results()))
    for name in WHOLE:
        _train([*RUNS[name], "tracking.experiment=halves", f"hydra.run.dir=half_{name}"], stop_in=2)
    with tarfile.open(kept / "project.tar.xz", "w:xz") as archive:
        archive.add(".")


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
