"""How do the learners and the pretrained policy do on the public panels and files?

Every run has the default settings, but for fills at closes. A file that the pretrained policy
learned from is measured with one that is trained here without it.

    VWAP_DATA_DIR=FOLDER python benchmarks/real_markets.py [--only us india files] [--algos ml_ac]
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
from tables import show

import vwap_exp
from vwap_exp._api.training import prepare
from vwap_exp.commands._pretrain import pretrain
from vwap_exp.policies.storage import save_policy

PANELS = ("us", "india")
# Each file, and its env.start: the volume of these futures collapsed in late 2015.
FILES = {
    "cn_if_5m_wondertrader": "2017-01-01",
    "in_hdfclife_5m": None,
    "us_fds_1m_semicolon": None,
    "crypto_btcusdt_1h_binance": None,
    "us_spy_5m_yfinance": None,
    "cn_600977_5m": None,
    "us_spy_1m_ninjatrader": None,
}
IN_PANELS = {"in_hdfclife_5m": "HDFCLIFE", "us_fds_1m_semicolon": "FDS"}
RIVALS = ("regression", "log_normal", "recent_curve")


def ratios(metrics: dict[str, Any], policy: str = "learned") -> str:
    """The gap and the slippage RMSE, over the static curve's."""
    return f"{metrics[f'gap_ratio_{policy}']:.3f} / {metrics[f'slippage_ratio_{policy}']:.3f}"


def interval(metrics: dict[str, Any]) -> str:
    return f"{metrics['gap_ratio_low']:.3f} to {metrics['gap_ratio_high']:.3f}"


def env_of(path: Path, start: str | None = None) -> dict[str, Any]:
    return {"env": "bars", "env.path": path, "env.start": start, "env.bar_price": "close"}


def measure_panel(path: Path, algos: list[str]) -> pd.DataFrame:
    rows = {}
    runs = {"defaults": {}, "objective=slippage": {"env.objective": "slippage"}}
    runs |= {f"{algo}, no refit": {"algo": algo, "env.refit": False} for algo in algos}
    for name, settings in runs.items():
        metrics = vwap_exp.train(env_of(path) | settings).metrics
        rows[name] = {
            "gap / slippage": ratios(metrics),
            "gap's 95%": interval(metrics),
            "ahead of regression": f"{metrics['symbols_ahead_of_regression']}/{metrics['symbols']}",
        }
    rows |= {rival: {"gap / slippage": ratios(metrics, rival)} for rival in RIVALS}
    return pd.DataFrame(rows).T.fillna("")


def measure_files(folder: Path, scratch: Path) -> pd.DataFrame:
    without, rows = scratch / "without.pt", {}
    policy, settings = pretrain(folder, IN_PANELS.values())
    save_policy(policy, without, settings)
    for name, start in FILES.items():
        env = env_of(folder / f"{name}.csv", start)
        ready = without if name in IN_PANELS else "pretrained"
        seen = name in IN_PANELS and prepare(env).policy.start_from
        run = vwap_exp.train(env | {"env.start_from": without if seen else "auto"})
        rows[name] = {
            "test days": run.metrics["test_days"],
            "pretrained": ratios(vwap_exp.evaluate(ready, env).metrics),
            "trained": ratios(run.metrics),
            "gap's 95%": interval(run.metrics),
            "learning kept": run.metrics.get("learning_kept", ""),
            **{rival: ratios(run.metrics, rival) for rival in RIVALS[:2]},
        }
    return pd.DataFrame(rows).T


def main() -> None:
    parser = argparse.ArgumentParser(description="Train and backtest on the public bar files.")
    parser.add_argument("--algos", nargs="*", default=["ml_ac", "adp", "mo_ac", "pathwise"])
    parts = [*PANELS, "files"]
    parser.add_argument("--only", nargs="+", default=parts, choices=parts)
    options = parser.parse_args()
    if "VWAP_DATA_DIR" not in os.environ:
        parser.error("set VWAP_DATA_DIR to the folder of the files in docs/real-results.md")
    folder = Path(os.environ["VWAP_DATA_DIR"])
    for part in options.only:
        if part in PANELS:
            show(part, measure_panel(folder / part, options.algos))
            continue
        with tempfile.TemporaryDirectory() as scratch:
            show("Single files", measure_files(folder, Path(scratch)))


if __name__ == "__main__":
    main()
