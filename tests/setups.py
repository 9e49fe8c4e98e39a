"""Markets and training runs from the project's own configs, without a command or MLflow."""

from pathlib import Path

from hydra import compose, initialize_config_dir

from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import build, resolve
from vwap_exp.market.parameters import Market
from vwap_exp.training.loop import Training

CONF = Path(__file__).parents[1] / "conf"
ALGORITHMS = ["adp", "exploratory_adp", "ml_ac", "mo_ac", "sac"]


def settings_of(*overrides):
    with initialize_config_dir(str(CONF), version_base=None):
        return resolve(compose("train", list(overrides)))


def market_of(env="env2", **changes):
    return Market(**settings_of(f"env={env}")["env"] | changes)


def prepared(*overrides, problem=None):
    """A run that is ready to fit, and its trainer's options."""
    settings = settings_of(*overrides)
    training = Training(
        problem or make_problem(settings),
        build("algo", settings["algo"]),
        build("network", settings["network"]),
        seed=settings["seed"],
        target_regret=settings["target_regret"],
    )
    return training, settings["trainer"] | {"enable_progress_bar": False}


def trained(*overrides, problem=None):
    """A finished run, and the rows of its epochs."""
    training, options = prepared(*overrides, problem=problem)
    rows = []
    training.fit(options, rows.append)
    return training, rows
