"""Runs with chosen numbers, for the parts of a report that need no store."""

from dataclasses import dataclass, field
from itertools import count

import pandas as pd
import yaml

from vwap_exp._config.files import CONF
from vwap_exp.report._sections.contents import compose
from vwap_exp.report._sections.exhibits import Picture, Table

OPTIONS = yaml.safe_load((CONF / "report.yaml").read_text("utf-8"))
ENV = yaml.safe_load((CONF / "env" / "env2.yaml").read_text("utf-8")) | {"steps": 25}
_ids = count()


@dataclass
class MadeUpRun:
    name: str
    status: str
    params: dict
    tags: dict
    metrics: dict
    curves: dict = field(default_factory=dict)
    files: dict = field(default_factory=dict)
    id: str = field(default_factory=lambda: f"run{next(_ids)}")

    def curve(self, key):
        return pd.Series(self.curves.get(key, []), dtype=float)

    def file(self, name):
        return self.files.get(name)


def run(seed=0, regret=1.0, *, algo="adp", status="finished", params=(), tags=(), **metrics):
    settings = {f"env.{key}": value for key, value in ENV.items()} | {"seed": seed} | dict(params)
    return MadeUpRun(
        name=f"{algo} env2 seed={seed}",
        status=status,
        params={key: str(value) for key, value in settings.items()},
        tags={"algo": algo, "env": "env2", "network": "structured"} | dict(tags),
        metrics={"regret": regret, "twap_regret": 4.0, "optimal_return": 21.0} | metrics,
        curves={"regret": [9, 5, regret], "episodes": [1, 10, 100], "train_seconds": [1, 2, 3]},
    )


def report_of(runs, missing=(), **options):
    defaults = {key: OPTIONS[key] for key in ("ignore", "max_markets", "max_groups")}
    return compose("vwap", runs, missing, **defaults | options)


def exhibits(report, kind):
    return {
        section.prefix + each.name: each
        for section in report.sections
        for each in section.exhibits
        if isinstance(each, kind)
    }


def tables_of(report):
    return {name: table.frame for name, table in exhibits(report, Table).items()}


def pictures_of(report):
    return exhibits(report, Picture)
