"""A run's policy as an MLflow model, which predicts where this project is not installed.

The files are written here, since MLflow's `save_model` spends longer than all the rest on listing
the installed packages.
"""

import errno
import json
import platform
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from mlflow.entities import LoggedModel, LoggedModelOutput, Run
from mlflow.exceptions import MlflowException
from mlflow.models import Model, ModelSignature
from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema, TensorSpec

from vwap_exp.policies._served import DATES, EPISODE, INPUTS, OUTPUTS, Plans, Speeds, served
from vwap_exp.policies.storage import load_policy
from vwap_exp.tracking import _loader
from vwap_exp.tracking._source import source_of
from vwap_exp.tracking.passwords import _reason
from vwap_exp.tracking.store import Store
from vwap_exp.tracking.traced import _modules, write_traced

NAME = "model"
_DATA, _CODE, _EXAMPLE = "data", "code", "input_example.json"
_ENVIRONMENTS = {"conda": "conda.yaml", "virtualenv": "python_env.yaml"}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def log_model(store: Store, run: Run, policy_file: Path, warn: Callable[[str], None]) -> None:
    """Log the policy as `runs:/RUN_ID/model`, unless an earlier start of the run has done so."""
    if run.outputs and run.outputs.model_outputs:
        return
    with store.requests(), tempfile.TemporaryDirectory() as scratch:
        try:
            model = _write_model(policy_file, Path(scratch))
        except Exception as error:  # A user's own network may fail in any way.
            if getattr(error, "errno", None) in _NO_ROOM:
                raise  # Like a lost server, it is made good when the command is given again.
            warn(f"No MLflow model is logged, and the run is otherwise whole: {_reason(error)}")
            return
        _send(store, run, model, scratch)


def _send(store: Store, run: Run, model: Model, folder: str) -> None:
    try:
        logged = _logged_model(store, run)
    except (MlflowException, NotImplementedError) as error:
        if getattr(error, "error_code", None) == "TEMPORARILY_UNAVAILABLE":
            raise
        logged = None  # Before MLflow 3, a server keeps a model among its run's artefacts.
    model.run_id, model.model_id = run.info.run_id, logged.model_id if logged else None
    model.save(Path(folder, "MLmodel"))
    if logged is None:
        store._files(run.info.artifact_uri).log_artifacts(folder, NAME)
        return
    store._files(logged.artifact_location).log_artifacts(folder)
    store.client.finalize_logged_model(logged.model_id, "READY")
    store.client.log_outputs(run.info.run_id, [LoggedModelOutput(logged.model_id, step=0)])


def _logged_model(store: Store, run: Run) -> LoggedModel:
    """A new one, or one that an earlier start left half logged."""
    run_id, experiment_id = run.info.run_id, run.info.experiment_id
    query = f"name = '{NAME}' and source_run_id = '{run_id}'"
    # A run that this start has made was read before it had any params.
    if run.data.params and (begun := store.client.search_logged_models([experiment_id], query)):
        return begun[0]
    return store.client.create_logged_model(experiment_id, NAME, run_id)


def _write_model(policy_file: Path, folder: Path) -> Model:
    policy = load_policy(policy_file)
    (folder / _DATA).mkdir()
    example = write_traced(policy, folder / _DATA)
    _write_environments(source_of(*_modules(policy)).requirements, folder)
    model = Model(
        signature=_signature(served(policy), example),
        saved_input_example_info=_write_example(example, folder),
    )
    return model.add_flavor(
        "python_function",
        loader_module=_write_loader(folder / _CODE),
        python_version=platform.python_version(),
        data=_DATA,
        code=_CODE,
        env=_ENVIRONMENTS,
    )


def _write_loader(folder: Path) -> str:
    """Its name tells it from other releases' loaders, which one process may import as well."""
    source = Path(_loader.__file__).read_bytes()
    name = f"vwap_loader_{zlib.crc32(source):08x}"
    folder.mkdir()
    (folder / f"{name}.py").write_bytes(source)
    return name


def _signature(model: Speeds | Plans, example: Any) -> ModelSignature:
    if isinstance(model, Plans):
        days = Schema([TensorSpec(example.dtype, (-1, model.bars))])
        dates = ParamSchema([ParamSpec(DATES, "string", [], shape=(-1,))])
        return (
            ModelSignature(days, days, dates) if model.reads_dates else ModelSignature(days, days)
        )
    inputs = [
        ColSpec("long" if name == EPISODE else "double", name, required=name in INPUTS)
        for name in example.columns
    ]
    return ModelSignature(Schema([*inputs]), Schema([ColSpec("double", n) for n in OUTPUTS]))


def _write_example(example: Any, folder: Path) -> dict[str, str]:
    if isinstance(example, pd.DataFrame):
        contents = example.to_dict("split", index=False)
        kind = {"type": "dataframe", "pandas_orient": "split"}
    else:
        contents, kind = example.tolist(), {"type": "ndarray"}
    (folder / _EXAMPLE).write_text(json.dumps(contents))
    return {"artifact_path": _EXAMPLE, **kind}


def _write_environments(pins: list[str], folder: Path) -> None:
    """What each of MLflow's environment managers reads."""
    python = platform.python_version()
    (folder / "requirements.txt").write_text("".join(f"{pin}\n" for pin in pins))
    environments = {
        "conda": {
            "name": "vwap-policy",
            "channels": ["conda-forge"],
            "dependencies": [f"python={python}", "pip", {"pip": pins}],
        },
        "virtualenv": {
            "python": python,
            "build_dependencies": ["pip"],
            "dependencies": ["-r requirements.txt"],
        },
    }
    for manager, name in _ENVIRONMENTS.items():
        (folder / name).write_text(yaml.safe_dump(environments[manager]))
