"""Reads the folder that `write_traced` fills, or the TorchScript that it once wrote there.

An MLflow model needs none of this: whenever it was logged, it carries the loader that it needs.
"""

import json
import runpy
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import torch

from vwap_exp.policies._served import INPUTS, OUTPUTS, checked
from vwap_exp.tracking import _loader

GRAPH, DAY, SIGNALS = "policy.torchscript", "day.json", "signals.py"


class Graph:
    """From rows of `INPUTS` to rows of `OUTPUTS`, or whatever else a traced folder holds."""

    def __init__(self, folder: Path) -> None:
        self._traced = (folder / GRAPH).exists()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self._module = (
                torch.jit.load(str(folder / GRAPH), map_location="cpu")
                if self._traced
                else _loader._load_pyfunc(str(folder))
            )

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        if not self._traced:
            return self._module.predict(pd.DataFrame(rows, columns=INPUTS)).to_numpy()
        with torch.no_grad(), torch.jit.optimized_execution(False):
            return self._module(torch.tensor(np.ascontiguousarray(rows))).numpy()


class Speeds:
    """A policy of the simulator: from states to the speed's mean and spread."""

    def __init__(self, folder: Path) -> None:
        self._graph = Graph(folder)

    def predict(self, states: pd.DataFrame, params: None = None) -> pd.DataFrame:
        speeds = self._graph(states[INPUTS].to_numpy(float))
        return pd.DataFrame(speeds, index=states.index, columns=OUTPUTS)


class Plans:
    """A policy of recorded bars: from volume to the share of the order done, both [days, bars]."""

    def __init__(self, folder: Path) -> None:
        self._step = Graph(folder)
        if self._step._traced:
            self._day = json.loads((folder / DAY).read_bytes())
            self._signals = runpy.run_path(str(folder / SIGNALS))

    def predict(self, volume: np.ndarray, params: None = None) -> np.ndarray:
        if not self._step._traced:
            return self._step._module.predict(volume)
        plan = np.ones(checked(volume).shape)
        if len(volume) == 0:
            return plan
        curve = self._signals["VolumeCurve"](**self._day["curve"])
        speed, signals = self._signals["outlook"](curve, volume, first=0)
        state = np.tile(self._day["first_state"], (len(volume), 1))
        for bar in range(volume.shape[1] - 1):
            after = self._step(np.column_stack([state, speed[bar], signals[bar]]))
            state, plan[:, bar] = after[:, :-1], after[:, -1]
        return plan
