"""The numbers of groups that trained on the simulator. Each function gives a table's rows."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vwap_exp.market.parameters import Array
from vwap_exp.report._runs.behaviour import Behaviour, Replay
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._runs.runs import Run, seed_of
from vwap_exp.report._runs.statistics import interquartile_mean, interval, spread

Row = dict[str, object]

CLEAR_CHANGE = 3  # standard errors
COSTS = {
    "impact_cost": "Impact cost",
    "tracking_cost": "Tracking cost",
    "terminal_cost": "Terminal cost",
}
_BEST_SEED = {
    "return_mean": "Average return",
    "return_std": "Return sd",
    "delta_return": "ΔPnL on return",
    "delta_return_std": "ΔPnL on return, sd",
    "delta_pnl": "ΔPnL on cash",
    "delta_pnl_std": "ΔPnL on cash, sd",
    "twap_return": "TWAP's return",
    "regret": "Regret",
}


def best_run(group: Group) -> Run:
    """The seed that gained most over TWAP in its tests, as the paper picks it."""
    return max(group.runs, key=lambda run: run.metrics.get("delta_return", -np.inf))


def summary_row(group: Group) -> Row:
    regrets = group.scores
    low, high = interval(regrets)
    return {
        "Market": group.market,
        **group.names,
        "Seeds": len(regrets),
        "Regret": interquartile_mean(regrets),
        "95% low": low,
        "95% high": high,
        "Worst seed": regrets.max(),
        "Beat TWAP in regret": int(np.sum(regrets < group.values("twap_regret"))),
        "Beat TWAP in tests": int(np.sum(group.values("delta_return") > 0)),
        "Test return": interquartile_mean(group.values("return_mean")),
        "Policy MSE": interquartile_mean(group.values("policy_mse")),
    }


def best_seed_row(group: Group) -> Row:
    run = best_run(group)
    tests = run.params.get("evaluation.final_tests", "")
    numbers = {title: run.metrics.get(key, np.nan) for key, title in _BEST_SEED.items()}
    count = int(tests) if tests.isdecimal() else np.nan
    return {**group.names, "Seed": seed_of(run), "Tests": count, **numbers}


def training_row(group: Group) -> Row:
    def late_spread(key: str) -> float:
        return float(np.median([spread(_late(run.curve(key))) for run in group.runs]))

    overtaking = np.median([_episodes_to_beat_twap(run) for run in group.runs])
    return {
        **group.names,
        "Test return, sd between seeds": spread(group.values("return_mean")),
        "Test return, sd between epochs": late_spread("test_return_mean"),
        "Regret, sd between seeds": spread(group.scores),
        "Regret, sd between epochs": late_spread("regret"),
        "Episodes to beat TWAP": overtaking if np.isfinite(overtaking) else np.nan,
        "Episodes": np.median(group.values("episodes")),
        "Seconds": np.median(group.values("train_seconds")),
    }


def policy_rows(groups: Sequence[Group], replay: Replay) -> list[Row]:
    rows = [
        {**group.names, **_conduct(seeds), "Optimal sd": replay.optimal_std(group)}
        for group in groups
        if (seeds := replay.behaviours(group))
    ]
    return [*rows, {"Algorithm": "optimum", "Settings": "", **_conduct([replay.optimum])}]


def cost_rows(groups: Sequence[Group], references: Mapping[str, Mapping[str, float]]) -> list[Row]:
    def row(names: Mapping[str, str], metrics: Mapping[str, float]) -> Row:
        costs = {title: metrics[key] for key, title in COSTS.items()}
        return {**names, **costs, "Total cost": sum(costs.values())}

    return [
        *(row(group.names, {key: group.values(key).mean() for key in COSTS}) for group in groups),
        *(row({"Algorithm": name, "Settings": ""}, each) for name, each in references.items()),
    ]


def _conduct(seeds: Sequence[Behaviour]) -> Row:
    early, late, error = np.transpose([(each.early, each.late, each.error) for each in seeds])
    return {
        "Seeds": len(seeds),
        "Early speed": interquartile_mean(early),
        "Late speed": interquartile_mean(late),
        "Seeds that speed up": int(np.sum(late - early > CLEAR_CHANGE * error)),
        "Seeds that slow down": int(np.sum(early - late > CLEAR_CHANGE * error)),
        "Policy sd": interquartile_mean(np.array([each.std.mean() for each in seeds])),
    }


def _late(curve: pd.Series) -> Array:
    """The last quarter of the epochs, bar the very last, whose regret is taken on other paths."""
    return curve.to_numpy()[len(curve) * 3 // 4 : -1]


def _episodes_to_beat_twap(run: Run) -> float:
    """From when the regret stays below TWAP's: infinite if it ends above."""
    stays_below = (run.curve("regret") < run.metrics.get("twap_regret", np.nan))[::-1].cummin()
    episodes = run.curve("episodes").reindex(stays_below.index[stays_below])
    return float(episodes.min()) if len(episodes) else np.inf
