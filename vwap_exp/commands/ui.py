"""vwap-ui: open MLflow's UI on an experiment's results."""

import os
import sys
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from omegaconf import DictConfig

from vwap_exp._api.terminal import say
from vwap_exp._config.job import Job
from vwap_exp._config.mistakes import suggestion
from vwap_exp._config.settings import resolve
from vwap_exp.checks import check_count, check_switch
from vwap_exp.commands._line.entry import loading_libraries, run_command
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.signals import Stopped
from vwap_exp.tracking.view import runs_page

if TYPE_CHECKING:
    from vwap_exp.tracking.store import Store


def main() -> None:
    run_command("ui", ui)


def ui(cfg: DictConfig, job: Job) -> None:
    settings = resolve(cfg)
    check_switch("browser", settings["browser"])
    if settings["port"] is not None:
        check_count("port", settings["port"], most=65535)
    address = Address.parse(settings["tracking"]["uri"], Path(job.launch.folder))
    if not (address.file or address._is_database or address.is_server):
        raise InputError(f"tracking.uri={address.uri} has a UI of its own: open that")
    with loading_libraries():
        from vwap_exp.tracking._ui import serving
        from vwap_exp.tracking.store import Store

    store = Store(address)
    page = runs_page(_experiment_id(store, str(settings["tracking"]["experiment"]), job))
    if address.is_server:
        _open(address._home_page + page, settings["browser"])
        return
    with suppress(Stopped), serving(store, settings["port"]) as (home, server):
        _open(home + page, settings["browser"], "Ctrl-C stops the UI.")
        server.wait()


def _experiment_id(store: "Store", name: str, job: Job) -> str:
    """Unless the command names one, any experiment with runs is better than an empty page."""
    from vwap_exp.tracking.logged_runs import experiment_names

    names = experiment_names(store)
    if not names:
        raise InputError(f"{store.address.uri} holds no runs: train first, or check tracking.uri")
    if name not in names and "tracking.experiment" in job.typed:
        raise InputError(
            f"tracking.experiment={name} has no runs in {store.address.uri}."
            f" These have: {', '.join(names)}.{suggestion(name, names)}"
        )
    return store.experiment_id(name if name in names else names[0])


def _open(link: str, in_browser: bool, *more: str) -> None:
    say(f"Open {link}", *more)
    # With no desktop, Python would take over the terminal with a text browser.
    named = any(map(os.environ.get, ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")))
    if in_browser and (named or sys.platform != "linux"):
        webbrowser.open(link)


if __name__ == "__main__":
    main()
