"""Fitting names and values into MLflow's columns. A database refuses what overflows them."""

import re
from collections.abc import Mapping

from vwap_exp.tracking.passwords import hide_password

NAME_LENGTH = 250
PARAM_LENGTH = 6000
_TAG_LENGTH = 5000  # Newer servers take 8,000.
_PART = ".part"


def legal(key: str) -> str:
    return re.sub(r"[^\w\-. /]", "_", key)[:NAME_LENGTH]


def storable(value: object) -> str:
    """With no secret, and no byte of a file's name that is not text."""
    return hide_password(str(value)).encode(errors="backslashreplace").decode()


def split_tags(tags: Mapping[str, str]) -> dict[str, str]:
    """A long value goes on in KEY.part1, KEY.part2 and so on."""
    parts = {}
    for key, value in tags.items():
        text = storable(value)
        for number, start in enumerate(range(0, len(text) or 1, _TAG_LENGTH)):
            parts[f"{key}{_PART}{number}" if number else key] = text[start : start + _TAG_LENGTH]
    return parts


def joined_tags(parts: Mapping[str, str]) -> dict[str, str]:
    tags = dict(parts)
    for key in parts:
        number = 1
        while f"{key}{_PART}{number}" in tags:
            tags[key] += tags.pop(f"{key}{_PART}{number}")
            number += 1
    return tags
