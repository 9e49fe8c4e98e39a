"""The problem that a configuration's `env` describes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from vwap_exp._config.settings import call_with, training_settings
from vwap_exp._progress import Track, silently
from vwap_exp._sources import source
from vwap_exp.data._keys import DAY_KEYS as DAY_KEYS
from vwap_exp.data._keys import READER_KEYS as READER_KEYS
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Market

if TYPE_CHECKING:
    from vwap_exp.evaluation.problem import Problem

_POOLED = "vwap_exp.networks.pooled.Pooled"


def make_problem(
    settings: Mapping[str, Any], bars: Any = None, track: Track = silently
) -> "Problem":
    """`bars` are DataFrames that take the place of `env.path`."""
    return _recorded(settings, bars, track) if "path" in settings["env"] else _simulated(settings)


def market_of(env: str = "env2", **changes: Any) -> Market:
    """A built-in simulated market."""
    return Market(**training_settings(f"env={env}")["env"] | changes)


def _simulated(settings: Mapping[str, Any]) -> "Problem":
    market = call_with(Market, "env", settings["env"])
    # Imported late, so that an impossible market is refused at once.
    from vwap_exp.evaluation.simulated import SimulatedProblem

    evaluation, seed = settings["evaluation"], settings["seed"]
    return call_with(SimulatedProblem, "evaluation", evaluation, market=market, seed=seed)


def _recorded(settings: Mapping[str, Any], bars: Any, track: Track) -> "Problem":
    from vwap_exp.evaluation._panel import read_symbols

    env = dict(settings["env"])
    if env["path"] is None and bars is None:
        raise InputError("env.path is needed: name a file of bars, a folder or a glob")
    options = {key: env.pop(key, None) for key in DAY_KEYS + READER_KEYS}
    notes: list[str] = []
    days = read_symbols(
        source(env.pop("path"), bars), options, env.get("test_fraction"), notes, track
    )
    # Imported late, so that a bad file is refused before PyTorch loads.
    from vwap_exp.evaluation.recorded import RecordedProblem

    pooled = settings.get("network", {}).get("_target_") == _POOLED
    given = {"seed": settings["seed"], "_pooled": pooled, "_notes": notes, "_track": track}
    return call_with(RecordedProblem, "env", env, days=days, **given)
