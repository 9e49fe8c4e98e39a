"""vwap-schedule: a day's child orders, or the next one of a day in progress."""

from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omegaconf import DictConfig

from vwap_exp._api.saved_policy import SavedPolicy, find_policy
from vwap_exp._api.terminal import say
from vwap_exp._config.job import Job
from vwap_exp._config.problems import READER_KEYS
from vwap_exp._config.settings import resolve
from vwap_exp.checks import check_switch
from vwap_exp.commands._line.entry import loading_libraries, run_command
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write
from vwap_exp.policies.orders import OrderRules

if TYPE_CHECKING:
    from vwap_exp.policies.bar_policy import BarPolicy

_ORDER_KEYS = tuple(field.name for field in fields(OrderRules))
_OPEN_KEYS = ("path", "start", "timezone", *READER_KEYS, *_ORDER_KEYS)


def main() -> None:
    run_command("schedule", write_schedule, rewrite=lambda launch: launch.with_open_group("env"))


def write_schedule(cfg: DictConfig, job: Job) -> None:
    settings = resolve(cfg)
    check_switch("overwrite", settings["overwrite"])
    out = Path(str(settings["out"]))
    _check_out(out, settings["overwrite"])
    with loading_libraries():
        saved = find_policy(settings)
        from vwap_exp.data.bars import read_bars
        from vwap_exp.policies.schedule import schedule_day

    policy, env = _policy_and_env(saved, settings, job)
    path = Path(str(env["path"])).expanduser()
    bars = read_bars(path, **{key: env[key] for key in READER_KEYS})
    if out.exists() and out.samefile(path):
        raise InputError(f"out={out} is the file of bars: choose another name")
    schedule = schedule_day(policy, bars, settings["day"], env["start"], env["timezone"])

    out.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(out) as file:
        schedule.orders.to_csv(
            file, index=False, float_format="%.15g", date_format="%Y-%m-%d %H:%M:%S"
        )
    say(*bars.attrs.get("notes", ()), *schedule.notes, f"Wrote {out}")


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
    for key, value in typed.items():
        if key not in _OPEN_KEYS and value != own.get(key):
            raise InputError(f"env.{key} was settled in training: leave it out, or train again")
    order = {key: env[key] for key in _ORDER_KEYS}
    if order["quantity"] is None:
        del order["quantity"]
    return replace(saved.policy, rules=replace(saved.policy.rules, **order)), env


if __name__ == "__main__":
    main()
