"""SAC's replay buffer."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from vwap_exp.market.state import Episodes, State
from vwap_exp.networks.scales import Scales


class Transitions(NamedTuple):
    """Each row is one step of time; its columns are [group, paths], flattened."""

    steps: Tensor  # of each row
    states: State[Tensor]
    speeds: Tensor
    rewards: Tensor
    next_states: State[Tensor]
    last: Tensor  # true where the episode ends, and the reward includes the terminal one


class ReplayBuffer(nn.Module):
    """The latest episodes, in their groups. As a module, it is saved and moved with the learner."""

    table: Tensor  # [steps + 1, paths, group, fields]
    added: Tensor

    def __init__(self, scales: Scales, transitions: int, group: int, memory: int = 0) -> None:
        super().__init__()
        self.steps, self.dt = scales.mandate.steps, scales.mandate.dt
        self.capacity = max(1, transitions // (self.steps * group))
        self.group = group
        self._sizes = [len(scales.signal_mean), memory]
        shape = (self.steps + 1, self.capacity, group, 6 + sum(self._sizes))
        self.register_buffer("table", torch.zeros(shape, dtype=torch.float64))
        self.register_buffer("added", torch.tensor(0))

    def add(self, episodes: Episodes[Tensor]) -> None:
        states = episodes.states
        # The reward that leads to a state, and the speed that earned it, are stored beside it.
        speeds, rewards = (
            nn.functional.pad(column, (0, 0, 1, 0))
            for column in (episodes.speeds, episodes.rewards)
        )
        rewards[-1] += episodes.terminal
        columns = [speeds, rewards, states.price, states.cash, states.inventory, states.volume]
        memory = [] if states.memory is None else [states.memory]
        rows = torch.cat([torch.stack(columns, -1), states.signals, *memory], -1)
        rows = rows.unflatten(1, (self.group, -1)).transpose(1, 2)[:, : self.capacity]
        slots = (self.added + torch.arange(rows.shape[1], device=rows.device)) % self.capacity
        self.table[:, slots] = rows
        self.added += rows.shape[1]

    def sample(self, rng: np.random.Generator, steps: int, paths: int) -> Transitions:
        """Draw `steps` times of day and, for each of them, the groups of `paths` paths."""
        device = self.table.device
        stored = min(int(self.added), self.capacity)
        step = torch.as_tensor(rng.integers(self.steps, size=(steps, 1)), device=device)
        path = torch.as_tensor(rng.integers(stored, size=(steps, paths)), device=device)
        _, _, states = self._read(step, path)
        speeds, rewards, next_states = self._read(step + 1, path)
        return Transitions(step[:, 0], states, speeds, rewards, next_states, step == self.steps - 1)

    def _read(self, step: Tensor, path: Tensor) -> tuple[Tensor, Tensor, State[Tensor]]:
        fields = self.table[step, path].permute(3, 0, 2, 1).flatten(2)
        speeds, rewards, price, cash, inventory, volume = fields[:6]
        signals, memory = fields[6:].movedim(0, -1).split(self._sizes, -1)
        states = State(step.double() * self.dt, price, cash, inventory, volume, signals)
        return speeds, rewards, states.with_memory(memory if memory.numel() else None)
