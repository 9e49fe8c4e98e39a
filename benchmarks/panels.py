"""What does a run on many symbols cost, from its CSV files to MLflow, beside a default run?

The symbols are generated, with 250 days of five-minute bars each. Needs Linux.

    python benchmarks/panels.py [--symbols 100 1000]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
from tables import show

from vwap_exp.data.sample import synthetic_bars

TRAIN = Path(__file__).resolve().parents[1] / "train.py"
DAYS = 250


def cost(scratch: Path, *overrides: str) -> dict[str, float]:
    command = [sys.executable, str(TRAIN), *overrides]
    process = subprocess.Popen(command, cwd=scratch, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return {"CPU, s": used.ru_utime + used.ru_stime, "peak memory, GB": used.ru_maxrss * 1024 / 1e9}


def main() -> None:
    parser = argparse.ArgumentParser(description="Time runs on many generated symbols.")
    parser.add_argument("--symbols", nargs="+", type=int, default=[100, 1000])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch, bars = Path(name), Path(name, "bars")
        bars.mkdir()
        cost(scratch, "trainer.max_epochs=1")  # The first run pays for a new store.
        rows, written = {"python train.py": cost(scratch)}, 0
        for count in sorted(options.symbols):
            for seed in range(written, count):
                table = pa.Table.from_pandas(synthetic_bars(DAYS, seed), preserve_index=False)
                pyarrow.csv.write_csv(table, bars / f"S{seed}.csv")
            written = count
            rows[f"{count:,} symbols"] = cost(scratch, "env=bars", "env.path=bars")
    table = pd.DataFrame(rows).T
    table["over the row above"] = table["CPU, s"] / table["CPU, s"].shift()
    show(f"Runs on {DAYS} days", table)


if __name__ == "__main__":
    main()
