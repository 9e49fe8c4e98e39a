"""The tail of a report: which runs and settings went into it, and which did not."""

from collections import Counter
from collections.abc import Mapping, Sequence

import pandas as pd

from vwap_exp.report._runs.grouping import Grouping
from vwap_exp.report._runs.groups import Group, differing
from vwap_exp.report._runs.runs import Run, seed_of
from vwap_exp.report._sections.exhibits import Table

_METRICS = (
    *(
        "regret",
        "gain_over_twap",
        "return_mean",
        "return_std",
        "delta_return",
        "delta_pnl",
        "policy_mse",
    ),
    *("gap_learned", "slippage_rmse_bp_learned", "episodes", "train_seconds"),
)


def left_out_table(grouping: Grouping, missing: Sequence[tuple[str, str]]) -> Table:
    rows = [
        *((why, run.name, run.id, run.tags.get("folder", "")) for run, why in grouping.left_out),
        *(("missing", job, "", sweep) for sweep, job in missing),
    ]
    return Table(
        "left-out",
        "Runs left out",
        "No figure or table counts these. Running: still training, or cut off with no chance to"
        " say so. Missing: a job of a sweep that has no run, because it never started, was refused"
        " or was deleted. Repeated: a later run has the same settings and seed.",
        pd.DataFrame(rows, columns=["Status", "Run", "MLflow id", "Folder"]),
    )


def lost_table(lost: Sequence[tuple[Run, str]]) -> Table:
    return Table(
        "lost-files",
        "Files that could not be read",
        "These runs count wherever their logged metrics are enough.",
        pd.DataFrame(
            [(name, run.name, run.id) for run, name in lost], columns=["File", "Run", "MLflow id"]
        ),
    )


def tally(grouping: Grouping, left_out: Table) -> list[str]:
    """How many runs were used, and how many were not."""
    runs = sum(len(group.runs) for group in grouping.groups)
    lines = [
        f"{_count(runs, 'finished run')}, in {_count(len(grouping.groups), 'group')} and"
        f" {_count(len(grouping.markets), 'market')}. A group's runs differ only in their seed."
    ]
    if reasons := Counter(left_out.frame["Status"]):
        lines.append(f"Left out: {', '.join(f'{n:,} {why}' for why, n in reasons.items())}.")
    if any(group.is_reference for group in grouping.groups):
        lines.append(
            "Pathwise follows the simulator's own gradient, which the others never see: it is a"
            " reference, and no rival."
        )
    return lines


def runs_table(groups: Sequence[Group]) -> Table:
    present = {key for group in groups for run in group.runs for key in run.metrics}
    rows = [
        {"Market": group.market, **group.names, "Seed": seed_of(run)}
        | {key: run.metrics.get(key) for key in _METRICS if key in present}
        | {"MLflow id": run.id}
        for group in groups
        for run in group.runs
    ]
    return Table("runs", "Every run", "Final metrics, as MLflow names them.", pd.DataFrame(rows))


def settings_table(groups: Sequence[Group]) -> Table:
    keys = differing([group.method for group in groups])
    rows = [
        {"Market": group.market, **group.names} | {key: group.settings.get(key) for key in keys}
        for group in groups
    ]
    caption = "Every setting, bar the market's, that is not the same in all groups."
    return Table("settings", "What differs between groups", caption, pd.DataFrame(rows))


def shared_table(groups: Sequence[Group]) -> Table:
    rows = set.intersection(*(set(group.method.items()) for group in groups)) if groups else set()
    frame = pd.DataFrame(sorted(rows), columns=["Setting", "Value"])
    return Table("shared-settings", "What all groups share", "The other settings.", frame)


def markets_table(markets: Mapping[str, Sequence[Group]]) -> Table:
    rows = [{"Market": name, **groups[0].env} for name, groups in markets.items()]
    return Table("markets", "The markets", "Every env setting.", pd.DataFrame(rows))


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"
