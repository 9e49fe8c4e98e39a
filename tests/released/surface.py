"""A release's public names and config keys, and whether today's package still has them."""

import ast
import dataclasses
import inspect
import pkgutil
from enum import EnumType
from importlib import import_module
from inspect import Parameter
from pathlib import Path
from types import MethodType

import hydra
from omegaconf import OmegaConf

import vwap_exp
from vwap_exp.tracking.run_folder import dotted

CONF = Path(vwap_exp.__file__).parents[1] / "conf"
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def public_names():
    """Each function, class, member and constant, with the arguments of those that take any."""
    names = {f"vwap_exp:{name}": None for name in vwap_exp.__all__}
    for found in pkgutil.walk_packages(vwap_exp.__path__, "vwap_exp."):
        if "._" not in found.name:
            module = import_module(found.name)
            tree = ast.parse(inspect.getsource(module))
            for path in _defined(tree.body):
                names[f"{found.name}:{path}"] = _arguments(find(f"{found.name}:{path}"))
    return names


def _defined(body, prefix=""):
    for node in body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [
            each.id for top in targets if top for each in ast.walk(top) if type(each) is ast.Name
        ]
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            names = [node.name]
        elif not isinstance(node, ast.Assign | ast.AnnAssign):
            continue
        for name in (name for name in names if not name.startswith("_")):
            yield prefix + name
            if isinstance(node, ast.ClassDef):
                yield from _defined(node.body, f"{prefix}{name}.")


def find(name):
    """Raises ImportError or AttributeError if it is gone. A field with no default gives None."""
    module, path = name.split(":")
    thing = import_module(module)
    for part in path.split("."):
        is_field = any(part in inspect.get_annotations(each) for each in _classes(thing))
        thing = None if is_field else getattr(thing, part)
    return thing


def _classes(thing):
    return thing.__mro__ if inspect.isclass(thing) else ()


def _arguments(thing):
    is_ours = getattr(thing, "__module__", "").startswith("vwap_exp")
    takes_some = inspect.isroutine(thing) or dataclasses.is_dataclass(thing)
    if not (is_ours and callable(thing) and (takes_some or inspect.isclass(thing))):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    named = [each for each in parameters if not each.kind.name.startswith("VAR")]
    return {
        "by_place": [each.name for each in named if each.kind in _POSITIONAL],
        "by_name": [each.name for each in named if each.kind not in _POSITIONAL],
        "needed": [each.name for each in named if each.default is each.empty],
    }


def fault(name, arguments):
    """Why a program that used this name would fail today, or None."""
    try:
        thing = find(name)
    except (ImportError, AttributeError):
        return "is gone"
    if arguments is None:
        return None
    if isinstance(thing, EnumType):  # From Python 3.12, its own signature hides the real one.
        thing = MethodType(EnumType.__call__, thing)
    signature, by_place = inspect.signature(thing), arguments["by_place"]
    try:
        signature.bind(**dict.fromkeys(by_place + arguments["by_name"]))
        signature.bind(**dict.fromkeys(arguments["needed"]))
        bound = signature.bind_partial(*by_place).arguments
    except TypeError as error:
        return str(error)
    moved = [was for now, was in bound.items() if isinstance(was, str) and was != now]
    return f"takes {moved[0]} in another place" if moved else None


def choices():
    groups = ("env", "algo", "network", "experiment")
    files = [path for group in groups for path in sorted(CONF.glob(f"{group}/*.yaml"))]
    roots = [path.stem for path in sorted(CONF.glob("*.yaml"))]
    return roots + [f"train {path.parent.name}={path.stem}" for path in files]


def config_keys(choice):
    root, *overrides = choice.split()
    with hydra.initialize_config_dir(str(CONF), version_base="1.3"):
        return sorted(dotted(OmegaConf.to_container(hydra.compose(root, overrides))))
