"""vwap-calibrate: fit the simulator to recorded bars, and write an env that train.py accepts."""

import shlex
from pathlib import Path

from omegaconf import DictConfig

from vwap_exp._api.terminal import say, say_frame, say_table
from vwap_exp._config.job import Job
from vwap_exp._config.launch import quoted
from vwap_exp._config.settings import resolve
from vwap_exp.checks import check_count, check_switch
from vwap_exp.commands._line.entry import run_command
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write

_SIMULATED_DAYS = 1000
_FIGURE = ".volume.png"


def main() -> None:
    # Training needs env=bars beside env.path, so users type it here too.
    run_command("calibrate", calibrate_file, rewrite=lambda launch: launch.without("env=bars"))


def calibrate_file(cfg: DictConfig, job: Job) -> None:
    # Imported late, so that --help does not wait for pandas and matplotlib.
    from vwap_exp._calibration.comparison import volume_figure, volume_table
    from vwap_exp._calibration.env_file import env_text, sources
    from vwap_exp._calibration.impacts import fit_impacts
    from vwap_exp._calibration.market import calibrate, simulated_volume
    from vwap_exp._calibration.processes import at_mean_level
    from vwap_exp.data.days import load_days
    from vwap_exp.data.fills import read_fills

    settings = resolve(cfg)
    check_count("seed", settings["seed"], least=0)
    check_switch("profile", settings["profile"])
    check_switch("overwrite", settings["overwrite"])
    out = Path(str(settings["out"]))
    _check_out(out, settings["overwrite"])

    path = str(settings["env"].pop("path"))
    days = load_days(path, **settings["env"])
    say(days.describe())
    impacts = None
    if settings["fills"] is not None:
        locale = {key: settings["env"][key] for key in ("dayfirst", "decimal")}
        fills = read_fills(str(settings["fills"]), settings["side"], **locale)
        say(*fills.attrs["notes"])
        impacts = fit_impacts(days, fills)
        say(f"Fills: {impacts.fills_used:,} used, {impacts.fills_outside:,} outside these bars.")
    market = calibrate(
        days,
        participation=settings["participation"],
        impacts=impacts,
        with_profile=settings["profile"],
    )

    recorded = at_mean_level(days.volume)
    simulated = simulated_volume(market, _SIMULATED_DAYS, settings["seed"])
    origin = f"From {len(days)} days of {Path(path).name}, {days.dates[0]} to {days.dates[-1]}."
    figure = out.with_suffix(_FIGURE)
    out.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(figure) as file:
        volume_figure(recorded, simulated, days.times[0]).savefig(file, format="png", dpi=120)
    with atomic_write(out) as file:
        file.write(env_text(market, impacts, origin).encode())

    say("")
    rows = [(key, getattr(market, key), source) for key, source in sources(impacts).items()]
    say_table(["env", "value", "source"], rows)
    say("")
    say_frame(volume_table(recorded, simulated))
    say("", f"Wrote {out} and {figure}. To train in this market:", f"  {_train_command(out)}")


def _check_out(out: Path, overwrite: bool) -> None:
    if out.suffix != ".yaml":
        raise InputError(f"out={out} must end in .yaml, or Hydra will not find it")
    if out.parent.name == "env" and out.stem in ("env1", "env2", "bars"):
        raise InputError(f"out={out} has the name of the built-in env={out.stem}: choose another")
    for path in (out, out.with_suffix(_FIGURE)):
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists: choose another out, or add overwrite=true")


def _train_command(out: Path) -> str:
    choice = quoted(out) if "," in str(out) else out  # A comma would make it a sweep.
    return shlex.join(["python", "train.py", f"env={choice}"])


if __name__ == "__main__":
    main()
