"""Checks on single settings. Each refusal names the key as the user typed it."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from vwap_exp.errors import InputError


def check_number(
    key: str,
    value: object,
    *,
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
) -> None:
    """Refuse anything but a finite number within the bounds."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{key}={value!r} is not a number{_if_quoted(value)}")
    number = float(value)
    if not math.isfinite(number):
        raise InputError(f"{key}={value} is not a finite number")
    if above is not None and number <= above:
        raise InputError(f"{key}={value} must be above {above:,}")
    if least is not None and number < least:
        raise InputError(f"{key}={value} must be at least {least:,}")
    if most is not None and number > most:
        raise InputError(f"{key}={value} must be at most {most:,}")


def check_count(key: str, value: object, *, least: int = 1, most: int | None = None) -> None:
    """Refuse anything but a whole number within the bounds."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{key}={value!r} is not a whole number{_if_quoted(value)}")
    check_number(key, value, least=least, most=most)


def check_choice(key: str, value: object, choices: Collection[object]) -> None:
    """Refuse anything but one of `choices`."""
    if not any(value == choice for choice in choices):
        listed = ", ".join(str(choice) for choice in choices)
        raise InputError(f"{key}={value!r} is not one of: {listed}")


def check_switch(key: str, value: object) -> None:
    """Refuse anything but true or false."""
    if not isinstance(value, bool):
        raise InputError(f"{key}={value!r} must be true or false")


def _if_quoted(value: object) -> str:
    digits = isinstance(value, str) and value.lstrip("-").replace(".", "", 1).isdecimal()
    return ": write it without quotes" if digits else ""
