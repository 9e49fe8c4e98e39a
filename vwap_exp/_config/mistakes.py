"""Turning an error into a line or two that a user can act on."""

import traceback
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from difflib import get_close_matches

from hydra.errors import (
    CompactHydraException,
    ConfigCompositionException,
    MissingConfigException,
    OverrideParseException,
)
from omegaconf import OmegaConf
from omegaconf.errors import (
    ConfigAttributeError,
    ConfigKeyError,
    MissingMandatoryValue,
    OmegaConfBaseException,
)

from vwap_exp._config.composition import compose, plain
from vwap_exp._config.files import CONF
from vwap_exp.errors import InputError, VwapError
from vwap_exp.tracking.passwords import hide_password
from vwap_exp.tracking.run_folder import dotted
from vwap_exp.tracking.signals import Stopped

# A word in the name of a missing module or config, and the extra that brings it.
_EXTRAS = {
    "submitit": "slurm",
    "optuna": "tune",
    "gymnasium": "gym",
    "stable_baselines3": "benchmark",
}


def explain(error: BaseException) -> str:
    """The message for `error`. Only a fault in the code keeps its traceback."""
    return _mistake(error) or "".join(traceback.format_exception(error)).rstrip()


@contextmanager
def as_input_errors() -> Iterator[None]:
    """Raise each mistake with the message that a command would print."""
    try:
        yield
    except VwapError:
        raise
    except Exception as error:
        if (message := _mistake(error)) is None:
            raise
        raise InputError(hide_password(message)) from None


def _mistake(error: BaseException) -> str | None:
    if isinstance(error, VwapError | Stopped):
        return str(error)
    if isinstance(error, MissingConfigException):
        return _missing_extra(error.missing_cfg_file) or _unknown_choice(error)
    if isinstance(error, ModuleNotFoundError) and (message := _missing_extra(error.name)):
        return message
    if isinstance(error, OverrideParseException):
        return f"{error.override} cannot be read: write KEY=VALUE, or \"KEY='VALUE'\" for any text"
    if isinstance(error, CompactHydraException):
        return _not_composed(error)
    if isinstance(error, MissingMandatoryValue):
        return f"{error.full_key} is needed: add {error.full_key}=VALUE"
    if isinstance(error, OmegaConfBaseException):
        return f"{error.full_key}: {str(error).splitlines()[0]}"
    if isinstance(error, ValueError) and str(error).startswith("Config group override"):
        return "A group, such as env or algo, takes a name: --help lists them"
    if isinstance(error, BrokenExecutor):
        return "A worker was killed, perhaps for lack of memory: continue with resume=FOLDER"
    if isinstance(error, ValueError) and str(error) == "No trials are completed yet.":
        return "No trial of the search finished."  # Optuna has no class for this error.
    if type(error).__module__.startswith("submitit"):
        return f"Slurm: {error}"  # Such as a partition that it refuses.
    if isinstance(error, OSError) and error.strerror:
        where = f"{error.filename}: " if error.filename else ""
        return f"{where}{error.strerror}. Mend that, or choose another folder, and run this again"
    return None


def suggestion(word: str, known: Iterable[str]) -> str:
    """` Did you mean X?` for the nearest of `known`, or nothing if none is near."""
    known = list(known)
    group, dot, last = word.rpartition(".")
    elsewhere = [name for name in known if name.split(".")[-1] == last]
    # The group's name is left out, or it would make any two of its keys look alike.
    beside = [name.removeprefix(group + dot) for name in known if name.rpartition(".")[0] == group]
    near = [group + dot + name for name in get_close_matches(last, beside)]
    others = [name for name in known if name.rpartition(".")[0] != group]
    nearest = elsewhere or near or get_close_matches(word, others, cutoff=0.75)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def _missing_extra(name: str | None) -> str | None:
    for word, extra in _EXTRAS.items():
        if name and word in name:
            return (
                f"{name} needs the extra vwap-exp[{extra}]:"
                f' run `pip install ".[{extra}]"` in the project\'s folder'
            )
    return None


def _unknown_choice(error: MissingConfigException) -> str:
    if not error.options:
        return str(error).partition("Config search path")[0].strip()
    path = error.missing_cfg_file or ""
    group, _, choice = path.rpartition("/") if path.startswith("hydra/") else path.partition("/")
    return (
        f"{group}={choice} is neither a .yaml file nor one of: {', '.join(error.options)}."
        f"{suggestion(choice, error.options)}"
    )


def _not_composed(error: CompactHydraException) -> str:
    cause = error.__cause__
    unknown_key = isinstance(cause, ConfigAttributeError | ConfigKeyError)
    named = str(error).split("'")[1:2]
    if isinstance(error, ConfigCompositionException) and unknown_key and named:
        return _unknown_key(named[0], cause)
    if "No match in the defaults list" in str(error):
        return f"This command has no group {named[0]}: --help lists its keys"
    reason = str(cause).splitlines()[0] if cause else ""
    return f"{error}\n{reason}".strip()


def _unknown_key(key: str, cause: BaseException | None) -> str:
    root = OmegaConf.to_container(getattr(cause, "parent_node")._get_root())  # noqa: B009
    assert isinstance(root, dict)
    settings = {str(name): value for name, value in root.items()}
    known = [*settings, *dotted(settings), "experiment"]
    if not key.startswith("hydra."):
        known = [name for name in known if not name.startswith("hydra.")]
    if "algo" in settings and (choices := _choices_with(key)):  # Only training has them all.
        return f"{key} is a setting only with {' or '.join(choices)}: change that, or drop the key"
    return f"{key} is not a setting.{suggestion(key, known) or ' --help lists the keys.'}"


def _choices_with(key: str) -> list[str]:
    """The built-in choices that have a key, such as `env=bars` for `env.path`."""
    group = key.partition(".")[0]
    if group not in ("env", "algo", "network"):
        return []
    names = sorted(path.stem for path in (CONF / group).glob("*.yaml"))
    configs = [plain(compose("train", [f"{group}={name}"])[0]) for name in names]
    return [
        f"{group}={name}" for name, each in zip(names, configs, strict=True) if key in dotted(each)
    ]
