"""From a composed config to checked, plain values and objects."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf

from vwap_exp._config.composition import compose
from vwap_exp._config.mistakes import explain, suggestion
from vwap_exp.errors import InputError
from vwap_exp.tracking.passwords import set_password_aside

T = TypeVar("T")


def resolve(cfg: DictConfig) -> dict[str, Any]:
    """The config as plain containers, with every value filled in and no password."""
    settings: Any = OmegaConf.to_container(cfg, resolve=True, throw_on_missing=True)
    if "uri" in settings.get("tracking", {}):
        settings["tracking"]["uri"] = set_password_aside(str(settings["tracking"]["uri"]))
    return settings


def composed_settings(
    name: str, overrides: Sequence[str] = (), config_dir: str | None = None
) -> tuple[dict[str, Any], dict[str, str]]:
    """The settings under conf/`name`.yaml, and the option taken from each group."""
    cfg, choices = compose(name, overrides, config_dir)
    return resolve(cfg), choices


def training_settings(*overrides: str) -> dict[str, Any]:
    return composed_settings("train", overrides)[0]


def call_with(function: Callable[..., T], group: str, values: Mapping[str, Any], **given: Any) -> T:
    """Call `function` with a group's values, refusing unknown and missing keys by name."""
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind is not each.VAR_KEYWORD]
    known = [each.name for each in named if each.name not in given]
    needed = [each.name for each in named if each.default is each.empty and each.name in known]
    takes_any = len(named) < len(parameters)
    check_keys(values, values if takes_any else known, needed, f"{group}.")
    return function(**values, **given)


def check_keys(
    values: Collection[str], known: Collection[str], needed: Collection[str], prefix: str = ""
) -> None:
    """Hydra checks the keys of the command line, but neither a file's nor those added with +."""
    for key in values:
        if key not in known:
            hint = suggestion(f"{prefix}{key}", (prefix + name for name in known))
            raise InputError(f"{prefix}{key} is not a setting.{hint}")
    if missing := [prefix + name for name in needed if name not in values]:
        raise InputError(f"The settings lack {', '.join(missing)}: add that to your YAML file")


def build(group: str, values: Mapping[str, Any]) -> Any:
    """Make the object that a group's `_target_` names."""
    if "_target_" not in values:
        raise InputError(f"{group}._target_ is needed: name a class in the {group}'s file")
    try:
        return instantiate(values, _convert_="all")
    except InstantiationException as error:
        cause = error.__cause__ or error
        if isinstance(cause, ImportError):
            raise InputError(
                f"{group}._target_={values['_target_']} cannot be imported"
                f" ({cause.__cause__ or cause}): check the name, and PYTHONPATH"
            ) from error
        if isinstance(cause, TypeError):
            raise InputError(f"The {group} settings do not fit its class: {cause}") from error
        raise InputError(explain(cause)) from error
