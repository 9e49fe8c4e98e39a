"""The package as a stranger installs it: away from the checkout, and without any extra."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import pandas as pd
import pytest
from packaging.requirements import Requirement

from tests.processes import QUICK, QUICK_BARS, ROOT, TIMEOUT

pytestmark = pytest.mark.wheel

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def run(folder, *command, code=0):
    env = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "MLFLOW_TRACKING_URI")}
    done = subprocess.run(
        command, cwd=folder, env=env, capture_output=True, text=True, timeout=TIMEOUT
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stderr if code else done.stdout


def required(requirements, found, extras=("",)):
    """Add the installed distributions that `requirements` bring in, at any depth, to `found`."""
    for each in map(Requirement, requirements):
        applies = not each.marker or any(each.marker.evaluate({"extra": e}) for e in extras)
        if applies and (key := (each.name, *each.extras)) not in found:
            found[key] = distribution(each.name)
            required(found[key].requires or [], found, ("", *each.extras))
    return found


@cache
def is_package(folder):
    return folder.suffix == ".dist-info" or (folder / "__init__.py").exists()


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    """Links to the declared dependencies and to nothing else, which saves installing gigabytes."""
    links, installed = tmp_path_factory.mktemp("libraries"), Path(sysconfig.get_path("purelib"))
    # Several distributions share a folder that is no package, such as hydra_plugins.
    entries = {
        next((up for up in reversed(file.parents[:-1]) if is_package(installed / up)), file)
        for each in required(PROJECT["dependencies"], {}).values()
        for file in each.files
        if file.parts[0] != ".."
    }
    for entry in entries:
        (links / entry).parent.mkdir(parents=True, exist_ok=True)
        (links / entry).symlink_to(installed / entry)
    return links


@pytest.fixture(scope="module")
def installs(tmp_path_factory, libraries):
    """Two environments, filled from a copy of the working files that is then deleted."""
    folder = tmp_path_factory.mktemp("installs")
    copy = folder / "copy"
    for name in run(ROOT, "git", "ls-files", "-zco", "--exclude-standard").split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run(copy, "git", *command)
    run(copy, sys.executable, "-m", "build", "--wheel", "--outdir", folder)

    sources = {"wheel": next(folder.glob("*.whl")), "git": f"git+{copy.as_uri()}"}
    for name, source in sources.items():
        venv.create(folder / name, symlinks=True)
        pip = [sys.executable, "-m", "pip", "--python", folder / name / "bin" / "python"]
        run(folder, *pip, "install", "--no-deps", source)
        (site_of(folder / name) / "libraries.pth").write_text(str(libraries))
    shutil.rmtree(copy)
    return {name: folder / name for name in sources}


def site_of(environment):
    return next(environment.glob("lib/*/site-packages"))


def files_in(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_both_installs_hold_the_same_code_configs_and_types(installs):
    wheel, git = (files_in(site_of(each) / "vwap_exp") for each in installs.values())
    assert wheel == git
    assert "py.typed" in wheel
    assert 0 < len(wheel["policies/pretrained.pt"]) < 1_000_000
    (metadata,) = site_of(installs["wheel"]).glob("vwap_exp-*/METADATA")
    assert (ROOT / "README.md").read_text().strip() in metadata.read_text()
    assert {f"conf/{name}" for name in files_in(ROOT / "conf")} <= wheel.keys()


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("command", PROJECT["scripts"])
def test_every_command_finds_its_configs(installs, tmp_path, source, command):
    assert f"Usage: {command}" in run(tmp_path, installs[source] / "bin" / command, "--help")


def test_every_command_does_its_work(installs, workspace):
    def call(program, *arguments):
        return run(workspace, installs["wheel"] / "bin" / program, *arguments)

    where = call("python", "-c", "import vwap_exp; print(vwap_exp.__file__)")
    assert where.startswith(str(installs["wheel"]))
    call("python", "-m", "vwap_exp.data.sample", "bars.csv")
    call("vwap-calibrate", "env.path=bars.csv", "env.bar=30min", "out=mine/env/fitted.yaml")
    call("vwap-train", *QUICK, "hydra.run.dir=simulated")
    call("vwap-train", *QUICK_BARS, "env.path=bars.csv", "hydra.run.dir=recorded")
    call("vwap-evaluate", "policy=simulated", "env.temporary_impact=1", "out=scores")
    call("vwap-schedule", "policy=recorded", "env.path=bars.csv", "env.quantity=900", "out=day.csv")
    call("vwap-report", "out=report")

    assert (workspace / "mine" / "env" / "fitted.yaml").exists()
    assert json.loads((workspace / "scores" / "metrics.json").read_text())["regret"] > 0
    assert (workspace / "day.csv").read_text().startswith("time,order")
    assert "ml_ac" in (workspace / "report" / "index.html").read_text().lower().replace("-", "_")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_trader_needs_no_checkout_and_no_training(installs, workspace, source):
    def call(program, *arguments):
        return run(workspace, installs[source] / "bin" / program, *arguments)

    call("python", "-m", "vwap_exp.data.sample", "--orders", "desk", "--days", "30")
    call("python", "-m", "vwap_exp.data.sample", "one.csv", "--days", "30")
    call("vwap-schedule", "env.path=one.csv", "env.quantity=900", "out=day.csv")
    call("vwap-backtest", "env.path=desk/bars.csv", "orders=desk/orders.csv", "out=backtest")
    call("vwap-train", *QUICK_BARS, "env.path=one.csv", "hydra.run.dir=run")
    assert pd.read_csv(workspace / "day.csv")["order"].sum() == 900
    assert pd.read_csv(workspace / "backtest/orders.csv")["filled"].sum() > 0
    assert (workspace / "run/policy.pt").exists()


@pytest.mark.parametrize(
    ("choice", "extra"),
    [
        ("hydra/launcher=submitit_slurm", "slurm"),
        ("hydra/sweeper=optuna", "tune"),
        ("experiment=tune", "tune"),
    ],
)
def test_a_missing_extra_is_named(installs, tmp_path, choice, extra):
    message = run(tmp_path, installs["wheel"] / "bin" / "vwap-train", "-m", choice, code=1)
    assert f"vwap-exp[{extra}]" in message
    assert "Traceback" not in message
