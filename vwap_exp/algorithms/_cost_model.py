"""What trading costs, as ADP reads it from its own fills when the network assumes nothing."""

import torch
from torch import Tensor, nn

from vwap_exp.market.state import Episodes, State
from vwap_exp.networks._inputs import relative_volume
from vwap_exp.networks.scales import Scales

POWERS = (0.0, 0.5, 1.0)  # of speed and of 1/volume, whose products span a fill's concession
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

    def __init__(self, scales: Scales, memory: int) -> None:
        super().__init__()
        self.scales = scales
        self.concession = LeastSquares(len(POWERS) ** 2)
        self.move = LeastSquares(2 + memory + len(scales.signal_mean))

    def fit(self, episodes: Episodes[Tensor]) -> Tensor:
        """Take in a batch, and give how far a share sold moves the price within its step."""
        scales, states, speeds = self.scales, episodes.states[:-1], episodes.speeds
        prices = episodes.states.price
        self.concession.add(self._terms(speeds, states), prices[1:] - episodes.fill_prices)

        # Earlier trades and the signals move the price too, and go with the speed.
        own = [speeds, *([] if states.memory is None else states.memory.unbind(-1))]
        signals = zip(states.signals.unbind(-1), scales.signal_std, strict=True)
        columns = [each / scales.speed for each in own] + [each / size for each, size in signals]
        self.move.add(torch.stack([*columns, torch.ones_like(speeds)]), prices.diff(dim=0))
        return -self.move.coefficients()[0] / (scales.speed * scales.mandate.dt)

    def marginal(self, speeds: Tensor, states: State[Tensor]) -> Tensor:
        """The slope in speed of speed × concession."""
        growth = 1 + speeds.new_tensor(POWERS).repeat_interleave(len(POWERS))
        slopes = growth * self.concession.coefficients()
        return torch.tensordot(slopes, self._terms(speeds, states), dims=1)

    def _terms(self, speeds: Tensor, states: State[Tensor]) -> Tensor:
        size, thinness = (
            speeds.abs() / self.scales.speed,
            1 / relative_volume(self.scales, states.signals),
        )
        by_speed = torch.stack([speeds.sign() * size**power for power in POWERS])
        by_volume = torch.stack([thinness**power for power in POWERS])
        return (by_speed[:, None] * by_volume).flatten(0, 1)
