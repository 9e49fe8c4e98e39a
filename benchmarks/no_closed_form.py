"""`network=general` on the presets and on random markets, and beside PPO and SAC.

python benchmarks/no_closed_form.py RESULTS.jsonl [SECTION ...] [--seeds 0 1] [--set KEY=VALUE]

Each run is appended to the file as it ends, and is not repeated, so give each `--set` its own file.
The rivals need the benchmark extra.
"""

import argparse
import json
import math
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from tables import show

import vwap_exp
from vwap_exp._api.training import prepare
from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import training_settings

PRESETS = ["transient", "signal", "sqrt", "capped", "spread"]
OTHERS = ["mo_ac", "q_learning", "adp", "exploratory_adp"]
MARKETS_SEED = 2025

VARIED = ["permanent_impact", "temporary_impact", "terminal_penalty", "tracking_penalty"]
VARIED += ["participation", "volume", "jump_rate", "jump_mean", "decay"]
# A random market has each part with this chance, at a third to three times these sizes.
CHANCE = 0.35
PARTS = [
    {"transient_impact": 4.0, "resilience": 5.0},
    {"signal_size": 5.0, "signal_decay": 4.0},
    {"impact_concavity": 0.22},
    {"volume_exponent": 0.4},
    {"half_spread": 0.15, "fee": 0.05},
    {"inventory_risk": 2.0},
    {"participation_cap": 0.15},
    {"no_buy_back": True},
]
# The powers of time, price and shares in each key's unit.
UNITS = {
    (1, 0, 0): ["horizon"],
    (0, 1, 0): ["price", "half_spread", "fee"],
    (0, 0, 1): ["inventory"],
    (-1, 0, 0): ["jump_rate", "decay", "resilience", "signal_decay"],
    (-1, 0, 1): ["volume", "jump_mean", "reference_speed"],
    (-0.5, 1, 0): ["volatility"],
    (-1, 1, 0): ["signal_size"],
    (0, 1, -1): ["permanent_impact", "terminal_penalty", "transient_impact"],
    (1, 1, -1): ["temporary_impact", "tracking_penalty"],
    (-1, 1, -1): ["inventory_risk"],
}


