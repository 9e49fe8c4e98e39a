"""The head of a report: all markets at a glance."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from vwap_exp.report._figures.curves import headline_figure, twap_regret
from vwap_exp.report._figures.score_plots import closed_figure, sweep_figure, swept_numbers
from vwap_exp.report._runs.groups import Group, algorithm_order, leaders, split
from vwap_exp.report._runs.simulated_tables import gain_row, summary_row
from vwap_exp.report._runs.statistics import interquartile_mean, interval
from vwap_exp.report._sections.exhibits import Picture, Table

_MOST_COLUMNS = 6
_MOST_MARKETS, _MOST_ROWS = 10, 30  # in the table of shares closed
_MOST_VARIANTS = 9  # in the headline's legend


def simulated_overview(
    groups: Sequence[Group], drawn: Mapping[str, Sequence[Group]]
) -> list[Table | Picture]:
    """`drawn` has the groups to draw, by market."""
    summary = Table(
        "summary",
        "Every group",
        "Regret, test return and MSE are interquartile means of the seeds, and the interval is a"
        " bootstrap over seeds. A seed beats TWAP in regret with its mean action, and in tests as"
        " it was tested, which may be with exploration. Closed is the share of TWAP's regret"
        " that it is rid of.",
        pd.DataFrame(map(summary_row, groups)),
    )
    head: list[Table | Picture] = [_headline_picture(groups, drawn)] if drawn else []
    known = [group for group in groups if group.has_regret]
    others = [group for group in groups if not group.has_regret]
    return [
        *head,
        *_headline_table(known),
        *_closed_table(known),
        *_closed_picture({name: each for name, each in drawn.items() if each[0].has_regret}),
        *_gains_table(others),
        *sweep_pictures(known, "sweep", "Regret"),
        *sweep_pictures(others, "shortfalls", "Return lost to TWAP"),
        summary,
    ]


def sweep_pictures(groups: Sequence[Group], name: str, label: str) -> list[Picture]:
    keys = swept_numbers(groups)
    caption = "A dot is a group's interquartile mean. Dots may differ in other settings too."
    draw = partial(sweep_figure, groups, keys, label)
    return [Picture(name, f"{label} against the swept settings", caption, draw)] if keys else []


def _headline_picture(groups: Sequence[Group], drawn: Mapping[str, Sequence[Group]]) -> Picture:
    if len({group.variant for each in drawn.values() for group in each}) > _MOST_VARIANTS:
        drawn = {market: leaders(each) for market, each in drawn.items()}
    caption = (
        "Regret is the expected return that a policy's mean action loses to the optimum."
        " A line is the interquartile mean of the seeds, and its band runs from best to worst."
    )
    if not all(each[0].has_regret for each in drawn.values()):
        caption += " A market with no known optimum shows the gain over TWAP."
    if (count := sum(map(len, drawn.values()))) < len(groups):
        caption += f" It shows {count} of {len(groups):,} groups, each algorithm's best first."
    return Picture("headline", "Regret during training", caption, partial(headline_figure, drawn))


def _headline_table(groups: Sequence[Group]) -> list[Table]:
    """Algorithms by markets and settings, unless that is too wide to read."""
    columns = split(groups, lambda group: (group.market, group.variant))
    if not 0 < len(columns) <= _MOST_COLUMNS:
        return []
    algorithms = {group.algo: group.algorithm for group in sorted(groups, key=algorithm_order)}
    cells = {"Algorithm": [*algorithms.values(), "TWAP"]}
    for column in columns:
        regrets = {group.algo: _with_interval(group) for group in column}
        cells[f"{column[0].market}, {column[0].variant}"] = [
            *(regrets.get(algo, "") for algo in algorithms),
            _short(twap_regret([each for each in groups if each.market == column[0].market])),
        ]
    caption = "Final regret, lower being better: the seeds' interquartile mean (95% interval)."
    return [Table("headline", "Final regret", caption, pd.DataFrame(cells))]


def _closed_table(groups: Sequence[Group]) -> list[Table]:
    """Algorithms and settings by markets, unless that is too large to read."""
    markets = dict.fromkeys((group.market for group in groups), "")
    rows = split(sorted(groups, key=algorithm_order), lambda group: (group.algo, group.variant))
    if not 0 < len(markets) <= _MOST_MARKETS or len(rows) > _MOST_ROWS:
        return []
    cells = [
        row[0].names | markets | {group.market: _closed(group) for group in row} for row in rows
    ]
    caption = (
        "The share of TWAP's regret closed, in percent: 0 is TWAP, and 100 the optimum."
        " The seeds' interquartile mean (95% interval)."
    )
    return [Table("closed", "TWAP's regret closed", caption, pd.DataFrame(cells))]


def _closed_picture(drawn: Mapping[str, Sequence[Group]]) -> list[Picture]:
    """One market's own figure of its seeds says the same."""
    if len({(group.algo, group.variant) for each in drawn.values() for group in each}) > _MOST_ROWS:
        return []
    caption = "Further right is better, and each further 9 is a tenth of the regret."
    picture = Picture(
        "closed", "TWAP's regret closed, by seed", caption, partial(closed_figure, drawn)
    )
    return [picture] if len(drawn) > 1 else []


def _gains_table(groups: Sequence[Group]) -> list[Table]:
    caption = (
        "With no known optimum there is no regret. This is the mean action's return less TWAP's on"
        " the same paths, higher being better: the seeds' interquartile mean."
    )
    frame = pd.DataFrame(map(gain_row, groups))
    return [Table("gains", "Markets with no optimum", caption, frame)] if groups else []


def _closed(group: Group) -> str:
    """To two digits of what is left."""
    left = 100 * interquartile_mean(group.shares_left)
    if np.isnan(left):
        return ""
    decimals = int(np.clip(1 - np.floor(np.log10(max(left, 1e-6))), 0, 6))
    high, low = (f"{100 * (1 - each):.{decimals}f}" for each in interval(group.shares_left))
    return f"{100 - left:.{decimals}f}" + (f" ({low} to {high})" if len(group.runs) > 1 else "")


def _with_interval(group: Group) -> str:
    low, high = interval(group.scores)
    middle = _short(interquartile_mean(group.scores))
    return middle if np.isnan(low) else f"{middle} ({_short(low)}–{_short(high)})"


def _short(value: float) -> str:
    """Two or three digits, with an exponent only where the zeros would be hard to count."""
    if np.isnan(value):
        return ""
    if 0 < abs(value) < 1e-4:
        return np.format_float_scientific(value, 1, unique=False, exp_digits=1)
    digits = 3 if abs(value) >= 1 else 2
    return np.format_float_positional(value, digits, unique=False, fractional=False).rstrip(".")
