"""The choices of `algo.optimiser`. Each takes groups of weights, and Adam's two betas."""

from collections.abc import Callable
from typing import Any

from torch.optim import Adam, Optimizer

Groups = list[dict[str, Any]]
Betas = tuple[float, float]


def _adam(groups: Groups, betas: Betas) -> Optimizer:
    return Adam(groups, betas=betas, eps=1e-12, fused=True, decoupled_weight_decay=True)


def _soap(groups: Groups, betas: Betas) -> Optimizer:
    """Adam along each layer's principal axes (Vyas et al., arXiv:2409.11321)."""
    from pytorch_optimizer import SOAP  # It takes a second to import.

    optimiser: Optimizer = SOAP(groups, betas=betas, eps=1e-12, weight_decay=0.0)
    return optimiser


OPTIMISERS: dict[str, Callable[[Groups, Betas], Optimizer]] = {"adam": _adam, "soap": _soap}
