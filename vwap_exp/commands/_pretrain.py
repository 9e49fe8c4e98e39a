"""`make pretrained`: train the policy that ships in the package, on the two public panels.

python -m vwap_exp.commands._pretrain DATA_FOLDER [--without HDFCLIFE FDS --out FILE]
"""

import argparse
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vwap_exp._api.prepared import PreparedRun
from vwap_exp._api.terminal import say
from vwap_exp._config.settings import training_settings
from vwap_exp.data._keys import FILE_KEYS
from vwap_exp.data._symbols import each_symbol
from vwap_exp.data.days import TradingDays, trading_days
from vwap_exp.evaluation._panel import Fold
from vwap_exp.evaluation.recorded import RecordedProblem
from vwap_exp.policies._pooled import PooledPolicy, marks_of
from vwap_exp.policies.orders import OrderRules
from vwap_exp.policies.storage import _PRETRAINED, save_policy

CREDITS = {
    "us": "17 US shares: github.com/blaizard/market-data at 0c6dec7, MIT licence",
    "india": "5 Indian shares: github.com/algo-trading-kjsce/trading at ba111f5, MIT licence",
}
SETTINGS = (
    *("env=bars", "env.path=null", "env.start_from=scratch", "env.refit=false", "algo=pathwise"),
    "algo.weight_decay=0.7",  # What a larger or freer network learns does not carry over.
)
# Each symbol is seen in bars of these lengths, and in histories of at most so many days.
_VIEWS = ((None, 10_000), (None, 30), ("15min", 10_000), ("30min", 60))


def pretrain(
    folder: Path, without: Collection[str] = (), *overrides: str
) -> tuple[PooledPolicy, dict[str, Any]]:
    """The policy and its settings. Every date trains, so none is left to test it on."""
    settings = training_settings(*SETTINGS, *overrides)
    symbols = dict(_views(folder, without))
    env = {key: value for key, value in settings["env"].items() if key not in (*FILE_KEYS, "path")}
    problem = RecordedProblem(symbols, seed=settings["seed"], _pooled=True, **env)
    dates = np.unique(np.concatenate([days.dates for days in symbols.values()]))
    problem._turn_to([Fold(1, dates, dates[-20:], dates[-1:])])
    policy = PreparedRun(problem, settings).fit("pretrained").policy

    marks = np.unique(np.concatenate([marks_of(days) for days in symbols.values()], axis=1))
    policy = replace(
        policy, validated={}, rules=OrderRules("sell", 1.0, None, None), marks=tuple(marks.tolist())
    )
    kept = {key: value for key, value in settings.items() if key != "tracking"}
    env = settings["env"] | {"start_from": "auto", "refit": True}
    return policy, kept | {"env": env, "credits": list(CREDITS.values())}


def _views(folder: Path, without: Collection[str]) -> Iterator[tuple[str, TradingDays]]:
    for panel in CREDITS:
        for symbol, bars in each_symbol(folder / panel, []):
            for bar, length in () if symbol in without else _VIEWS:
                days = trading_days(bars, bar=bar)
                # How moves in price go with volume differs between markets, so it learns none.
                days = replace(days, bar_price=np.ones_like(days.close))
                for part in np.array_split(np.arange(len(days)), -(-len(days) // length)):
                    yield f"{symbol} {bar} {length} {part[0]}", days[part]


def main() -> None:
    parser = argparse.ArgumentParser(description="Train the policy that ships in the package.")
    parser.add_argument("folder", type=Path, help=f"holds the folders {' and '.join(CREDITS)}")
    parser.add_argument("--without", nargs="+", default=(), metavar="SYMBOL")
    parser.add_argument("--out", type=Path, default=_PRETRAINED)
    options = parser.parse_args()
    policy, settings = pretrain(options.folder, options.without)
    save_policy(policy, options.out, settings)
    say(f"Wrote {options.out}")


if __name__ == "__main__":
    main()
