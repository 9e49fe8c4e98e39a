"""Searching with Optuna: the checks before the first trial, and the best one after the last."""

import shlex
from pathlib import Path

import optuna
import yaml
from omegaconf import DictConfig

from vwap_exp._config.launch import parse_override
from vwap_exp.errors import InputError


def prepare_search(config: DictConfig) -> None:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    if "algo" not in config:
        raise InputError("hydra/sweeper=optuna tunes training: use it with vwap-train")
    sweeper = config.hydra.sweeper
    if sweeper.storage:
        raise InputError(
            "hydra.sweeper.storage cannot be set, since Optuna 2 fails on the SQLAlchemy that"
            " MLflow needs: continue a search with resume=FOLDER"
        )
    typed = any(parse_override(text).is_sweep_override() for text in config.hydra.overrides.task)
    if not (typed or sweeper.params or sweeper.search_space or sweeper.custom_search_space):
        raise InputError(
            "hydra/sweeper=optuna has nothing to search: add experiment=tune, or a range such as"
            " 'algo.actor_lr=tag(log,interval(0.001,0.1))'"
        )


def best_trial(config: DictConfig) -> str:
    """The best score, and the overrides that gave it."""
    best = yaml.safe_load(Path(config.hydra.sweep.dir, "optimization_results.yaml").read_bytes())
    overrides = shlex.join(f"{key}={value}" for key, value in best["best_params"].items())
    return f"Best score {best['best_value']:.6g}: {overrides}"
