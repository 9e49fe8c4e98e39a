"""What every learner shares: its actor, its optimiser and the shape of an update."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np
import pytorch_lightning as pl
import torch
from pytorch_lightning.core.optimizer import LightningOptimizer
from torch import Tensor, nn

from vwap_exp.algorithms._optimisers import OPTIMISERS
from vwap_exp.algorithms.groups import RelativeError, StepSizes, _ContrastError
from vwap_exp.algorithms.schedules import SCHEDULES
from vwap_exp.checks import check_choice, check_count, check_number, check_switch
from vwap_exp.errors import InputError, diverged
from vwap_exp.market.state import Episodes
from vwap_exp.market.trials import Sampling, Trial
from vwap_exp.networks.base import Network
from vwap_exp.networks.scales import Scales
from vwap_exp.policies.neural import NeuralPolicy


class Learner(pl.LightningModule, ABC):
    """Plays its policy on each trial, and hands the episodes to `update`.

    The arguments are described in conf/algo/shared/learner.yaml.
    """

    exploratory = True
    _squashes = False  # whether its update allows for a bound on the speed

    def __init__(
        self,
        *,
        updates_per_epoch: int,
        paths: int,
        starts: int,
        noise_pairs: int,
        mirror_prices: bool,
        start_spread: float,
        actor_lr: float,
        std_lr: float,
        critic_lr: float,
        adam_beta1: float,
        adam_beta2: float,
        schedule: str,
        normalise: bool,
        optimiser: str = "adam",
        weight_decay: float = 0.0,
        actor_warm_up: float = 0.0,
        final_std: float | None = None,
        fit_levels: bool = True,
    ) -> None:
        super().__init__()
        check_count("algo.updates_per_epoch", updates_per_epoch)
        self.rates = {"actor_lr": actor_lr, "std_lr": std_lr, "critic_lr": critic_lr}
        for name, rate in self.rates.items():
            check_number(f"algo.{name}", rate, least=0)
        check_number("algo.adam_beta1", adam_beta1, least=0, most=0.999999)
        check_number("algo.adam_beta2", adam_beta2, least=0, most=0.999999)
        check_choice("algo.schedule", schedule, SCHEDULES)
        check_switch("algo.normalise", normalise)
        check_choice("algo.optimiser", optimiser, OPTIMISERS)
        check_number("algo.weight_decay", weight_decay, least=0)
        check_number("algo.actor_warm_up", actor_warm_up, least=0, most=1)
        if final_std is not None:
            check_number("algo.final_std", final_std, above=0)
        check_switch("algo.fit_levels", fit_levels)
        self.automatic_optimization = False
        self.updates_per_epoch = updates_per_epoch
        self.sampling = Sampling(paths, starts, noise_pairs, mirror_prices, start_spread)
        self.betas = (float(adam_beta1), float(adam_beta2))
        self.schedule = SCHEDULES[schedule]
        self.normalise = normalise
        self._optimiser = OPTIMISERS[optimiser]
        self._weight_decay = weight_decay
        self._actor_warm_up = actor_warm_up
        self._final_std = final_std
        self._fit_levels = fit_levels
        if not fit_levels and (self.sampling.group == 1 or not normalise):
            raise InputError(
                "algo.fit_levels=false fits the relative differences between a path's replays: it"
                " needs algo.normalise=true, and algo.noise_pairs above 0 or algo.starts above 1"
            )
        self.diagnostics: dict[str, float] = {}  # from the latest update

    def build(self, network: Network, scales: Scales) -> None:
        """Create the networks."""
        self.scales = scales
        self.actor = network.actor(scales)
        if self.actor._bound is not None and not self._squashes:
            raise InputError("network.speed_bound needs algo=sac: change that, or drop the key")
        self.critic = self.build_critic(network)
        self.policy = NeuralPolicy(network, self.actor, self.exploratory)
        self.step_sizes = StepSizes(scales.mandate.steps)  # of whatever drives the actor
        steps, group = scales.mandate.steps, self.sampling.group
        self.relative_error: nn.Module = (
            RelativeError(steps, group)
            if self._fit_levels
            else _ContrastError(steps, group, scales.cost)
        )

    def build_critic(self, network: Network) -> nn.Module:
        return network.critic(self.scales)

    @abstractmethod
    def update(self, episodes: Episodes[Tensor], rng: np.random.Generator) -> dict[str, Tensor]:
        """Learn from one batch by calling `descend`, and return the scalars to log."""

    def critic_error(
        self, values: Tensor, targets: Tensor, wealth: Tensor, steps: Tensor | None = None
    ) -> Tensor:
        """The squared distance from a critic's `values` to fixed `targets`, [steps, episodes]."""
        if self.normalise:
            return self.relative_error(targets - values, targets - wealth, steps)
        return ((targets - values) / self.scales.cost).square().mean()

    def descend(self, loss: Tensor, only: Iterable[Tensor] | None = None) -> None:
        """Take one step down `loss`, in all the weights that it depends on or `only` in these."""
        optimiser = self.optimizers()
        assert isinstance(optimiser, LightningOptimizer)
        for group in optimiser.param_groups:  # `zero_grad` alone is 3% of an update.
            for weight in group["params"]:
                weight.grad = None
        weights = None if only is None else [each for each in only if each.requires_grad]
        self.manual_backward(loss, inputs=weights)
        optimiser.step()

    def training_step(self, trial: Trial, index: int) -> None:
        self._follow_schedules(self.current_epoch + index / self.updates_per_epoch)
        self.diagnostics = {
            k: v.item() for k, v in self.update(self._play(trial), trial.rng).items()
        }
        for name, value in self.diagnostics.items():
            if not math.isfinite(value):
                raise diverged(f"{name} is not finite in epoch {self.current_epoch + 1}")

    def configure_optimizers(self) -> torch.optim.Optimizer:
        level = self.actor.log_std_level
        weights = {
            "actor_lr": [weight for weight in self.actor.parameters() if weight is not level],
            "std_lr": [level],
            "critic_lr": list(self.critic.parameters()),
        }
        groups = [{"params": weights[name], "lr": rate} for name, rate in self.rates.items()]
        groups[0]["weight_decay"] = self._weight_decay
        return self._optimiser(groups, self.betas)

    @property
    def _player(self) -> NeuralPolicy:
        """Its policy in training. With a scheduled spread, even a deterministic learner probes."""
        if self._final_std is None:
            return self.policy
        return NeuralPolicy(self.policy.network, self.actor, exploratory=True)

    def _play(self, trial: Trial) -> Episodes[Tensor]:
        device = self.device
        return trial.play(self._player).map(lambda array: torch.as_tensor(array, device=device))

    def _follow_schedules(self, epochs_done: float) -> None:
        budget = self.trainer.max_epochs or 1
        factor, done = self.schedule(epochs_done, budget), epochs_done / budget
        groups = self.trainer.optimizers[0].param_groups
        for group, rate in zip(groups, self.rates.values(), strict=True):
            group["lr"] = rate * factor
        if done < self._actor_warm_up:
            groups[0]["lr"] *= done / self._actor_warm_up
        if self._final_std is not None:
            first = self.policy.network.initial_std
            level = math.log(first) + done * math.log(self._final_std / first)
            self.actor.log_std_level.requires_grad_(False).fill_(level)
        self.actor._mature(done)
