"""vwap-report: turn an MLflow experiment into a page, figures and tables."""

import shlex
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omegaconf import DictConfig

from vwap_exp._api.terminal import complain, say, say_frame
from vwap_exp._config.job import Job
from vwap_exp._config.settings import resolve
from vwap_exp.checks import check_count, check_switch
from vwap_exp.commands._line.entry import loading_libraries, run_command
from vwap_exp.errors import InputError, VwapError
from vwap_exp.report._output.folder import check_out, copy_report
from vwap_exp.tracking.address import Address

if TYPE_CHECKING:
    from vwap_exp.report._sections.contents import Report
    from vwap_exp.tracking.store import Store


def main() -> None:
    run_command("report", report)


def report(cfg: DictConfig, job: Job) -> None:
    settings = resolve(cfg)
    _check(settings)
    out = Path(str(settings["out"]))
    check_out(out, settings["overwrite"])
    address = Address.parse(settings["tracking"]["uri"], Path(job.launch.folder))
    with loading_libraries():
        from vwap_exp.commands._selection import select_runs
        from vwap_exp.report._output.page import write_report
        from vwap_exp.report._sections.contents import compose
        from vwap_exp.tracking.store import Store

    store, experiment = Store(address), str(settings["tracking"]["experiment"])
    choice = {key: str(settings[key]) for key in ("sweep", "filter") if settings[key] is not None}
    with tempfile.TemporaryDirectory() as scratch:
        runs, missing = select_runs(store, experiment, choice, Path(scratch, "artefacts"))
        say(f"Reporting on {experiment}.")
        contents = compose(
            " ".join([experiment, *(f"{key}={value}" for key, value in choice.items())]),
            runs,
            missing,
            ignore=[str(pattern) for pattern in settings["ignore"]],
            max_markets=settings["max_markets"],
            max_groups=settings["max_groups"],
        )
        draft = Path(scratch, "report")
        write_report(contents, draft)
        copy_report(draft, out)
        _show(contents, out)
        if settings["log"]:
            _log(store, experiment, draft, out, job)


def _check(settings: dict[str, Any]) -> None:
    if settings["out"] in (None, ""):
        raise InputError("out is empty: name the folder to write, as in out=report")
    for key in ("overwrite", "log"):
        check_switch(key, settings[key])
    for key in ("max_markets", "max_groups"):
        check_count(key, settings[key])
    if not isinstance(settings["ignore"], list):
        raise InputError(
            f"ignore={settings['ignore']} must be a list, such as [tracking.*,threads]"
        )


def _show(contents: "Report", out: Path) -> None:
    for table in contents.headlines:
        say("", table.caption)
        say_frame(table.frame)
    say("", *contents.notes, f"Open {out.resolve() / 'index.html'}")


def _log(store: "Store", experiment: str, draft: Path, out: Path, job: Job) -> None:
    from vwap_exp.tracking.report_run import log_report

    tags = {"folder": str(out.resolve()), "overrides": shlex.join(job.overrides)}
    try:
        job.closing_lines.extend(store.directions(log_report(store, experiment, draft, tags)))
    except VwapError as error:
        complain(f"{error}\nThe report is complete, but MLflow has no copy of it.")


if __name__ == "__main__":
    main()
