"""Exploratory ADP: ADP on the problem with an entropy bonus, whose best policy is Gaussian."""

from typing import Any

from torch import Tensor

from vwap_exp.algorithms.adp import Adp
from vwap_exp.algorithms.returns import log_density
from vwap_exp.checks import check_number
from vwap_exp.market.state import Episodes


class ExploratoryAdp(Adp):
    exploratory = True

    def __init__(self, *, temperature: float, **shared: Any) -> None:
        super().__init__(**shared)
        check_number("algo.temperature", temperature, above=0)
        self.temperature = temperature

    def explore(
        self, episodes: Episodes[Tensor], mean: Tensor, std: Tensor, curvature: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Rewards gain −γ log π, and the spread s maximises the HJB's −curvature·s² + γ log s."""
        unit = self.scales.speed
        log_densities = log_density(episodes.wanted, mean.detach(), std.detach(), unit)
        rewards = episodes.rewards - self.temperature * self.scales.mandate.dt * log_densities

        # A poor critic can give a negative curvature, under which no spread would be best.
        variance, entropy_weight = (std / unit) ** 2, self.temperature / (curvature.abs() * unit**2)
        loss = variance - entropy_weight * (std / unit).log()
        if self.normalise:
            loss = loss / (variance.detach() + entropy_weight)
        return rewards, loss.mean()
