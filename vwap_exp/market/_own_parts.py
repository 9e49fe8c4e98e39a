"""`env.parts`: from what a YAML file says to the objects."""

from collections.abc import Mapping, Sequence
from pkgutil import resolve_name

from vwap_exp.errors import InputError
from vwap_exp.market.parts import Part

MAX_PARTS = 16


def own_parts(given: object) -> tuple[Part, ...]:
    """`given` holds parts, or the settings of parts. It may name each, and a null is left out."""
    if given is None:
        return ()
    if isinstance(given, Sequence) and not isinstance(given, str):
        given = dict(enumerate(given))
    if not isinstance(given, Mapping) or "_target_" in given:
        raise InputError(
            "env.parts must give each part a name, as in parts: {mine: {_target_: my_file.MyPart}}"
        )
    if len(given) > MAX_PARTS:
        raise InputError(f"env.parts has {len(given)} parts, and the limit is {MAX_PARTS}")
    return tuple(
        part if isinstance(part, Part) else _built(f"env.parts.{name}", part)
        for name, part in given.items()
        if part is not None
    )


def _built(key: str, settings: object) -> Part:
    """Settings also come from stored runs, so nothing is called unless it is a `Part`."""
    if not isinstance(settings, Mapping) or "_target_" not in settings:
        raise InputError(f"{key}._target_ is needed: name a subclass of {Part.__module__}.Part")
    arguments = dict(settings)
    target = str(arguments.pop("_target_"))
    try:
        kind = resolve_name(target)
    except Exception as error:
        raise InputError(
            f"{key}._target_={target} cannot be imported ({type(error).__name__}: {error}):"
            " check the name, and give its folder with --config-dir"
        ) from error
    if not (isinstance(kind, type) and issubclass(kind, Part)):
        raise InputError(f"{key}._target_={target} is not a subclass of {Part.__module__}.Part")
    try:
        return kind(**arguments)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {key} settings do not fit {target}: {error}") from error
