"""The problem that a configuration's `env` describes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from vwap_exp._config.settings import call_with, training_settings
from vwap_exp._sources import source
from vwap_exp.data._keys import DAY_KEYS as DAY_KEYS
from vwap_exp.data._keys import READER_KEYS as READER_KEYS
from vwap_exp.market.parameters import Market

if TYPE_CHECKING:
    from vwap_exp.evaluation.problem import Problem


def make_problem(settings: Mapping[str, Any], bars: Any = None) -> "Problem":
    """`bars` are DataFrames that take the place of `env.path`."""
    return _recorded(settings, bars) if "path" in settings["env"] else _simulated(settings)


def market_of(env: str = "env2", **changes: Any) -> Market:
    """A built-in simulated market."""
    return Market(**training_settings(f"env={env}")["env"] | changes)


def _simulated(settings: Mapping[str, Any]) -> "Problem":
    market = call_with(Market, "env", settings["env"])
    # Imported late, so that an impossible market is refused at once.
    from vwap_exp.evaluation.simulated import SimulatedProblem

    evaluation, seed = settings["evaluation"], settings["seed"]
    return call_with(SimulatedProblem, "evaluation", evaluation, market=market, seed=seed)


def _recorded(settings: Mapping[str, Any], bars: Any) -> "Problem":
    from vwap_exp.data.days import load_days

    env = dict(settings["env"])
    options = {key: env.pop(key, None) for key in DAY_KEYS + READER_KEYS}
    days = load_days(source(env.pop("path"), bars), **options)
    # Imported late, so that a bad file is refused before PyTorch loads.
    from vwap_exp.evaluation.recorded import RecordedProblem

    return call_with(RecordedProblem, "env", env, days=days, seed=settings["seed"])
