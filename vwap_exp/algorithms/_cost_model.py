"""What trading costs, as ADP reads it from its own fills when the network assumes nothing."""

import torch
from torch import Tensor, nn

from vwap_exp.algorithms.groups import contrasts
from vwap_exp.market.state import Episodes, State
from vwap_exp.networks._inputs import relative_volume
from vwap_exp.networks.scales import Scales

# Their products span a fill's concession, and come close to those of the powers between.
SPEED_POWERS = (0.0, 0.5, 0.75, 1.0)
VOLUME_POWERS = (0.0, -0.5, -1.0, -2.0)
RIDGE = 1e-9


class LeastSquares(nn.Module):
    """A linear regression on all the rows that it has been given."""

    moments: Tensor

    def __init__(self, columns: int) -> None:
        super().__init__()
        self.register_buffer("moments", torch.zeros(columns, columns + 1, dtype=torch.float64))

    def add(self, columns: Tensor, observed: Tensor) -> None:
        """`columns` has one more axis than `observed`, at the front."""
        rows = torch.cat([columns, observed[None]]).flatten(1)
        self.moments += rows[:-1] @ rows.T

    def coefficients(self) -> Tensor:
        gram, products = self.moments[:, :-1], self.moments[:, -1]
        ridge = RIDGE * (gram.diagonal() + 1)
        return torch.linalg.solve(gram + ridge.diag(), products)


class CostModel(nn.Module):
    """Two regressions: of a fill's concession to the price, and of the price's move."""

    def __init__(self, scales: Scales, memory: int, group: int) -> None:
        super().__init__()
        self.scales, self.group = scales, group
        self.concession = LeastSquares(len(SPEED_POWERS) * len(VOLUME_POWERS))
        self.move = LeastSquares(1 + memory)

    def fit(self, episodes: Episodes[Tensor]) -> Tensor:
        """Take in a batch, and give how far a share sold moves the price within its step."""
        scales, states, speeds = self.scales, episodes.states[:-1], episodes.speeds
        prices = episodes.states.price
        by_speed, by_volume = self._factors(speeds, states)
        terms = (by_speed[:, None] * by_volume).flatten(0, 1)
        self.concession.add(terms, prices[1:] - episodes.fill_prices)

        # Earlier trades move the price too. So do time and signals, but alike in a whole group.
        own = [speeds, *([] if states.memory is None else states.memory.unbind(-1))]
        moves, *own = (
            each if self.group == 1 else contrasts(each, self.group)
            for each in (prices.diff(dim=0), *own)
        )
        self.move.add(torch.stack(own) / scales.speed, moves)
        return -self.move.coefficients()[0] / (scales.speed * scales.mandate.dt)

    def marginal(self, speeds: Tensor, states: State[Tensor]) -> Tensor:
        """The slope in speed of speed × concession."""
        by_speed, by_volume = self._factors(speeds, states)
        weights = self.concession.coefficients().view(len(by_speed), len(by_volume))
        slopes = (1 + speeds.new_tensor(SPEED_POWERS)[:, None]) * weights
        return (by_speed * torch.tensordot(slopes, by_volume, dims=1)).sum(0)

    def _factors(self, speeds: Tensor, states: State[Tensor]) -> tuple[Tensor, Tensor]:
        size, volume = (
            speeds.abs() / self.scales.speed,
            relative_volume(self.scales, states.signals),
        )
        by_speed = speeds.sign() * torch.stack([size**power for power in SPEED_POWERS])
        return by_speed, torch.stack([volume**power for power in VOLUME_POWERS])
