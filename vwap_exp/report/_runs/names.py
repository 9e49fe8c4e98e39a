"""Naming markets and groups by what sets them apart."""

import re
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from vwap_exp.report._runs.groups import Group, differing, split
from vwap_exp.report.text import LABEL_LENGTH, natural_order

DEFAULTS = "defaults"
_PATH = "env.path"
_LONGEST_VALUE = 200


def name_markets(groups: Sequence[Group]) -> None:
    """Such as `env2, env.steps=50`: the env, then the keys in which its markets differ."""
    paths = {group.env[_PATH] for group in groups if group.recorded}
    files = Counter(PurePath(path).name for path in paths)
    markets = split(groups, lambda group: frozenset(group.env.items()))
    for namesakes in split(markets, lambda market: market[0].runs[0].tags["env"]):
        keys = differing([market[0].env for market in namesakes])
        for market in namesakes:
            first = market[0]
            parts = [first.runs[0].tags["env"]]
            if first.recorded:
                file = PurePath(first.env[_PATH]).name
                parts.append(file if files[file] == 1 else first.env[_PATH])
            shown = [key for key in keys or _typed(market, first.env) if key != _PATH]
            _name_versions(market, ", ".join([*parts, *_overrides(first, shown)]))
    _number_long_names(groups, "market")


def name_variants(groups: Sequence[Group]) -> None:
    """Such as `paper, algo.temperature=0.1`. A preset or a network stands for all that it sets."""
    for family in split(groups, lambda group: (group.recorded, group.preset)):
        networks = split(family, lambda group: group.runs[0].tags.get("network"))
        for alike in networks:
            start = [alike[0].preset] if alike[0].preset else []
            if len(networks) > 1 or _typed(alike, ["network"]):
                start.append(f"network={alike[0].runs[0].tags.get('network')}")
            _name_within(alike, start)
    _number_long_names(groups, "variant")


def _name_versions(market: Sequence[Group], name: str) -> None:
    versions = split(market, lambda group: group.data)
    for number, version in enumerate(versions, 1):
        for group in version:
            group.market = f"{name}, data {number}" if len(versions) > 1 else name


def _name_within(alike: Sequence[Group], start: list[str]) -> None:
    # Each algorithm has defaults of its own, so its keys are compared with its own runs' alone.
    varied = differing([each.method for each in alike])
    common = [key for key in varied if not key.startswith("algo.")]
    if alike[0].preset:  # It stands also for what it sets for one algorithm alone.
        common = [key for key in common if any(_typed([each], [key]) for each in alike)]
    for rivals in split(alike, lambda group: group.algo):
        keys = sorted({*common, *differing([each.method for each in rivals])})
        shared = _overrides(rivals[0], _typed(rivals, rivals[0].method))
        if len(", ".join(shared)) > LABEL_LENGTH:
            shared = ["custom"]  # They would crowd every label, and tell nothing apart.
        for group in rivals:
            group.variant = ", ".join([*start, *(_overrides(group, keys) or shared)]) or DEFAULTS


def _typed(groups: Sequence[Group], keys: Iterable[str]) -> list[str]:
    """The `keys` that every run's name shows as overridden. Such runs are not the defaults."""
    names = [set(re.findall(r"([\w.]+)=", run.name)) for group in groups for run in group.runs]
    return sorted(set(keys).intersection(*names))


def _overrides(group: Group, keys: Iterable[str]) -> list[str]:
    return [f"{key}={_brief(group.settings.get(key, 'unset'))}" for key in keys]


def _brief(value: str) -> str:
    """A checksum keeps long values apart. The tables of settings have them whole."""
    if len(value) <= _LONGEST_VALUE:
        return value
    return f"{value[:20]}… ({zlib.crc32(value.encode(errors='replace')):08x})"


def _number_long_names(groups: Sequence[Group], attribute: str) -> None:
    """A figure cuts a long name short, and its number still finds it in the tables."""
    names = sorted({getattr(group, attribute) for group in groups}, key=natural_order)
    long = [name for name in names if len(name) > LABEL_LENGTH]
    numbered = {name: f"#{number} {name}" for number, name in enumerate(long, 1)}
    for group in groups:
        name = getattr(group, attribute)
        setattr(group, attribute, numbered.get(name, name))