def random_market(seed, number):
    """The overrides of a market that mixes the parts, in other units."""
    rng = np.random.default_rng([seed, number])

    def between(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    tables = [training_settings(f"env={env}")["env"] for env in ("env1", "env2", *PRESETS)]
    while True:
        env = {key: tables[rng.integers(len(tables))][key] * between(1 / 3, 3) for key in VARIED}
        for part in (part for part in PARTS if rng.random() < CHANCE):
            env |= {key: size is True or size * between(1 / 3, 3) for key, size in part.items()}
        env["steps"] = round(between(40, 160))
        units = [between(0.25, 400), between(0.05, 25), between(0.1, 1e6)]
        for powers, keys in UNITS.items():
            factor = math.prod(unit**power for unit, power in zip(units, powers, strict=True))
            env |= {key: env.get(key, tables[1][key]) * factor for key in keys}
        overrides = ["env=env2", *(f"env.{key}={value}" for key, value in env.items())]
        try:
            make_problem(training_settings(*overrides))
        except vwap_exp.InputError:  # It pays for unbounded trading, or its steps are too coarse.
            continue
        return overrides


def accuracy(problem, policy):
    """Regret, and TWAP's on the same paths. Where there is no optimum, the gain over TWAP."""
    metrics = problem.score(policy).metrics
    kept = ("regret", "twap_regret", "gain_over_twap", "gain_over_twap_error")
    return {key: metrics[key] for key in kept if key in metrics}


def learn(*overrides):
    run = prepare([*overrides, "evaluation.final_tests=2", "trainer.enable_progress_bar=false"])
    started = time.process_time()
    try:
        run.fit()
    except vwap_exp.DivergedError:
        return {"regret": math.inf}
    return {"cpu_seconds": time.process_time() - started} | accuracy(run.problem, run.policy)


class Results:
    def __init__(self, file, overrides=()):
        self.file, self.overrides = Path(file), overrides
        lines = self.file.read_text().splitlines() if self.file.exists() else []
        self.rows = {(row["algo"], row["env"], row["seed"]): row for row in map(json.loads, lines)}

    def of(self, algo, env, seed):
        if (algo, env, seed) not in self.rows:
            row = {"algo": algo, "env": env, "seed": seed} | self._measure(algo, env, seed)
            self.rows[algo, env, seed] = row
            with self.file.open("a") as file:
                print(json.dumps(row), file=file)
        return self.rows[algo, env, seed]

    def _measure(self, algo, env, seed):
        if algo == "default":
            return learn(f"seed={seed}")
        if algo.startswith("sb3_"):
            from rivals import train_rival

            seconds = self.of("ml_ac", env, seed)["cpu_seconds"]
            problem = make_problem(training_settings(f"env={env}", f"seed={seed}"))
            policy = train_rival(algo.removeprefix("sb3_"), problem.market, seed, seconds)
            return {"cpu_seconds": seconds} | accuracy(problem, policy)
        market = random_market(MARKETS_SEED, seed) if env == "random" else [f"env={env}"]
        return learn(*market, f"algo={algo}", "network=general", f"seed={seed}", *self.overrides)

    def table(self, algos, envs, seeds):
        cases = product(seeds, algos, envs)
        runs = pd.DataFrame(self.of(algo, env, seed) for seed, algo, env in cases)
        return runs.assign(closed=100 * (1 - runs["regret"] / runs["twap_regret"]))


def summary(runs):
    return runs.groupby(["algo", "env"], sort=False).agg(
        seeds=("seed", "count"),
        median_regret=("regret", "median"),
        worst_regret=("regret", "max"),
        least_percent_closed=("closed", lambda closed: f"{closed.min(skipna=False):.2f}"),
        cpu_seconds=("cpu_seconds", "median"),
    )


def ml_ac(results, seeds):
    runs = []
    for seed in seeds:  # A default run beside each seed, so that both meet the same load.
        usual = results.of("default", "env2", seed)["cpu_seconds"]
        some = results.table(["ml_ac"], [*PRESETS, "env1", "env2"], [seed])
        runs.append(some.assign(ratio=some["cpu_seconds"] / usual))
    runs = pd.concat(runs)
    show("ML-AC", summary(runs))
    print(
        "CPU time, in default runs: median {:.1f}, most {:.1f}".format(
            *runs["ratio"].quantile([0.5, 1])
        )
    )


def others(results, seeds):
    show("The other learners", summary(results.table(OTHERS, PRESETS, seeds)))


def random_markets(results, seeds):
    runs = results.table(["ml_ac"], ["random"], range(20)).set_index("seed")
    show("ML-AC on 20 random markets, one seed each", runs.drop(columns=["algo", "env"]))
    print(f"Where there is an optimum, it closes at least {runs['closed'].min():.2f}%.")


def rivals(results, seeds):
    runs = results.table(["ml_ac", "sb3_ppo", "sb3_sac"], PRESETS, seeds)
    regrets = runs.pivot_table("regret", "env", "algo", "median")
    regrets["times_less"] = regrets[["sb3_ppo", "sb3_sac"]].min(axis=1) / regrets["ml_ac"]
    show(f"Median regret of {len(seeds)} seeds, in the same CPU time", regrets)


def references(results, seeds):
    show(
        "SAC, and the pathwise reference",
        summary(results.table(["pathwise", "sac"], PRESETS, seeds)),
    )


SECTIONS = {each.__name__: each for each in (ml_ac, others, random_markets, rivals, references)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--seeds", type=int, nargs="+", default=range(5))
    parser.add_argument("--set", action="append", default=[], help="for the general network's runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section is named {', '.join(unknown)}")
    for name in arguments.sections or SECTIONS:
        SECTIONS[name](Results(arguments.file, arguments.set), arguments.seeds)
