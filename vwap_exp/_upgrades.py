"""Bringing what an earlier release stored up to date: the one place that knows the past."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

Contents = dict[str, Any]


@dataclass
class Format:
    """A kind of file. To change it, append a step, and keep a sample of what it then writes."""

    key: str  # under which a file gives its version
    steps: list[Callable[[Contents], Contents]] = field(default_factory=list)  # 1 to 2, 2 to 3, …

    @property
    def version(self) -> int:
        return len(self.steps) + 1

    def upgraded(self, contents: Contents) -> Contents | None:
        """The contents as this release would write them. None if their version is not known."""
        version = contents.get(self.key)
        if not isinstance(version, int) or not 1 <= version <= self.version:
            return None
        for step in self.steps[version - 1 :]:
            contents = step(contents)
        return contents | {self.key: self.version}


POLICY = Format("version")
CHECKPOINT = Format("format_version")
RECORD = Format("format_version")

# A run from before a key was added takes that key's default, unless it is listed here with the
# value that means what such runs did. It counts only for runs whose choices have the key today.
BEFORE_ADDED: dict[str, Any] = {
    "env.bar_price": "close",
    "env.auctions": False,
    "env.splits": False,
    "env.volume": "each",
    "env.jump_size": "exponential",
    "network.speed_bound": None,
}

# The classes that stored settings name as a `_target_`, and that have been renamed since.
RENAMED_TARGETS: dict[str, str] = {}


def upgraded_settings(stored: Mapping[str, Any], defaults: Mapping[str, Any]) -> Contents:
    """A stored run's settings, with every key that today's `defaults` for its choices have.

    Both are nested, or both are under dotted keys.
    """
    return _filled(stored, defaults, "")


def _filled(stored: Mapping[str, Any], defaults: Mapping[str, Any], prefix: str) -> Contents:
    settings = {}
    for key, value in stored.items():
        if isinstance(value, Mapping) and isinstance(defaults.get(key), Mapping):
            value = _filled(value, defaults[key], f"{prefix}{key}.")
        elif str(key).endswith("_target_"):
            value = RENAMED_TARGETS.get(value, value)
        settings[key] = value
    added = (key for key in defaults if key not in stored)
    return settings | {key: BEFORE_ADDED.get(f"{prefix}{key}", defaults[key]) for key in added}
