"""Sorting runs into groups, and setting aside those that must not count."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property

from vwap_exp._style import algorithm_colours
from vwap_exp.report._runs.groups import Group, algorithm_order, split
from vwap_exp.report._runs.names import DEFAULTS, name_markets, name_variants
from vwap_exp.report._runs.runs import Run, data_mark, score_key, seed_of
from vwap_exp.report.text import natural_order


@dataclass
class Grouping:
    groups: list[Group]
    left_out: list[tuple[Run, str]]  # with the reason

    @cached_property
    def markets(self) -> dict[str, list[Group]]:
        return {each[0].market: each for each in split(self.groups, lambda group: group.market)}


def group_runs(runs: Sequence[Run], ignore: Sequence[str]) -> Grouping:
    """`runs` come oldest first. `ignore` has patterns for the params that are no settings."""
    left_out = [(run, fault) for run in runs if (fault := _fault(run))]
    groups = []
    for alike in split(
        (run for run in runs if not _fault(run)), lambda run: _identity(run, ignore)
    ):
        by_seed = split(alike, seed_of)
        left_out += [(run, "repeated") for same in by_seed for run in same[:-1]]
        newest = sorted((same[-1] for same in by_seed), key=seed_of)
        groups.append(Group(_settings(alike[0], ignore), newest))
    name_markets(groups)
    name_variants(groups)
    colours = algorithm_colours(group.algo for group in groups)
    for group in groups:
        group.colour = colours[group.algo]
    return Grouping(sorted(groups, key=_order), left_out)


def _fault(run: Run) -> str | None:
    if run.status != "finished":
        return run.status
    complete = score_key(run) in run.metrics and run.params.get("seed", "").isdecimal()
    return None if complete else "without results"


def _identity(run: Run, ignore: Sequence[str]) -> Hashable:
    return run.tags["algo"], frozenset(_settings(run, ignore).items()), data_mark(run)


def _settings(run: Run, ignore: Sequence[str]) -> dict[str, str]:
    return {
        key: _plain(value)
        for key, value in sorted(run.params.items())
        if key != "seed" and not any(fnmatchcase(key, pattern) for pattern in ignore)
    }


def _plain(value: str) -> str:
    """1 and 1.0 are the same setting."""
    whole = value.removesuffix(".0")
    return whole if whole.lstrip("-").isdecimal() else value


def _order(group: Group) -> tuple[object, ...]:
    market, variant = natural_order(group.market), natural_order(group.variant)
    preset = group.preset is not None
    return (
        group.recorded,
        market,
        preset,
        group.variant != DEFAULTS,
        variant,
        algorithm_order(group),
    )
