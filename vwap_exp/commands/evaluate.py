"""vwap-evaluate: score a saved policy, in its own market or another."""

from pathlib import Path

from omegaconf import DictConfig

from vwap_exp._api.evaluation import check_out, evaluate_job
from vwap_exp._config.job import Job
from vwap_exp._config.launch import Launch, parse_override
from vwap_exp._config.settings import resolve
from vwap_exp.commands._line.entry import run_command
from vwap_exp.tracking.run_folder import RunFolder


def main() -> None:
    run_command("evaluate", evaluate, rewrite=_prepared)


def evaluate(cfg: DictConfig, job: Job) -> None:
    given = resolve(cfg)
    folder = RunFolder(Path(str(given["out"]), str(job.number) if job.sweep else ""))
    evaluate_job(given, job, folder)


def _prepared(launch: Launch) -> Launch:
    """Hydra writes into a sweep's folder before any job could refuse it."""
    launch = launch.with_open_group("env")
    fixed = [each for each in map(parse_override, launch.overrides) if not each.is_sweep_override()]
    typed = {each.key_or_group: each.value() for each in fixed}
    if "out" in typed and len(fixed) < len(launch.overrides):
        for path in sorted(Path(str(typed["out"])).glob("[0-9]*")):
            if path.name.isdigit():
                check_out(RunFolder(path), typed.get("overwrite") is True)
    return launch


if __name__ == "__main__":
    main()
