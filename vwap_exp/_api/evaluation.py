"""`evaluate`: a policy's score, in its own market or another."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vwap_exp._api.calls import PathText, call
from vwap_exp._api.in_memory import Bars, bars_overrides, chooses
from vwap_exp._api.loading import loading_libraries
from vwap_exp._api.outcomes import Evaluation
from vwap_exp._api.progress import counter
from vwap_exp._api.saved_policy import SavedPolicy, find_policy
from vwap_exp._api.terminal import teller
from vwap_exp._config.job import Job
from vwap_exp._config.launch import Launch, quoted
from vwap_exp._config.overrides import Settings, as_overrides
from vwap_exp._config.problems import make_problem
from vwap_exp.checks import check_switch
from vwap_exp.errors import DivergedError, InputError
from vwap_exp.tracking.run_folder import RECORD, RunFolder, write_json

if TYPE_CHECKING:
    from vwap_exp.evaluation.problem import Problem, Result
    from vwap_exp.policies.base import Policy


def evaluate(
    policy: "Policy | PathText",
    settings: Settings = None,
    bars: Bars = None,
    out: PathText | None = None,
    *,
    config_dir: PathText | None = None,
) -> Evaluation:
    """Score a policy beside the baselines, exactly as `vwap-evaluate` does.

    Args:
        policy: Any `Policy`, or a run's folder, a policy file or an MLflow run id.
        settings: The command's keys. What they leave open stays as it was in training.
        bars: A DataFrame, or `{symbol: DataFrame}`, in place of `env.path`.
        out: A folder for the metrics, tables and figures. Without it, nothing is written.
        config_dir: A folder of your own YAML files, as for `--config-dir`.
    """
    overrides = bars_overrides(bars, as_overrides(settings))
    if out is not None:
        overrides.append(f"out={quoted(os.fspath(out))}")
    saved = None if isinstance(policy, str | os.PathLike) else SavedPolicy.of(policy)
    name = os.fspath(policy) if isinstance(policy, str | os.PathLike) else type(policy).__name__
    if saved and not saved.settings and not chooses(overrides, "env"):
        overrides.insert(0, "env=bars" if chooses(overrides, "env.path") else "env=env2")
    overrides.insert(0, f"policy={quoted(name)}")
    with call("evaluate", overrides, config_dir, _open_env) as (given, job):
        folder = RunFolder(Path(str(given["out"]))) if "out" in job.typed else None
        return evaluate_job(given, job, folder, saved, bars)


def evaluate_job(
    given: dict[str, Any],
    job: Job,
    folder: RunFolder | None,
    saved: SavedPolicy | None = None,
    bars: Bars = None,
) -> Evaluation:
    check_switch("overwrite", given["overwrite"])
    if folder:
        check_out(folder, given["overwrite"])
    with loading_libraries(job.is_command):
        saved = saved or find_policy(given)
        from vwap_exp._api.results import show_result, write_results
        from vwap_exp.evaluation.problem import _completed

    settings = _settings(given, saved, job)
    problem = make_problem(settings, bars, counter(job))
    doubts = _completed(problem)._admit(saved.policy, saved.settings)
    job.closing_lines.extend(doubts)
    if not job.sweep:
        teller(job)(*problem.describe())
    result = _score(problem, saved)

    if folder:
        folder.path.mkdir(parents=True, exist_ok=True)
        folder.metrics.unlink(missing_ok=True)  # Its presence says that the rest belongs with it.
        folder.write_config(settings)
        write_results(problem, saved.policy, result, folder)
        write_json(folder.metrics, result.metrics)
    if job.sweep:
        job.columns.update({str(name): value for name, value in result.table.iloc[0].items()})
    elif folder:
        show_result(result, folder, job)
    scored = problem, replace(result, notes=[*result.notes, *doubts])
    path = folder.path.absolute() if folder else None
    return Evaluation(saved.policy, result.metrics, settings, path, lambda: scored)


def check_out(folder: RunFolder, overwrite: bool) -> None:
    if (folder.path / RECORD).exists():
        raise InputError(f"{folder.path} is a training run's folder: choose another out")
    backtests = folder.path.glob("backtest*.csv")
    for path in (folder.metrics, folder.config, folder.figures, *backtests):
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists: choose another out, or add overwrite=true")


def _open_env(launch: Launch) -> Launch:
    return launch.with_open_group("env")


def _settings(given: dict[str, Any], saved: SavedPolicy, job: Job) -> dict[str, Any]:
    """The settings of the policy's own run, under those of the command line."""
    kept = {
        key: value
        for key, value in saved.settings.get("evaluation", {}).items()
        if job.typed.isdisjoint({"evaluation", f"evaluation.{key}"})
    }
    return {
        "policy": given["policy"],
        "seed": saved.settings.get("seed", 0) if given["seed"] is None else given["seed"],
        "env": saved.env(given, job),
        "evaluation": given["evaluation"] | kept,
    }


def _score(problem: "Problem", saved: SavedPolicy) -> "Result":
    try:
        return problem.score(saved.policy)
    except DivergedError as error:
        raise DivergedError(
            "The policy's orders grow without bound in this market: train a policy for it"
        ) from error
