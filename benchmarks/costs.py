"""What the simulator and the framework cost, and how a run's cost grows with its size."""

import cProfile
import json
import pstats
import re
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from tables import show

from vwap_exp._api.training import prepare
from vwap_exp._config.problems import market_of
from vwap_exp.market.rollout import play, settle
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.step import first_state
from vwap_exp.policies.closed_form import ClosedForm

ROOT = Path(__file__).resolve().parents[1]
PROFILED = {
    "drawing a batch": ("trials.py", "__init__"),
    "playing it, with the actor's forward pass": ("trials.py", "play"),
    "the update: networks, losses, gradients, Adam": ("actor_critic.py", "update"),
    "tests between epochs": ("simulated.py", "test"),
}


def simulator():
    market, rng = market_of(), np.random.default_rng(0)
    shape = (market.steps, 10_000)

    def draw_numbers():
        rng.standard_normal(shape)
        rng.gamma(rng.poisson(market.jump_rate * market.dt, shape))

    def simulate():
        play(market, Simulator(market).draw(rng, shape[1]), ClosedForm(market))

    # In turns, so that both meet the same state of the machine.
    paths = Simulator(market).draw(rng, shape[1])
    first, speeds = first_state(market, paths), play(market, paths, ClosedForm(market)).speeds
    jobs = (
        draw_numbers,
        simulate,
        lambda: Simulator(market).draw(rng, shape[1]),
        lambda: settle(market, paths, first, speeds),
    )
    rounds = [
        [timeit.timeit(job, number=1, timer=time.process_time) for job in jobs] for _ in range(25)
    ]
    numbers, whole, drawing, settling = np.min(rounds, axis=0)
    print(f"\nAt 10,000 paths the simulator runs at {numbers / whole:.2f} of NumPy's drawing rate.")
    print(
        f"Paths take {drawing / whole:.0%} of its time, and the step rule {settling / whole:.0%}."
    )


def overhead():
    """The real command's training time, against the same updates in a bare loop."""
    shares = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, ROOT / "train.py", "hydra.run.dir=run"]
            command.append("tracking.uri=sqlite:///mlflow.db")
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            whole = json.loads(Path(folder, "run/metrics.json").read_text())["train_seconds"]
        shares.append(1 - _bare_seconds() / whole)
    listed = ", ".join(f"{share:.0%}" for share in shares)
    print(f"\nLightning, MLflow and tests: {statistics.median(shares):.0%} of training ({listed}).")


def _bare_seconds():
    run = prepare()
    training, options = run.training, run.settings["trainer"]
    learner = training.learner
    optimiser = learner.configure_optimizers()

    def descend(loss):
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()

    learner.descend = descend
    started = time.perf_counter()
    for index in range(options["max_epochs"] * learner.updates_per_epoch):
        trial = training.trials[index]
        learner.update(trial.play(learner.policy).map(torch.as_tensor), trial.rng)
    return time.perf_counter() - started


def profile():
    run = prepare()
    with cProfile.Profile() as profiler:
        run.fit()
    stats = pstats.Stats(profiler)
    seconds = {(Path(file).name, name): row[3] for (file, _, name), row in stats.stats.items()}
    shares = pd.Series({label: seconds[key] / stats.total_tt for label, key in PROFILED.items()})
    shares["the rest"] = 1 - shares.sum()
    show("The profile of a default run", shares.to_frame("share"))


def scaling():
    sizes = {
        "default": ["trainer.max_epochs=8"],
        "10 × steps": ["trainer.max_epochs=8", "env.steps=1000"],
        "10 × batch": ["trainer.max_epochs=8", "algo.paths=160"],
        "10 × epochs": ["trainer.max_epochs=80"],
    }
    # Peak memory never falls, so each size needs a process of its own.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        table = pd.DataFrame(pool.map(_cost, sizes.values()), index=list(sizes))
    show("Cost relative to the default size", table / table.loc["default"])


def _cost(overrides):
    run = prepare(overrides)
    before = _peak_memory()
    run.fit()
    peak = _peak_memory()
    seconds = run.training.summary()["train_seconds"] / run.settings["trainer"]["max_epochs"]
    return {"time for an epoch": seconds, "peak memory": peak, "added by training": peak - before}


def _peak_memory():
    """Linux's own figure, since getrusage would carry over the parent's peak."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
