"""What a report holds, and in what order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from vwap_exp.report._runs.grouping import group_runs
from vwap_exp.report._runs.groups import Group, best_groups
from vwap_exp.report._runs.runs import Run
from vwap_exp.report._sections import inventory
from vwap_exp.report._sections.exhibits import Picture, Section, Table
from vwap_exp.report._sections.overview import simulated_overview, sweep_pictures
from vwap_exp.report._sections.recorded_section import backtests_table, recorded_section
from vwap_exp.report._sections.simulated_section import simulated_section
from vwap_exp.report.text import for_file


@dataclass(frozen=True)
class Report:
    title: str
    notes: list[str]
    sections: list[Section]

    @property
    def headlines(self) -> list[Table]:
        """The tables that are short enough for a terminal."""
        first = {each.name: each for each in self.sections[0].exhibits if isinstance(each, Table)}
        names = ("headline" if "headline" in first else "closed", "gains")
        return [first[name] for name in names if name in first]


def compose(
    title: str,
    runs: Sequence[Run],
    missing: Sequence[tuple[str, str]],
    *,
    ignore: Sequence[str],
    max_markets: int,
    max_groups: int,
) -> Report:
    """`runs` come oldest first, and `missing` has the sweep and the overrides of absent jobs.

    The other arguments are described in conf/report.yaml.
    """
    grouping = group_runs(runs, ignore)
    markets = grouping.markets
    drawn = {
        name: best_groups(markets[name], max_groups) for name in _busiest(markets, max_markets)
    }
    details = _market_sections(markets, drawn)
    left_out = inventory.left_out_table(grouping, missing)
    lost = inventory.lost_table([each for section in details for each in section.lost])
    notes = inventory.tally(grouping, left_out)
    if len(lost.frame):
        notes.append(f"Artefacts that could not be read: {len(lost.frame):,}.")
    if len(drawn) < len(markets):
        notes.append(
            f"Only {len(drawn)} markets have a section of their own."
            " Raise max_markets, or choose others with filter."
        )
    tail = [
        left_out,
        lost,
        inventory.markets_table(markets),
        inventory.settings_table(grouping.groups),
        inventory.shared_table(grouping.groups),
        inventory.runs_table(grouping.groups),
    ]
    sections = [
        Section("Overview", _overview(grouping.groups, drawn)),
        *details,
        Section("Runs and settings", [table for table in tail if len(table.frame)]),
    ]
    return Report(title, notes, [section for section in sections if section.exhibits])


def _busiest(markets: Mapping[str, Sequence[Group]], count: int) -> list[str]:
    ranked = sorted(markets, key=lambda name: -sum(len(group.runs) for group in markets[name]))
    return [name for name in markets if name in ranked[:count]]


def _overview(
    groups: Sequence[Group], drawn: Mapping[str, Sequence[Group]]
) -> list[Table | Picture]:
    simulated = [group for group in groups if not group.recorded]
    curves = {name: each for name, each in drawn.items() if not each[0].recorded}
    exhibits = simulated_overview(simulated, curves) if simulated else []
    if recorded := [group for group in groups if group.recorded]:
        exhibits += [
            backtests_table(recorded),
            *sweep_pictures(recorded, "gaps", "Schedule gap (%)"),
        ]
    return exhibits


def _market_sections(
    markets: Mapping[str, Sequence[Group]], drawn: Mapping[str, Sequence[Group]]
) -> list[Section]:
    sections = []
    stems = [for_file(name) for name in drawn]
    for number, (name, stem) in enumerate(zip(drawn, stems, strict=True), 1):
        make = recorded_section if drawn[name][0].recorded else simulated_section
        section = make(markets[name], drawn[name])
        section.prefix = f"{stem}_" if stems.count(stem) == 1 else f"{stem}_{number}_"
        if len(drawn[name]) < len(markets[name]):
            section.notes.append(
                f"The figures show {len(drawn[name])} of {len(markets[name]):,} groups, the best of"
                " each algorithm first. Raise max_groups, or choose others with filter."
            )
        sections.append(section)
    return sections
