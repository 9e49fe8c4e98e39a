"""A run's market, from its own config.yaml: MLflow's params are flat, and all text."""

import ast
from collections.abc import Mapping
from typing import Any

import yaml

from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Market
from vwap_exp.report._runs.runs import Run


def market_of(run: Run) -> Market:
    """From the params, if the file is lost."""
    try:
        return Market(**_config(run).get("env") or _nested(run.params)["env"])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"its env settings are not the simulator's: {error}") from error


def _config(run: Run) -> dict[str, Any]:
    file = run.file("config.yaml")
    try:
        settings = yaml.safe_load(file.read_bytes()) if file else None
    except yaml.YAMLError:
        return {}
    return settings if isinstance(settings, dict) else {}


def _nested(params: Mapping[str, str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for key, text in params.items():
        *path, name = key.split(".")
        level = settings
        for each in path:
            level[each] = level.get(each) or {}
            level = level[each]
        level.setdefault(name, _value(text))
    return settings


def _value(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return text
