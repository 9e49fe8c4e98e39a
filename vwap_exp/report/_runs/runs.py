"""What a report needs to know of a run, wherever it is stored."""

from pathlib import Path
from typing import Protocol

import pandas as pd

GAIN = "gain_over_twap"  # what a simulated market with no optimum has in place of regret


class Run(Protocol):
    id: str
    name: str
    status: str  # finished, failed, killed or running
    params: dict[str, str]  # the settings, under their dotted keys
    tags: dict[str, str]  # algo and env; perhaps experiment, network and sweep
    metrics: dict[str, float]  # the last value of each

    def curve(self, key: str) -> pd.Series:
        """A metric by epoch: empty if it was never logged."""

    def file(self, name: str) -> Path | None:
        """An artefact, or None if it is lost."""


def is_recorded(run: Run) -> bool:
    """Whether the run traded recorded days, and not the simulator."""
    return "env.path" in run.params


def score_key(run: Run) -> str:
    """The metric that ranks the run. Lower is better, but for a gain."""
    if is_recorded(run):
        return "gap_learned"
    return GAIN if GAIN in run.metrics and "regret" not in run.metrics else "regret"


def seed_of(run: Run) -> int:
    return int(run.params["seed"])


def data_mark(run: Run) -> tuple[str, ...]:
    """Tells apart files that had the same path at different times: TWAP's backtest differs."""
    keys = ("test_days", "gap_twap", "slippage_rmse_bp_twap")
    marks = tuple(f"{run.metrics[key]:.6g}" for key in keys if key in run.metrics)
    return (GAIN,) if score_key(run) == GAIN else marks  # Gains are never ranked among regrets.
