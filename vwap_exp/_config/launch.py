"""A command line, put into a form that Hydra accepts and that is safe to show."""

import os
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from hydra._internal.utils import get_args_parser
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from vwap_exp._config.files import CONF
from vwap_exp._config.names import with_names_quoted
from vwap_exp.errors import InputError
from vwap_exp.tracking.passwords import set_password_aside

_URI_VARIABLE = "MLFLOW_TRACKING_URI"


@dataclass(frozen=True)
class Launch:
    folder: str  # Where the command was given. Relative paths start there.
    flags: list[str]
    overrides: list[str]
    config_dir: str | None

    @classmethod
    def parse(cls, arguments: list[str], folder: Path) -> "Launch":
        if uri := os.environ.pop(_URI_VARIABLE, ""):
            os.environ[_URI_VARIABLE] = set_password_aside(uri)
        arguments = [set_password_aside(argument) for argument in arguments]
        parsed = get_args_parser().parse_intermixed_args(arguments)
        config_dir = parsed.config_dir and str(folder / Path(parsed.config_dir).expanduser())
        overrides = [_readable(text, parsed.multirun) for text in parsed.overrides]
        return cls(
            folder=str(folder),
            flags=[argument for argument in arguments if argument not in parsed.overrides],
            overrides=[_with_lenient_plus(text, config_dir) for text in overrides],
            config_dir=config_dir,
        )

    def without(self, override: str) -> "Launch":
        return replace(self, overrides=[text for text in self.overrides if text != override])

    def with_open_group(self, group: str) -> "Launch":
        """Let through keys of `group` that no YAML file lists, for the command to check."""
        texts = [f"++{text}" if text.startswith(f"{group}.") else text for text in self.overrides]
        return replace(self, overrides=texts)

    def arguments(self) -> list[str]:
        config_dir = ["--config-dir", self.config_dir] if self.config_dir else []
        return [*self.overrides, *self.flags, *config_dir]


@lru_cache(4096)
def parse_override(text: str) -> Override:
    return OverridesParser.create().parse_override(text)


def quoted(value: object) -> str:
    """`value` as the text of an override."""
    return QuotedString(str(value), Quote.single).with_quotes()


def _readable(text: str, sweeping: bool) -> str:
    """Quote what Hydra's grammar refuses, such as a file named `lr=0.1 (副本)`, and expand `~`."""
    key, equals, value = text.partition("=")
    text = f"{key}{equals}{with_names_quoted(key.lstrip('+'), value)}"
    try:
        parsed = parse_override(text)
    except HydraException:
        if not equals:
            raise InputError(
                f"{text} is not a setting: write KEY=VALUE, in quotes if it has spaces"
            ) from None
        values = value.split(",") if sweeping else [value]
        return f"{key}={','.join(quoted(_at_home(each)) for each in values)}"
    if not parsed.is_sweep_override() and str(parsed.value()).startswith("~"):
        return f"{key}={quoted(_at_home(str(parsed.value())))}"
    return text


def _with_lenient_plus(text: str, config_dir: str | None) -> str:
    """Hydra refuses `+KEY=VALUE` for a key or a group that is there already."""
    parsed = parse_override(text)
    key = parsed.key_or_group
    if not parsed.is_add() or parsed.package or "/" in key:
        return text
    if (CONF / key).is_dir():
        return text.removeprefix("+")
    is_users_group = config_dir and Path(config_dir, key).is_dir()
    return text if is_users_group else f"+{text}"


def _at_home(value: str) -> str:
    return os.path.expanduser(value)  # noqa: PTH111  Path would also tidy text that is no path.
