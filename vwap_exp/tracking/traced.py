"""Writing a policy with all the code that it runs on, for a process without this project."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vwap_exp.market.parameters import Array
from vwap_exp.policies import _served
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.policies.storage import save_policy
from vwap_exp.tracking import _loader
from vwap_exp.tracking._source import source_of


def write_traced(policy: NeuralPolicy | BarPolicy, folder: Path) -> pd.DataFrame | Array:
    """Fill `folder`, and return an example of the model's input."""
    modules, model = _modules(policy), _served.served(policy)
    save_policy(policy, folder / _loader.POLICY, settings={})
    (folder / _loader.SOURCE).write_bytes(source_of(*modules).archive)
    (folder / _loader.IMPORTS).write_text(json.dumps(modules))
    example: Any = model.example()
    if len(modules) > 1:  # A user's code may need what its import statements do not show.
        answer = _loader._load_pyfunc(str(folder)).predict(example)
        if not np.allclose(answer, model.predict(example)):
            raise RuntimeError(f"the source of {modules[-1]} no longer gives this policy")
    return example


def _modules(policy: NeuralPolicy | BarPolicy) -> list[str]:
    """Those to import before the policy is read: ours, and that of a user's own network."""
    neural = policy.neural if isinstance(policy, BarPolicy) else policy
    module = type(neural.network).__module__
    if module == "__main__":
        raise RuntimeError("its network is defined in a script or a notebook: move it to a module")
    return [_served.__name__, *([] if module.startswith("vwap_exp.") else [module])]
