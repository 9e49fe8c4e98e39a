"""Taking the market's luck and scale out of a batch. Tensors are [steps, episodes]."""

import torch
from torch import Tensor, nn

TINY = 1e-200  # keeps 0/0 at 0, and is far below any scale
FORGETTING = 0.2  # the weight of the latest batch in a running size
SURGE = 4.0  # a batch counts for no more than this many usual ones


def contrasts(values: Tensor, group: int) -> Tensor:
    """Each episode's difference from the mean of the group that shares its market path."""
    grouped = values.unflatten(1, (group, -1))
    return (grouped - grouped.mean(1, keepdim=True)).flatten(1)


class StepSizes(nn.Module):
    """The root mean square of some quantity at each step, over the last few batches.

    A batch is measured against those before it. Against itself, one with a large jump in volume
    would count for less than the others, and the policy would learn to expect too little volume.
    """

    mean_squares: Tensor

    def __init__(self, steps: int) -> None:
        super().__init__()
        self.register_buffer("mean_squares", torch.zeros(steps + 1, 1, dtype=torch.float64))

    def forward(self, values: Tensor, steps: Tensor | None = None) -> Tensor:
        """`steps` gives each row's step, unless the rows are the steps in order."""
        rows = slice(len(values)) if steps is None else steps
        now = values.detach().square().mean(1, keepdim=True)
        before = self.mean_squares[rows]
        usual = torch.where(before > 0, before.maximum(now / SURGE**2), now)
        updated = usual.lerp(now, FORGETTING)
        self.mean_squares[rows] = updated if steps is None else updated[self._last_rows(steps)]
        return (usual + TINY).sqrt()

    def _last_rows(self, steps: Tensor) -> Tensor:
        """For each row, the last one of its step, so that a step drawn twice gets one value."""
        rows = torch.arange(len(steps), device=steps.device)
        return steps.new_zeros(len(self.mean_squares)).scatter_reduce(0, steps, rows, "amax")[steps]


class RelativeError(nn.Module):
    """A critic's mean squared error, with each step's relative to the costs that it predicts.

    A policy depends on the critic's slope and not on its level, and the slope shows in the
    differences within a group. So these are fitted too, relative to their own, smaller size.
    """

    def __init__(self, steps: int, group: int) -> None:
        super().__init__()
        self.group = group
        self.level_sizes = StepSizes(steps)
        self.contrast_sizes = StepSizes(steps)

    def forward(self, errors: Tensor, costs: Tensor, steps: Tensor | None = None) -> Tensor:
        loss = _relative_square(errors, costs, self.level_sizes, steps)
        if self.group == 1:
            return loss
        errors, costs = contrasts(errors, self.group), contrasts(costs, self.group)
        return loss + _relative_square(errors, costs, self.contrast_sizes, steps)


class _ContrastError(nn.Module):
    """The error in a critic's differences within a group, relative to its own size at each step.

    The level of a value is mostly the market's luck, and no policy depends on it.
    """

    def __init__(self, steps: int, group: int, cost: float) -> None:
        super().__init__()
        self.group, self.cost = group, cost
        self.sizes = StepSizes(steps)

    def forward(self, errors: Tensor, costs: Tensor, steps: Tensor | None = None) -> Tensor:
        errors = contrasts(errors, self.group)
        sizes = self.sizes(errors, steps)
        # Where a limit makes a whole group trade alike, its errors are mere rounding.
        return (errors / (sizes + 0.01 * sizes.mean() + 1e-9 * self.cost)).square().mean()


def _relative_square(
    errors: Tensor, costs: Tensor, sizes: StepSizes, steps: Tensor | None
) -> Tensor:
    return (errors / sizes(errors.detach().abs() + costs.abs(), steps)).square().mean()
