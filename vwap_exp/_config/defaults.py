"""Today's defaults, and how a run from before they changed keeps its own settings."""

import zlib
from collections.abc import Mapping
from functools import cache
from typing import Any

from omegaconf import OmegaConf

from vwap_exp._config.composition import compose
from vwap_exp._config.files import CONF
from vwap_exp._config.launch import parse_override
from vwap_exp._config.settings import resolve
from vwap_exp._upgrades import upgraded_settings
from vwap_exp.tracking.run_folder import _FREE_KEYS, Record, dotted

GROUPS = ("env", "algo", "network", "experiment")
_MARK = "defaults"


@cache
def defaults_tag() -> dict[str, str]:
    """Runs with the same tag had the same built-in files."""
    files = b"".join(path.read_bytes() for path in sorted(CONF.rglob("*.yaml")))
    return {_MARK: f"{zlib.crc32(files):08x}"}


def defaults_for(choices: Mapping[str, str], keys: Mapping[str, Any]) -> dict[str, Any]:
    """Today's defaults for a stored run with these tags and dotted `keys`.

    A user's own market counts as the built-in one of its kind. Their own class has no defaults.
    """
    named = {group: choices[group] for group in GROUPS if group in choices}
    ours = {group: name for group, name in named.items() if is_built_in(group, name)}
    if "env" not in ours and "env.path" in keys:
        ours["env"] = "bars"
    defaults = _defaults(tuple(f"{group}={name}" for group, name in ours.items()))
    own = {"algo", "network"} & (named.keys() - ours.keys())
    return {key: value for key, value in defaults.items() if key not in own}


def params_today(params: Mapping[str, str], tags: Mapping[str, str]) -> dict[str, str]:
    """An MLflow run's params, with those that were added since."""
    upgraded = upgraded_settings(params, dotted(defaults_for(tags, params)))
    return {key: str(value) for key, value in upgraded.items()}


def continued_settings(earlier: Record, wanted: Record) -> dict[str, Any]:
    """The settings under which `wanted` would go on with `earlier`.

    They are the earlier ones wherever only a default has changed. Whatever the user has changed
    stays changed, for the folder to refuse.
    """
    typed = {parse_override(text).key_or_group for text in earlier.overrides + wanted.overrides}
    chosen_anew = any(earlier.tags.get(key) != wanted.tags.get(key) for key in typed & {*GROUPS})
    if chosen_anew or earlier.tags.get(_MARK) == wanted.tags[_MARK]:
        return wanted.settings
    stored = dotted(earlier.settings)
    settings = upgraded_settings(earlier.settings, defaults_for(earlier.tags, stored))
    new = dotted(wanted.settings)
    defaults = dotted(defaults_for(wanted.tags, new))
    for key, value in new.items():
        if key in typed or key in _FREE_KEYS or key not in defaults or value != defaults[key]:
            settings = _with_value(settings, key, value)
    # A key that was typed then and is left out now is back at its default.
    for key in (typed & stored.keys()) - new.keys():
        settings = _with_value(settings, key, None)
    return settings


def _with_value(settings: Any, key: str, value: Any) -> dict[str, Any]:
    settings = dict(settings) if isinstance(settings, Mapping) else {}
    first, dot, rest = key.partition(".")
    return settings | {first: _with_value(settings.get(first), rest, value) if dot else value}


def is_built_in(group: str, name: str) -> bool:
    return name in {path.stem for path in (CONF / group).glob("*.yaml")}


@cache
def _defaults(choices: tuple[str, ...]) -> dict[str, Any]:
    cfg, _ = compose("train", [*choices, "tracking.uri=unused"])
    if OmegaConf.is_missing(cfg.env, "path"):
        cfg.env.path = "unused"
    return {key: value for key, value in resolve(cfg).items() if key != "resume"}
