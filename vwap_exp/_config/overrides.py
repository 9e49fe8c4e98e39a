"""Settings given from Python, as the overrides that a user would have typed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

from hydra.errors import HydraException

from vwap_exp._config.launch import parse_override, quoted
from vwap_exp.errors import InputError

Settings = Mapping[str, Any] | Iterable[str] | None

_KEY = re.compile(r"(\+{0,2}|~)[A-Za-z_][\w./@-]*")


def as_overrides(settings: Settings) -> list[str]:
    """`settings` maps keys to values, or is overrides already."""
    if isinstance(settings, Mapping):
        texts = [f"{key}={_text(value)}" for key, value in _dotted(settings)]
    elif isinstance(settings, Iterable) and not isinstance(settings, str):
        texts = [str(text) for text in settings]
    elif settings is None:
        texts = []
    else:
        raise InputError(f'{settings!r} is no settings: give them as in {{"algo": "sac"}}')
    for text in texts:
        if not _KEY.fullmatch(key := text.partition("=")[0]):
            raise InputError(f"{key} is not a setting: write a key such as env.steps")
    return texts


def _dotted(settings: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """`{"env": {"steps": 50}}` is `env.steps=50`. Any deeper mapping is a value."""
    for key, value in settings.items():
        if isinstance(value, Mapping) and "." not in str(key):
            yield from ((f"{key}.{inner}", each) for inner, each in value.items())
        else:
            yield key, value


def _text(value: Any) -> str:
    if getattr(getattr(value, "dtype", None), "kind", None) in tuple("biuf"):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return str(value).lower().replace("none", "null")
    if isinstance(value, Real):
        return repr(int(value) if isinstance(value, Integral) else float(value))
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "[" + ",".join(map(_text, value)) + "]"
    with suppress(HydraException):
        if ":" not in str(value) and parse_override(f"key={value}").value() == str(value):
            return str(value)
    return quoted(value)
