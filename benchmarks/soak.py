"""Whether work that is cut off at random moments ends on the uninterrupted result.

A trial starts in an empty folder, meets up to three faults, and is given again after each. A fault
is a signal, or a full disk: a limit on the size of every file that the process writes. Budgets are
tiny, and most processes are forked from one that has imported the libraries. Needs Linux.

    python benchmarks/soak.py [--kills 100] [--full-disks 20] [--seed 0] [KIND ...]
"""

import argparse
import json
import os
import random
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import vwap_exp
from benchmarks.tables import show
from tests.processes import QUICK, QUICK_BARS, Process, forks
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.files import atomic_write

FAULTS_IN_A_TRIAL = 3
SIGNALS = [signal.SIGKILL] * 4 + [signal.SIGTERM, signal.SIGINT]
LONGER = ("trainer.max_epochs=8", "checkpoint_seconds=0.05")


class Kind(NamedTuple):
    share: float  # Of the faults.
    start: Callable[[Path], Any]  # Gives a process.
    outcome: Callable[[Path], dict[str, Any]]  # All that must not depend on the faults.


def market() -> pd.DataFrame:
    return pd.concat(synthetic_bars(40, seed).assign(symbol=f"S{seed}") for seed in range(3))


def command(*arguments: str) -> Callable[[Path], Process]:
    """A forked process would wait minutes for a launcher's idle workers."""
    return lambda folder: Process(folder, *arguments, fresh="-m" in arguments)


def stored_results(folder: Path) -> dict[str, Any]:
    """Each job's files, and what MLflow holds of each run, but for times and ids."""
    from tests.runs import client_of, runs_in

    client, found = client_of(folder), {}
    runs = {run.info.run_id: run for run in runs_in(client)}
    models = client.search_logged_models(["1"])
    for job in sorted(path.parent for path in folder.glob("out/**/run.json")):
        metrics = json.loads((job / "metrics.json").read_text())
        run_id = metrics.pop("mlflow_run_id")
        curves = pd.read_json(job / "curves.jsonl", lines=True)
        history = {
            key: sorted(
                (point.step, point.value) for point in client.get_metric_history(run_id, key)
            )
            for key in runs[run_id].data.metrics
        }
        kept = folder / "mlartifacts" / run_id / "artifacts"
        parts = {
            "metrics": untimed(metrics),
            "curves": untimed(curves.fillna(0).to_dict("list")),
            "actions": actions(vwap_exp.load_policy(job)),
            "tables": {path.name: path.read_bytes() for path in job.glob("*.csv")},
            "status": runs[run_id].info.status,
            "history": untimed(history),
            "artefacts": sorted(path.name for path in kept.glob("[!.]*")),
            "stored policy": actions(vwap_exp.load_policy(kept)),
            "models": [str(each.status) for each in models if each.source_run_id == run_id],
        }
        found |= {f"{job.name} {name}": part for name, part in parts.items()}
    return found | {"runs": len(runs)}


def untimed(values: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in values.items() if "second" not in key and key != "timestamp"
    }


def actions(policy: Any) -> list[Any]:
    if hasattr(policy, "plan"):
        return policy.plan(np.random.default_rng(0).uniform(1, 9, (3, 13)), 0).tolist()
    return policy.speed(np.linspace(0, 0.9, 7), 20, 0, np.linspace(1.25, 0.1, 7), 25).tolist()


