"""What every command does around its own task."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

import hydra
import hydra._internal.hydra
from omegaconf import DictConfig

from vwap_exp._api.loading import loading_libraries as loading_libraries
from vwap_exp._api.terminal import complain
from vwap_exp._config.composition import Loader
from vwap_exp._config.files import CONF, VERSION_BASE, read_configs_tolerantly
from vwap_exp._config.launch import Launch
from vwap_exp._config.mistakes import explain
from vwap_exp._config.presets import apply_presets
from vwap_exp.commands._line.jobs import Task, run_job
from vwap_exp.commands._line.ledger import COMMAND_ID, JobFailedError
from vwap_exp.commands.sweeps import SweepCallback, quieten_failures, report_sweep
from vwap_exp.tracking import signals


def run_command(
    config_name: str, task: Task, rewrite: Callable[[Launch], Launch] | None = None
) -> None:
    """Run `task(cfg, job)` under conf/`config_name`.yaml: once, or for each job of a sweep.

    That file lists `hydra/shared` in its defaults. `rewrite` may change the command line first.
    """
    signals.listen()
    failed = False
    try:
        launch = Launch.parse(sys.argv[1:], Path.cwd())
        _run_hydra(config_name, task, rewrite(launch) if rewrite else launch)
    except JobFailedError:
        failed = True  # Hydra raises the first failure again. Each job has told its own.
    except (Exception, signals.Stopped) as error:
        complain(explain(error))
        failed = True
    if SweepCallback.ledger and not report_sweep(SweepCallback.ledger):
        failed = True
    if failed:
        sys.exit(signals.exit_code())


def _run_hydra(config_name: str, task: Task, launch: Launch) -> None:
    os.chdir(launch.folder)
    sys.argv[1:] = launch.arguments()
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Errors come to us, instead of being printed there.
    read_configs_tolerantly(launch.config_dir)
    apply_presets()
    hydra._internal.hydra.ConfigLoaderImpl = Loader  # type: ignore[misc]  # It takes no other way.
    quieten_failures()

    @hydra.main(config_path=str(CONF), config_name=config_name, version_base=VERSION_BASE)
    def job(cfg: DictConfig, command_id: str = COMMAND_ID) -> float | None:
        return run_job(task, cfg, launch, command_id)

    job()
