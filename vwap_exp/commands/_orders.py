"""What vwap-backtest and vwap-tca share."""

from omegaconf import DictConfig

from vwap_exp._api.loading import loading_libraries
from vwap_exp._api.orders import check_folder, study_orders
from vwap_exp._api.terminal import say
from vwap_exp._config.job import Job
from vwap_exp._config.settings import resolve
from vwap_exp.commands._line.entry import run_command
from vwap_exp.errors import InputError

MOST_NOTES = 20


def run_study(name: str) -> None:
    # Training needs env=bars beside env.path, so users type it here too.
    run_command(name, _study, rewrite=lambda launch: launch.without("env=bars"))


def first_notes(notes: list[str]) -> list[str]:
    more = len(notes) - MOST_NOTES
    return notes[:MOST_NOTES] + [f"... and {more:,} more notes."] * (more > 0)


def _study(cfg: DictConfig, job: Job) -> None:
    settings = resolve(cfg)
    for key in ("fills",) if "fills" in settings else ("orders", "policy"):
        if settings[key] is None:
            raise InputError(f"{key}=null leaves nothing to do: name one")
    sources = settings["env"]["path"], settings["orders"], settings.get("fills")
    folder = check_folder(str(settings["out"]), settings["overwrite"], *sources)
    with loading_libraries():
        from vwap_exp._execution.desk import complaint

        result = study_orders(settings, settings["policy"], *sources)
    page = result.save(folder, overwrite=True)
    say(*first_notes(result.notes), "", repr(result), f"Wrote {page}, and its tables beside it.")
    if result.problems:
        raise InputError(complaint(result.problems, len(result.orders)))
