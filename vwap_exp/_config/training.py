"""The checks on a training run's own keys. Each group's class checks the group's."""

from difflib import get_close_matches
from typing import Any

from vwap_exp._config.settings import check_keys
from vwap_exp._config.trainer_options import trainer_options
from vwap_exp.checks import check_count, check_number, check_switch
from vwap_exp.errors import InputError

_KEYS = (
    *("seed", "target_regret", "threads", "checkpoint_seconds", "resume"),
    *("trainer", "tracking", "evaluation", "env", "algo", "network"),
)
_TRACKING_KEYS = ("uri", "experiment")
_TRAINER_KEYS = ("max_epochs", "accelerator", "devices", "enable_progress_bar")
_TYPO = 0.9  # No option of Lightning's is this like one of those four.


def check_training(settings: dict[str, Any]) -> None:
    """Refuse what cannot run, and take out `resume`, which is no setting of the run."""
    if "experiment" in settings:
        raise InputError("The first line of an experiment's file must be `# @package _global_`")
    check_keys(settings, _KEYS, _KEYS)
    check_keys(settings["tracking"], _TRACKING_KEYS, _TRACKING_KEYS, "tracking.")
    # Asking Lightning takes seconds, which neither the usual keys nor their typos wait for.
    rare = not all(get_close_matches(key, _TRAINER_KEYS, 1, _TYPO) for key in settings["trainer"])
    known = trainer_options() if rare else _TRAINER_KEYS
    check_keys(settings["trainer"], known, _TRAINER_KEYS, "trainer.")
    if settings.pop("resume") is not None:
        raise InputError("resume=FOLDER belongs on the command line, not in a file")
    check_count("seed", settings["seed"], least=0)
    check_count("threads", settings["threads"], most=1024)
    check_number("checkpoint_seconds", settings["checkpoint_seconds"], least=0)
    check_count("trainer.max_epochs", settings["trainer"]["max_epochs"])
    check_switch("trainer.enable_progress_bar", settings["trainer"]["enable_progress_bar"])
    if settings["tracking"]["experiment"] in (None, ""):
        raise InputError("tracking.experiment is empty: give the experiment a name")
