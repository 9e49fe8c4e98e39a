"""vwap-evaluate: score a saved policy, in its own market or another."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omegaconf import DictConfig

from vwap_exp._api.saved_policy import SavedPolicy, find_policy
from vwap_exp._api.terminal import say, say_frame
from vwap_exp._config.job import Job
from vwap_exp._config.launch import Launch, parse_override
from vwap_exp._config.problems import make_problem
from vwap_exp._config.settings import resolve
from vwap_exp.checks import check_switch
from vwap_exp.commands._line.entry import loading_libraries, run_command
from vwap_exp.errors import DivergedError, InputError
from vwap_exp.tracking.run_folder import RECORD, RunFolder, write_json

if TYPE_CHECKING:
    from vwap_exp.evaluation.problem import Problem, Result


def main() -> None:
    run_command("evaluate", evaluate, rewrite=_prepared)


def evaluate(cfg: DictConfig, job: Job) -> None:
    given = resolve(cfg)
    check_switch("overwrite", given["overwrite"])
    folder = RunFolder(Path(str(given["out"]), str(job.number) if job.sweep else ""))
    _check_out(folder, given["overwrite"])
    with loading_libraries():
        saved = find_policy(given)
        from vwap_exp._api.results import write_results

    settings = _settings(given, saved, job)
    problem = make_problem(settings)
    _check_fit(saved, problem, job)
    if not job.sweep:
        say(*problem.describe())
    result = _score(problem, saved)

    folder.path.mkdir(parents=True, exist_ok=True)
    folder.metrics.unlink(missing_ok=True)  # Its presence says that the rest belongs with it.
    folder.write_config(settings)
    write_results(problem, saved.policy, result, folder)
    write_json(folder.metrics, result.metrics)
    _show(result, folder, job)


def _prepared(launch: Launch) -> Launch:
    """Hydra writes into a sweep's folder before any job could refuse it."""
    launch = launch.with_open_group("env")
    fixed = [each for each in map(parse_override, launch.overrides) if not each.is_sweep_override()]
    typed = {each.key_or_group: each.value() for each in fixed}
    if "out" in typed and len(fixed) < len(launch.overrides):
        for path in sorted(Path(str(typed["out"])).glob("[0-9]*")):
            if path.name.isdigit():
                _check_out(RunFolder(path), typed.get("overwrite") is True)
    return launch


def _check_out(folder: RunFolder, overwrite: bool) -> None:
    if (folder.path / RECORD).exists():
        raise InputError(f"{folder.path} is a training run's folder: choose another out")
    backtests = folder.path.glob("backtest*.csv")
    for path in (folder.metrics, folder.config, folder.figures, *backtests):
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists: choose another out, or add overwrite=true")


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


def _check_fit(saved: SavedPolicy, problem: "Problem", job: Job) -> None:
    from vwap_exp.evaluation.recorded import RecordedProblem
    from vwap_exp.policies.bar_policy import BarPolicy

    if isinstance(problem, RecordedProblem):
        until = saved.settings.get("learned_until", "")
        if any(str(date) <= until for date in problem.split.test.dates):
            job.closing_lines.append(
                f"Warning: the policy learned from days up to {until}, and some test days are no"
                " later. The score may flatter it."
            )
        return
    if isinstance(saved.policy, BarPolicy):
        raise InputError(
            "This policy was trained on recorded bars, and the simulator lacks its signals:"
            " score it on a file, with env.path=FILE"
        )
    # A policy's clock runs to its own horizon. Any number of steps may sample that clock.
    trained, horizon = saved.policy.mandate.horizon, problem.source.market.horizon
    if not math.isclose(horizon, trained):
        raise InputError(
            f"This policy works its order over env.horizon={trained:g}, and cannot be told of"
            f" another: leave the horizon alone, or train with env.horizon={horizon:g}"
        )


def _score(problem: "Problem", saved: SavedPolicy) -> "Result":
    try:
        return problem.score(saved.policy)
    except DivergedError as error:
        raise DivergedError(
            "The policy's orders grow without bound in this market: train a policy for it"
        ) from error


def _show(result: "Result", folder: RunFolder, job: Job) -> None:
    if job.sweep:
        job.columns.update({str(name): value for name, value in result.table.iloc[0].items()})
        return
    say("")
    say_frame(result.table)
    say(*result.notes, "", f"Folder: {folder.path}")


if __name__ == "__main__":
    main()
