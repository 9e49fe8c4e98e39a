"""Training runs for the benchmarks: the project's own configs, in this process, on one thread."""

import logging
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import torch
from hydra import compose, initialize_config_dir
from joblib import Parallel, delayed

from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import build, resolve
from vwap_exp.errors import DivergedError
from vwap_exp.training.loop import Training

ROOT = Path(__file__).resolve().parents[1]
PAPER_LEARNERS = ["adp", "exploratory_adp", "ml_ac", "mo_ac"]


def settings_of(*overrides: str) -> dict[str, Any]:
    with initialize_config_dir(str(ROOT / "conf"), version_base=None):
        return resolve(compose("train", list(overrides)))


def prepare(*overrides: str) -> tuple[Training, dict[str, Any]]:
    """A run that is ready to fit, and its trainer's options."""
    torch.set_num_threads(1)
    warnings.simplefilter("ignore")
    logging.getLogger("pytorch_lightning").setLevel(logging.ERROR)
    settings = settings_of(*overrides)
    training = Training(
        make_problem(settings),
        build("algo", settings["algo"]),
        build("network", settings["network"]),
        seed=settings["seed"],
        target_regret=settings["target_regret"],
    )
    return training, settings["trainer"] | {"enable_progress_bar": False}


def measure(*overrides: str) -> dict[str, float]:
    """The final metrics of one run. Its regret is infinite if it diverges."""
    training, options = prepare(*overrides, "evaluation.final_tests=2")
    try:
        training.fit(options)
        metrics = training.summary() | training.problem.score(training.policy).metrics
    except DivergedError:
        return {"regret": math.inf}
    market, temperature = (
        training.problem.source.market,
        getattr(training.learner, "temperature", 0),
    )
    theorem = math.sqrt(temperature / (2 * (market.tracking_penalty + market.temporary_impact)))
    return metrics | {"std_ratio": metrics["policy_std"] / theorem if theorem else math.nan}


def measure_all(cases: Sequence[tuple[dict[str, Any], Sequence[str]]]) -> pd.DataFrame:
    """A row of labels and metrics for each (labels, overrides), on every core."""
    results = Parallel(n_jobs=-1)(delayed(measure)(*overrides) for _, overrides in cases)
    return pd.DataFrame(labels | row for (labels, _), row in zip(cases, results, strict=True))


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(float_format='{:.3g}'.format)}", flush=True)
