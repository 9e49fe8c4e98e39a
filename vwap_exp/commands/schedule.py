"""vwap-schedule: what each open order should send next, or one order's children for a day."""

from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omegaconf import DictConfig

from vwap_exp._api.loading import loading_libraries
from vwap_exp._api.orders import go_live, is_input, order_settings
from vwap_exp._api.saved_policy import SavedPolicy, find_policy
from vwap_exp._api.terminal import say
from vwap_exp._config.job import Job
from vwap_exp._config.settings import check_keys, resolve
from vwap_exp._execution.costs import COST_KEYS, Costs
from vwap_exp.checks import check_switch
from vwap_exp.commands._line.entry import run_command
from vwap_exp.commands._orders import first_notes
from vwap_exp.data._keys import DAY_KEYS, READER_KEYS
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write
from vwap_exp.policies.orders import OrderRules

if TYPE_CHECKING:
    import pandas as pd

    from vwap_exp.policies.bar_policy import BarPolicy

_ORDER_KEYS = tuple(field.name for field in fields(OrderRules))
_OPEN_KEYS = ("path", "start", "timezone", "exchange", "splits", *READER_KEYS, *_ORDER_KEYS)
_DAY_OPTIONS = tuple(key for key in DAY_KEYS if key != "end")  # A day may follow training's end.


def main() -> None:
    run_command("schedule", write_schedule, rewrite=lambda launch: launch.with_open_group("env"))


def write_schedule(cfg: DictConfig, job: Job) -> None:
    settings: dict[str, Any] = {"orders": None, "fills": None, "now": None} | resolve(cfg)
    check_switch("overwrite", settings["overwrite"])
    out = Path(str(settings["out"]))
    _check_out(out, settings["overwrite"])
    for key in ("orders", "fills"):
        if is_input(out, settings[key]):
            raise InputError(f"out={out} is the file of {key}: choose another name")
    with loading_libraries():
        saved = find_policy(settings)
    (_one_order if settings["orders"] is None else _open_orders)(saved, settings, job, out)


def _open_orders(saved: SavedPolicy, settings: dict[str, Any], job: Job, out: Path) -> None:
    from vwap_exp._execution.desk import complaint

    if settings["day"] is not None:
        raise InputError("orders have their own dates: leave out day, or give the time with now=")
    defaults, given = order_settings(None)["env"], settings.get("env") or {}
    for key in ("quantity", "side"):
        if f"env.{key}" in job.typed:
            raise InputError(f"orders have their own {key}: leave out env.{key}")
    check_keys([key for key in given if f"env.{key}" in job.typed], defaults, (), "env.")
    env = defaults | {key: given[key] for key in defaults if key in given}
    _check_bars(out, env["path"])
    sources = env["path"], settings["orders"], settings["fills"]
    live = go_live({"env": env}, saved.policy, *sources, settings["now"])
    children = live.next_orders()
    _write(children, out)
    say(*first_notes(live.notes), *live.warnings)
    say(f"Open orders: {len(children):,}. Wrote {out}")
    if live.problems:
        raise InputError(complaint(live.problems, live.good))


def _one_order(saved: SavedPolicy, settings: dict[str, Any], job: Job, out: Path) -> None:
    from vwap_exp.data.bars import read_bars
    from vwap_exp.policies.schedule import _schedule

    for key in ("fills", "now"):
        if settings[key] is not None:
            raise InputError(f"{key} goes with a file of orders: add orders=FILE")
    policy, env = _policy_and_env(saved, settings, job)
    _check_bars(out, env["path"])
    path = Path(str(env["path"])).expanduser()
    bars = read_bars(path, **{key: env.get(key) for key in READER_KEYS})
    costs = Costs(**{key: env[key] for key in COST_KEYS if key in env})
    options = {key: env.get(key) for key in _DAY_OPTIONS}
    schedule = _schedule(policy, bars, settings["day"], costs, **options)
    _write(schedule.orders, out)
    say(*bars.attrs.get("notes", ()), *schedule.notes, f"Wrote {out}")


def _write(table: "pd.DataFrame", out: Path) -> None:
    from vwap_exp._api.order_results import csv_text

    out.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(out) as file:
        file.write(csv_text(table).encode())


def _check_bars(out: Path, path: object) -> None:
    if path is None:
        raise InputError("env.path is needed: add env.path=FILE, with the bars so far")
    if is_input(out, str(path)):
        raise InputError(f"out={out} is the file of bars: choose another name")


def _check_out(out: Path, overwrite: bool) -> None:
    if out.is_dir() or out.suffix.lower() != ".csv":
        raise InputError(f"out={out} must name a CSV file, such as orders.csv")
    if out.exists() and not overwrite:
        raise InputError(f"out={out} exists: choose another name, or add overwrite=true")


def _policy_and_env(
    saved: SavedPolicy, settings: dict[str, Any], job: Job
) -> tuple["BarPolicy", dict[str, Any]]:
    """The policy with the command's order, and the env that says how to read the file."""
    from vwap_exp.policies.bar_policy import BarPolicy

    if not isinstance(saved.policy, BarPolicy):
        raise InputError(
            f"policy={settings['policy']} was trained on the simulator, and knows no trading "
            "hours: train one with env=bars env.path=FILE"
        )
    env = saved.env(settings, job)
    if "path" not in env:
        raise InputError(f"env={job.choices['env']} has no file of bars: give env.path instead")
    own = saved.settings.get("env", env)
    typed = {key: value for key, value in env.items() if f"env.{key}" in job.typed}
    if job.choices.get("env") == "bars":  # Its defaults must not turn a buy into a sell.
        env = own | typed
    general = saved.policy.calendar is None  # It learned from many symbols.
    open_keys = (*_OPEN_KEYS, *_DAY_OPTIONS, *COST_KEYS) if general else _OPEN_KEYS
    if general and "symbol" not in typed:
        env["symbol"] = None
    for key, value in typed.items():
        if key not in open_keys and value != own.get(key):
            raise InputError(f"env.{key} was settled in training: leave it out, or train again")
    order = {key: env[key] for key in _ORDER_KEYS}
    if order["quantity"] is None:
        if general:
            raise InputError("env.quantity is needed: add env.quantity=N, or a file with orders=")
        del order["quantity"]
    return replace(saved.policy, rules=replace(saved.policy.rules, **order)), env


if __name__ == "__main__":
    main()
