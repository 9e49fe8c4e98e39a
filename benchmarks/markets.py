"""Every learner on every simulated market, beside Stable-Baselines3's PPO and SAC, in one report.

`make benchmark` runs this. After a stop, give it again: finished runs are kept.
"""

import argparse
import shutil
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from vwap_exp._api.results import write_results
from vwap_exp._config.files import CONF
from vwap_exp._config.launch import quoted
from vwap_exp._config.problems import make_problem
from vwap_exp.market.rollout import play
from vwap_exp.report._runs.behaviour import SPEEDS, replay_paths
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.run_folder import RECORD, Record, RunFolder
from vwap_exp.tracking.store import Store
from vwap_exp.tracking.tracked_run import TrackedRun

MARKETS = "env1,env2,transient,signal,sqrt,capped,spread"
LEARNERS = ",".join(sorted(path.stem for path in (CONF / "algo").glob("*.yaml")))
RIVALS = ("ppo", "sac")
PACE_SETTER = "ml_ac"  # A rival gets the time that this took, on the same market and seed.


def command(name, *arguments):
    program = f"from vwap_exp.commands.{name} import main; main()"
    return subprocess.run([sys.executable, "-c", program, *arguments]).returncode


def run_rival(name, ours, out):
    """Train, score and log a rival as a run of its own, unless that has been done."""
    from rivals import SETTINGS, train_rival

    our_record, seconds = ours.read_record(), ours.read_metrics()["train_seconds"]
    settings = {key: our_record.settings[key] for key in ("seed", "env", "evaluation", "tracking")}
    settings["algo"] = SETTINGS[name]
    folder = RunFolder(out / "rivals" / f"{name}-{ours.path.name}")
    tags = {"algo": f"sb3_{name}", "env": our_record.tags["env"], "network": "stable_baselines3"}
    title = f"{tags['algo']} {tags['env']} seed={settings['seed']}"
    wanted = Record(settings, [], {}, title, tags | {"folder": str(folder.path)})
    store = Store(Address.of_file(out / "mlflow.db"))
    if earlier := folder.earlier_record(wanted):
        if folder.finished:
            return
        # A budget of time never gives the same run twice, so nothing of the first start may stay.
        if earlier.mlflow_run_id and store.find_run(earlier.mlflow_run_id):
            store.client.delete_run(earlier.mlflow_run_id)
        shutil.rmtree(folder.path)
    problem = make_problem(settings)
    with folder.claim(wanted) as record:
        run = TrackedRun(folder, record, store, warn=print)
        with run.running():
            started = time.process_time()
            policy = train_rival(name, problem.market, settings["seed"], seconds)
            spent = {"train_seconds": time.process_time() - started, "episodes": policy.episodes}
            run.add_epoch({"epoch": 1, **spent, **problem.test(policy, 1)})
            result = problem.score(policy)
            speeds = play(problem.market, replay_paths(problem.market)[0], policy).speeds
            np.save(folder.path / SPEEDS, speeds.astype(np.float32))
            files = [folder.path / SPEEDS, *write_results(problem, policy, result, folder)]
            run.finish(spent | result.metrics, result.validation_score, files)
    print(f"{title}: finished, score {result.validation_score:.3g}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default="benchmark", help="runs, store and report")
    parser.add_argument("--markets", default=MARKETS)
    parser.add_argument(
        "--learners", default=LEARNERS, help=f"the rivals run if {PACE_SETTER} does"
    )
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=-1, help="at a time; -1 is one for each core")
    parser.add_argument("overrides", nargs="*", help="for training, such as trainer.max_epochs=2")
    options = parser.parse_args()
    out = options.out.absolute()
    store = [
        f"tracking.uri={quoted(f'sqlite:///{out}/mlflow.db')}",
        "tracking.experiment=benchmark",
    ]
    grid = [f"seed=range({options.seeds})", f"env={options.markets}", f"algo={options.learners}"]
    parallel = ["hydra/launcher=joblib", f"hydra.launcher.n_jobs={options.jobs}"]
    sweep = ["-m", f"hydra.sweep.dir={quoted(out / 'learners')}", *parallel * (options.jobs != 1)]
    code = command("train", *sweep, *store, *grid, "network=general", *options.overrides)
    folders = [RunFolder(path.parent) for path in sorted(out.glob(f"learners/*/{RECORD}"))]
    finished = [folder for folder in folders if folder.finished]
    # A run that diverges is a result, which the report lists.
    if code not in (0, 1) or not finished:
        sys.exit(code)

    paces = [folder for folder in finished if folder.read_record().tags["algo"] == PACE_SETTER]
    Parallel(options.jobs)(delayed(run_rival)(*job, out) for job in product(RIVALS, paces))
    report = [f"out={quoted(out / 'report')}", "overwrite=true", "log=false"]
    sys.exit(command("report", *store, *report, f"max_markets={options.markets.count(',') + 1}"))


if __name__ == "__main__":
    main()
