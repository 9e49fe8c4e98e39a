"""Writing a policy in the form that `vwap_policy_loader` reads.

The actor is traced to TorchScript: a graph of tensor operations, with no class of ours in it.
`torch.export` would do as well, and takes about fifty times as long.
"""

import inspect
import json
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from vwap_exp._replay import signals
from vwap_exp.market.parameters import Array
from vwap_exp.market.state import State
from vwap_exp.market.step import fill_price, price_move
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.tracking.vwap_policy_loader import DAY, GRAPH, INPUTS, SIGNALS


def write_traced(policy: NeuralPolicy | BarPolicy, folder: Path) -> pd.DataFrame | Array:
    """Fill `folder`, and return an example of the model's input."""
    if isinstance(policy, BarPolicy):
        return _write_plans(policy, folder)
    return _write_speeds(policy, folder)


class _Speeds(nn.Module):
    def __init__(self, policy: NeuralPolicy) -> None:
        super().__init__()
        self.actor, self.exploratory = policy.actor, policy.exploratory

    def forward(self, rows: Tensor) -> Tensor:
        time, price, cash, inventory, volume = rows.unbind(-1)
        mean, std = self.actor(State(time, price, cash, inventory, volume, volume[:, None]))
        return torch.stack([mean, std if self.exploratory else torch.zeros_like(mean)], -1)


class _Step(nn.Module):
    """One bar of `plan_of`: from a state with its signals, to the next state and the plan."""

    def __init__(self, policy: BarPolicy) -> None:
        super().__init__()
        self.actor, self.market, self.trust = policy.neural.actor, policy.market, policy.trust

    def forward(self, rows: Any) -> Tensor:
        market = self.market
        time, price, cash, inventory, volume = rows[:, : len(INPUTS)].unbind(-1)
        known = rows[:, len(INPUTS) :]
        speed, _ = self.actor(State(time, price, cash, inventory, volume, known))
        price = price + price_move(market, speed, 0 * price)
        cash = cash + fill_price(market, speed, price) * speed * market.dt
        inventory = inventory - speed * market.dt
        left = (
            self.trust * inventory / market.inventory + (1 - self.trust) * known[:, signals.CURVE]
        )
        return torch.stack([time + market.dt, price, cash, inventory, (1 - left).clamp(0, 1)], -1)


def _write_speeds(policy: NeuralPolicy, folder: Path) -> pd.DataFrame:
    scales, mandate = policy.actor.scales, policy.mandate
    first = [0.0, scales.price, scales.cash, mandate.inventory, scales.signal_mean[0]]
    states = pd.DataFrame([first, first], columns=INPUTS).assign(t=[0.0, mandate.horizon / 2])
    _trace(_Speeds(policy), states.to_numpy(float), folder)
    return states


def _write_plans(policy: BarPolicy, folder: Path) -> Array:
    market, curve = policy.market, policy.curve
    first = [0.0, market.price, market.cash, market.inventory]
    row = [*first, market.volume, *policy.neural.actor.scales.signal_mean]
    _trace(_Step(policy), np.array([row, row]), folder)
    (folder / DAY).write_text(json.dumps({"curve": asdict(curve), "first_state": first}))
    # The signals are NumPy, which cannot be traced. Their source needs nothing of ours but a type.
    source = inspect.getsource(signals).replace(
        "from vwap_exp.market.parameters import Array", "Array = np.ndarray"
    )
    (folder / SIGNALS).write_text(source, encoding="utf-8")
    return np.outer([curve.level, curve.level], curve.shares)


def _trace(module: nn.Module, rows: Array, folder: Path) -> None:
    with warnings.catch_warnings(record=True, action="always") as caught:
        graph = torch.jit.trace(module, torch.tensor(rows), check_trace=False)
        torch.jit.save(graph, str(folder / GRAPH))
    for warning in caught:
        # A branch on the inputs' values would be frozen as these rows took it.
        if warning.category is torch.jit.TracerWarning:
            raise RuntimeError(f"{warning.filename}, line {warning.lineno}: {warning.message}")
