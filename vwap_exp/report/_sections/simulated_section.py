"""A simulated market's part of the report."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from vwap_exp.errors import VwapError
from vwap_exp.report._figures import curves, policy_plots, score_plots
from vwap_exp.report._runs import simulated_tables as tables
from vwap_exp.report._runs.behaviour import Replay
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._sections.exhibits import Picture, Section, Table


def simulated_section(groups: Sequence[Group], drawn: Sequence[Group]) -> Section:
    """Tables of all the `groups`, and figures of those that are `drawn`."""
    section = Section(groups[0].market, [*_results(groups, drawn), *_training(groups, drawn)])
    try:
        replay = Replay(groups)
        section.exhibits += [*_policies(groups, drawn, replay), *_market(groups, drawn, replay)]
    except VwapError as error:
        section.notes.append(f"Policies cannot be played in this market: {error}")
    else:
        section.lost = [(run, "policy.pt") for run in replay.lost]
    return section


def _measure(group: Group) -> str:
    if not group.has_regret:
        return "This market has no known optimum. The gain is the mean action's, on TWAP's paths."
    optimum, error = (group.values(key)[0] for key in ("optimal_return", "optimal_return_error"))
    text = f"Regret is the optimum's expected return, {optimum:.6g}, less the mean action's."
    if error > 0:
        text += (
            f" The optimum is from dynamic programming, and a coarser grid moves it by {error:.1g}."
        )
    return text


def _results(groups: Sequence[Group], drawn: Sequence[Group]) -> list[Table | Picture]:
    return [
        Picture(
            "seeds",
            "All seeds",
            _measure(groups[0]),
            partial(score_plots.seeds_figure, drawn),
        ),
        Table(
            "best-seed",
            "The best seed against TWAP",
            "The paper's table: means and standard deviations over the final tests, for the seed"
            " with the highest ΔPnL on return. ΔPnL is the gain over TWAP as a share of TWAP's"
            " result. The paper defines it on cash, and its tables use the whole return. The same"
            " tests pick the seed, which flatters it.",
            pd.DataFrame(map(tables.best_seed_row, groups)),
        ),
    ]


def _training(groups: Sequence[Group], drawn: Sequence[Group]) -> list[Table | Picture]:
    has_regret = groups[0].has_regret
    distance = Picture(
        "policy-mse",
        "Distance from the optimal policy",
        "The mean squared difference between the policy's mean speed and the closed form's, or the"
        " optimum's where there is no closed form.",
        partial(curves.seed_figure, drawn, "policy_mse", "Policy MSE", "log"),
    )
    return [
        Picture(
            "regret" if has_regret else "gain",
            f"{'Regret' if has_regret else 'Gain over TWAP'} against episodes and seconds",
            "A line is the interquartile mean of the seeds, and its band runs from best to worst.",
            partial(curves.regret_figure, drawn),
        ),
        Picture(
            "training-curves",
            "Training curves",
            "The mean of the tests after each epoch, with a band from the lowest to the highest."
            " Each panel has its own scale, which may cut off the first tenth of training.",
            partial(curves.return_figure, drawn),
        ),
        *([distance] if has_regret else []),
        Table(
            "training",
            "Steadiness and cost of training",
            "Between seeds: the sd of final results. Between epochs: the sd over the last quarter"
            " of training. Test returns carry the market's noise, and regret hardly any. Episodes"
            " to beat TWAP: from when it stays ahead, blank if never. What a"
            " single run measures is given as the median of the seeds.",
            pd.DataFrame(map(tables.training_row, groups)),
        ),
    ]


def _policies(
    groups: Sequence[Group], drawn: Sequence[Group], replay: Replay
) -> list[Table | Picture]:
    speed = "Learned and optimal speed" if replay.optimum else "Learned speed"
    one_path = Picture(
        "one-path",
        f"{speed} on one path",
        "Every policy meets the same volume, price noise and signal. Each panel has its own scale.",
        partial(policy_plots.one_path_figure, drawn, replay),
    )
    spread = Picture(
        "spread",
        "Learned and optimal spread",
        "The standard deviation of the policy's speed, beside that of the exploratory optimum"
        " at the same temperature.",
        partial(policy_plots.spread_figure, drawn, replay),
    )
    return [
        Picture(
            "speed",
            speed,
            f"The mean over {len(replay.paths)} fresh paths. Each panel has its own scale.",
            partial(policy_plots.speed_figure, drawn, replay),
        ),
        spread if replay.problem.closed_form else one_path,
        Picture(
            "action-density",
            "The density of actions",
            "Speeds drawn from the best seed's policy on fresh paths, so both exploration and the"
            " market's volume spread them. Each panel has its own scale.",
            partial(policy_plots.density_figure, drawn, replay),
        ),
        Table(
            "policy",
            "Speed and spread",
            "The mean speed in the first and the last fifth of the horizon, and the policy's sd"
            " over all of it: interquartile means of the seeds. A seed speeds up or slows down if"
            f" its change exceeds {tables.CLEAR_CHANGE} standard errors of the paths' noise.",
            pd.DataFrame(tables.policy_rows(groups, replay)).dropna(axis=1, how="all"),
        ),
    ]


def _market(
    groups: Sequence[Group], drawn: Sequence[Group], replay: Replay
) -> list[Table | Picture]:
    scores = replay.reference_costs()
    wealth = replay.market.cash + replay.market.inventory * replay.market.price
    caption = (
        f"The expected return is the starting wealth, {wealth:.6g}, less these costs."
        " Each is the mean over the seeds and their final tests."
    )
    title = "Where the return goes"
    return [
        Picture("costs", title, caption, partial(score_plots.costs_figure, drawn, scores)),
        Table("costs", "The costs", caption, pd.DataFrame(tables.cost_rows(groups, scores))),
        Picture(
            "sample-paths",
            "The market",
            f"{policy_plots.SAMPLES} sample paths.",
            partial(policy_plots.paths_figure, replay),
        ),
    ]