class Trader:
    """A trader's program, with as much of `Process` as a trial needs."""

    out = err = ""

    def __init__(self, folder: Path) -> None:
        self._process = forks.Process(target=trade_a_day, args=(folder,))
        self._process.start()

    @property
    def code(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> "Trader":
        self._process.join()
        return self


def trade_a_day(folder: Path) -> None:
    """Only the broker's record outlives the process. It fills a random part of each child."""
    os.setsid()
    os.dup2(os.open(folder / "err", os.O_WRONLY | os.O_CREAT), 2)
    bars, record = pd.read_csv(folder / "bars.csv", parse_dates=["time"]), folder / "broker.json"
    day = bars["time"].max().normalize()
    terms = {"side": ["buy", "sell", "sell"], "quantity": [9000, 70_000, 400], "lot": [1, 100, 7]}
    orders = pd.DataFrame({"id": [*"ABC"], "symbol": ["S0", "S1", "S2"], "date": day, **terms})
    earlier = json.loads(record.read_text()) if record.exists() else []
    now = day + pd.Timedelta(minutes=570 + 5 * len(earlier))
    columns = ["id", "symbol", "time", "side", "quantity", "price", "sent"]
    fills = pd.DataFrame([fill for bar in earlier for fill in bar], columns=columns)
    known = (bars[bars["time"] < now], orders, fills[fills["quantity"] > 0][columns[:-1]])
    executor = vwap_exp.LiveExecutor("pretrained", *known, {"env.temporary_impact": 1e-6}, now=now)
    for moment, bar in bars[bars["time"] >= now].groupby("time"):
        sent, prices = executor.next_orders()["order"].to_numpy(), bar["close"].to_numpy()
        filled = np.floor(sent * np.random.default_rng(len(earlier)).choice([0, 0.5, 1, 1], 3))
        done = orders.assign(time=str(moment), quantity=filled, price=prices, sent=sent)
        earlier.append(done[columns].to_numpy().tolist())
        with atomic_write(record) as file:
            file.write(json.dumps(earlier).encode())
        executor.record(bar.set_index("symbol")["volume"], done.set_index("id")["quantity"])


KINDS = {
    "simulator": Kind(0.35, command(*QUICK, *LONGER, "hydra.run.dir=out"), stored_results),
    "walk-forward": Kind(
        0.3,
        command(
            *(*QUICK_BARS, "env.path=bars.csv", "env.symbol=all", "env.folds=3"),
            *("checkpoint_seconds=0.05", "hydra.run.dir=out"),
        ),
        stored_results,
    ),
    "sweep": Kind(
        0.1,  # Each of its workers imports the libraries anew.
        command(
            *("-m", *QUICK, *LONGER, "algo=adp,sac", "seed=0,1", "hydra.sweep.dir=out"),
            *("hydra/launcher=joblib", "hydra.launcher.n_jobs=2"),
        ),
        stored_results,
    ),
    "executor": Kind(0.25, Trader, lambda folder: {"day": (folder / "broker.json").read_text()}),
}


def family(leader: int) -> list[int]:
    """The live processes of the session that a process of ours leads."""
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, session = stat.read_text().rpartition(")")[2].split()[:4]
            members += [int(stat.parent.name)] if int(session) == leader and state != "Z" else []
    return members


def cpu_seconds(leader: int) -> float:
    """A clock for a piece of work that other work on the machine does not disturb."""
    ticks = 0
    for member in family(leader):
        with suppress(OSError):
            fields = Path(f"/proc/{member}/stat").read_text().rpartition(")")[2].split()
            ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")


def watch(process: Any, folder: Path, seconds: float) -> float:
    """Wait until it has worked that long, or has ended. Return how long it had worked."""
    worked, start = 0.0, 0.0
    while process.code is None and worked <= seconds:
        clock = cpu_seconds(process._process.pid)
        if (folder / "out/multirun.yaml").exists() and not process.out:
            start = clock  # A sweep's workers are still importing.
        worked = max(worked, clock - start)
        time.sleep(0.02)
    return worked


def kill(leader: int, rng: random.Random) -> str:
    number, members = rng.choice(SIGNALS), family(leader)
    victims = rng.choice([members, members, [leader], members[-1:]])
    for member in victims:
        with suppress(ProcessLookupError):
            os.kill(member, number)
    return f"{number.name} to {len(victims)} of {len(members)}"


def fill_disk(leader: int, rng: random.Random) -> str:
    size = rng.choice([0, int(10 ** rng.uniform(2, 6))])
    for member in family(leader):
        with suppress(ProcessLookupError):
            resource.prlimit(member, resource.RLIMIT_FSIZE, (size, size))
    return f"no file past {size} bytes"


def soak(kind: Kind, faults: list[Callable], home: Path, rng: random.Random) -> Counter[str]:
    def new_folder(name: object) -> Path:
        (home / str(name)).mkdir(parents=True)
        market().to_csv(home / str(name) / "bars.csv", index=False)
        return home / str(name)

    reference = kind.start(folder := new_folder("reference"))
    seconds = watch(reference, folder, np.inf)
    assert reference.code == 0, reference.out + reference.err
    expected, counts = kind.outcome(folder), Counter[str]()
    while faults:
        counts["trials"] += 1
        folder, story = new_folder(counts["trials"]), []
        while faults and len(story) < FAULTS_IN_A_TRIAL:
            process = kind.start(folder)
            worked = watch(process, folder, rng.uniform(0, seconds))
            if process.code is None:
                story.append(f"{faults[-1](process._process.pid, rng)} after {worked:.2f} s")
            if process.wait().code == 0 and not process.err:
                break  # It came through untouched, so the fault is kept for the next trial.
            assert story, process.err
            counts["kills" if faults.pop() is kill else "full disks"] += 1
            if "Traceback" in process.err:
                counts["tracebacks"] += 1
                print(story[-1], process.err, sep="\n", flush=True)
        if wrong := _difference(kind, folder, expected):
            counts["wrong"] += 1
            print(f"{folder}: {wrong}, after {story}", flush=True)
        else:
            shutil.rmtree(folder)
    return counts


def _difference(kind: Kind, folder: Path, expected: dict[str, Any]) -> str:
    last = kind.start(folder).wait()
    if last.code != 0:
        return f"it failed: {last.err}"
    found = kind.outcome(folder)
    return ", ".join(key for key in expected | found if expected.get(key) != found.get(key))


def main() -> None:
    parser = argparse.ArgumentParser(description="Cut work off at random moments.")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--full-disks", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("kinds", nargs="*", help=", ".join(KINDS))
    options = parser.parse_args()
    rng, home = random.Random(options.seed), Path(tempfile.mkdtemp(prefix="soak"))
    rows = {}
    for name in options.kinds or KINDS:
        kind = KINDS[name]
        faults = [kill] * round(kind.share * options.kills)
        faults += [fill_disk] * round(kind.share * options.full_disks)
        rng.shuffle(faults)
        rows[name] = soak(kind, faults, home / name, rng)
        print(name, dict(rows[name]), flush=True)
    columns = ["kills", "full disks", "trials", "tracebacks", "wrong"]
    table = pd.DataFrame([[row[key] for key in columns] for row in rows.values()], [*rows], columns)
    show("Trials, and how many ended on another result", table)
    if table["wrong"].any():
        sys.exit(f"Their folders are kept in {home}")
    shutil.rmtree(home)


if __name__ == "__main__":
    main()
