"""The numbers of groups that trained on the simulator. Each function gives a table's rows."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vwap_exp.market.parameters import Array
from vwap_exp.report._runs.behaviour import Behaviour, Replay
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._runs.runs import GAIN, Run, score_key, seed_of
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
    GAIN: "Gain over TWAP",
}


def best_run(group: Group) -> Run:
    """The seed that gained most over TWAP in its tests, as the paper picks it."""
    return max(group.runs, key=lambda run: run.metrics.get("delta_return", -np.inf))


def summary_row(group: Group) -> Row:
    regrets, closed = group.values("regret"), 100 * (1 - group.shares_left)
    low, high = interval(regrets)
    closed_low, closed_high = interval(closed)
    beat = int(np.sum(regrets < group.values("twap_regret"))) if group.has_regret else np.nan
    gain = {} if group.has_regret else {"Gain over TWAP": interquartile_mean(group.values(GAIN))}
    return {
        "Market": group.market,
        **group.names,
        "Seeds": len(regrets),
        "Regret": interquartile_mean(regrets),
        "95% low": low,
        "95% high": high,
        "Worst seed": regrets.max(),
        "Beat TWAP in regret": beat,
        "Beat TWAP in tests": int(np.sum(group.values("delta_return") > 0)),
        "Test return": interquartile_mean(group.values("return_mean")),
        "Policy MSE": interquartile_mean(group.values("policy_mse")),
        "Closed (%)": interquartile_mean(closed),
        "Closed, 95% low": closed_low,
        "Closed, 95% high": closed_high,
        **gain,
    }


def gain_row(group: Group) -> Row:
    gains = group.values(GAIN)
    low, high = interval(gains)
    return {
        "Market": group.market,
        **group.names,
        "Seeds": len(gains),
        "Gain over TWAP": interquartile_mean(gains),
        "95% low": low,
        "95% high": high,
        "Worst seed": gains.min(),
        "Standard error of a seed": np.median(group.values(f"{GAIN}_error")),
    }


def best_seed_row(group: Group) -> Row:
    run = best_run(group)
    tests = run.params.get("evaluation.final_tests", "")
    absent = GAIN if group.has_regret else "regret"
    numbers = {
        name: run.metrics.get(key, np.nan) for key, name in _BEST_SEED.items() if key != absent
    }
    count = int(tests) if tests.isdecimal() else np.nan
    return {**group.names, "Seed": seed_of(run), "Tests": count, **numbers}


def training_row(group: Group) -> Row:
    def late_spread(key: str) -> float:
        return float(np.median([spread(_late(run.curve(key))) for run in group.runs]))

    score = "Regret" if group.has_regret else "Gain"
    overtaking = np.median([_episodes_to_beat_twap(run) for run in group.runs])
    return {
        **group.names,
        "Test return, sd between seeds": spread(group.values("return_mean")),
        "Test return, sd between epochs": late_spread("test_return_mean"),
        f"{score}, sd between seeds": spread(group.scores),
        f"{score}, sd between epochs": late_spread(score_key(group.runs[0])),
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
    if replay.optimum is None:
        return rows
    return [*rows, {"Algorithm": "optimum", "Settings": "", **_conduct([replay.optimum])}]


def cost_titles(references: Mapping[str, Mapping[str, float]]) -> dict[str, str]:
    has_parts = any("parts_cost" in each for each in references.values())
    return COSTS | ({"parts_cost": "Cost of the parts"} if has_parts else {})


def cost_rows(groups: Sequence[Group], references: Mapping[str, Mapping[str, float]]) -> list[Row]:
    titles = cost_titles(references)

    def row(names: Mapping[str, str], metrics: Mapping[str, float]) -> Row:
        costs = {title: metrics[key] for key, title in titles.items()}
        return {**names, **costs, "Total cost": sum(costs.values())}

    return [
        *(row(group.names, {key: group.values(key).mean() for key in titles}) for group in groups),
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
    """From when it stays ahead of TWAP: infinite if it ends behind."""
    if score_key(run) == GAIN:
        ahead = run.curve(GAIN) > 0
    else:
        ahead = run.curve("regret") < run.metrics.get("twap_regret", np.nan)
    stays_ahead = ahead[::-1].cummin()
    episodes = run.curve("episodes").reindex(stays_ahead.index[stays_ahead])
    return float(episodes.min()) if len(episodes) else np.inf
