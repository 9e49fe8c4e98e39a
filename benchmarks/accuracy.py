"""How close the learners get: on the paper's markets, on random ones, and with parts left out."""

import math
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tables import show

import vwap_exp
from vwap_exp._config.settings import training_settings

PAPER_LEARNERS = ["adp", "exploratory_adp", "ml_ac", "mo_ac"]
ENVS = ["env1", "env2"]
REGRET_FLOOR = 2e-4
MARKETS_SEED = 2024

DRAWN = [
    "permanent_impact",
    "temporary_impact",
    "terminal_penalty",
    "tracking_penalty",
    "participation",
    "volume",
    "jump_rate",
    "jump_mean",
    "decay",
]

# Each departure from the paper: the learner that shows it, and the overrides that undo it.
DEPARTURES = {
    "none (ML-AC)": ["algo=ml_ac"],
    "structured networks": ["algo=ml_ac", "network=mlp"],
    "paired action noise": ["algo=ml_ac", "algo.noise_pairs=0", "algo.paths=64"],
    "mirrored prices": ["algo=ml_ac", "algo.mirror_prices=false", "algo.paths=32"],
    "random starts": ["algo=ml_ac", "algo.start_spread=0"],
    "normalised steps": ["algo=ml_ac", "algo.normalise=false"],
    "traced advantages": ["algo=ml_ac", "algo.advantage_trace=0"],
    "quartic schedule": ["algo=ml_ac", "algo.schedule=step"],
    "own rate for the spread": ["algo=ml_ac", "algo.std_lr=0.01"],
    "less momentum": ["algo=ml_ac", "algo.adam_beta1=0.9"],
    "batches": ["algo=ml_ac", "algo.paths=1"],
    "none (MO-AC)": ["algo=mo_ac"],
    "trace as test function": ["algo=mo_ac", "algo.test_function=uniform"],
    "none (ADP)": ["algo=adp"],
    "two starts": ["algo=adp", "algo.starts=1", "algo.paths=64"],
    "slopes after the step": ["algo=adp", "algo.look_ahead=false"],
}


def measure(*overrides):
    """The final metrics of one run. Its regret is infinite if it diverges."""
    try:
        run = vwap_exp.train([*overrides, "evaluation.final_tests=2"])
    except vwap_exp.DivergedError:
        return {"regret": math.inf}
    env, temperature = run.settings["env"], run.settings["algo"].get("temperature") or 0
    theorem = math.sqrt(temperature / (2 * (env["tracking_penalty"] + env["temporary_impact"])))
    return run.metrics | {"std_ratio": run.metrics["policy_std"] / theorem if theorem else math.nan}


def measure_all(cases):
    """A row of labels and metrics for each (labels, overrides), on every core."""
    results = Parallel(n_jobs=-1)(delayed(measure)(*overrides) for _, overrides in cases)
    return pd.DataFrame(labels | row for (labels, _), row in zip(cases, results, strict=True))


def paper_markets():
    cases = [
        ({"algo": algo, "env": env}, [f"algo={algo}", f"env={env}", f"seed={seed}"])
        for algo, env, seed in product([*PAPER_LEARNERS, "sac"], ENVS, range(5))
    ]
    runs = measure_all(cases)
    runs["share_of_untrained"] = runs["regret"] / runs["untrained_regret"]
    table = runs.groupby(["algo", "env"]).agg(
        median_regret=("regret", "median"),
        worst_regret=("regret", "max"),
        worst_share_of_untrained=("share_of_untrained", "max"),
        least_std_ratio=("std_ratio", "min"),
        most_std_ratio=("std_ratio", "max"),
        episodes=("episodes", "max"),
    )
    show("Default settings, seeds 0 to 4", table)


def temperature():
    cases = [
        ({"algo": algo, "env": env}, [f"algo={algo}", f"env={env}", "algo.temperature=0.01"])
        for algo, env in product(PAPER_LEARNERS[1:], ENVS)
    ]
    show("Ten times the temperature, seed 0", measure_all(cases)[["algo", "env", "std_ratio"]])


def plain_networks():
    cases = [
        ({"algo": algo}, [f"algo={algo}", "network=mlp", f"seed={seed}"])
        for algo, seed in product(PAPER_LEARNERS, range(2))
    ]
    table = measure_all(cases).groupby("algo")[["regret", "twap_regret"]].agg(["min", "max"])
    show("network=mlp in env2, seeds 0 and 1", table)


def random_markets():
    rng = np.random.default_rng(MARKETS_SEED)
    cases = []
    for number in range(20):
        env, temperature, money = draw_market(rng)
        for algo in PAPER_LEARNERS:
            overrides = [f"algo={algo}", *(f"env.{key}={value}" for key, value in env.items())]
            overrides += [] if algo == "adp" else [f"algo.temperature={temperature}"]
            cases.append(({"algo": algo, "market": number, "money": money}, overrides))
    runs = measure_all(cases)
    allowed = np.fmax(0.01 * runs["twap_regret"], REGRET_FLOOR * runs["money"])
    runs["share"] = runs["regret"] / allowed
    table = runs.groupby("algo")["share"].agg(["median", "max", "count"])
    show("20 random markets: regret as a share of what is allowed", table)
    show("The worst runs", runs.nlargest(5, "share")[["algo", "market", "share"]])


def draw_market(rng):
    """A market in other units, its temperature, and what one of the paper's dollars has become."""

    def between(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    tables = [training_settings(f"env={env}")["env"] for env in ENVS]
    while True:
        env = {key: tables[rng.integers(2)][key] * between(1 / 5, 5) for key in DRAWN}
        steps = int(rng.integers(30, 401))
        if env["decay"] / steps <= 0.5:
            break
    env = tables[0] | env
    time, price = between(0.25, 4), between(1, 500) / env["price"]
    shares = between(0.1, 1e6) / env["inventory"]
    speed = shares / time
    factors = {
        "horizon": time,
        "price": price,
        "inventory": shares,
        "volume": speed,
        "jump_mean": speed,
        "jump_rate": 1 / time,
        "decay": 1 / time,
        "volatility": price / math.sqrt(time),
        "permanent_impact": price / shares,
        "terminal_penalty": price / shares,
        "temporary_impact": price / speed,
        "tracking_penalty": price / speed,
        "participation": 1,
    }
    converted = {key: env[key] * factor for key, factor in factors.items()} | {"steps": steps}
    money = price * shares
    return converted, 0.001 * between(1 / 5, 5) * money / time, money


def departures():
    cases = [
        ({"switched off": name, "env": env}, [*overrides, f"env={env}"])
        for (name, overrides), env in product(DEPARTURES.items(), ENVS)
    ]
    runs = measure_all(cases).set_index(["switched off", "env"])
    table = runs[["regret", "std_ratio"]].unstack("env").loc[list(DEPARTURES)]
    show("Each departure from the paper switched off in turn, seed 0", table)
