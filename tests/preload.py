"""What the fork server does once, so that no test's process has to."""

import gc
import warnings
from importlib import import_module

from sqlalchemy.orm import configure_mappers

for name in (
    "vwap_exp.commands.train",
    "vwap_exp.evaluation._policy_figure",
    "vwap_exp._api.training_run",
    "mlflow.store.tracking.sqlalchemy_store",
):
    import_module(name)
with warnings.catch_warnings(action="ignore"):
    configure_mappers()
gc.freeze()  # A collection in a fork would copy every page of these libraries.
