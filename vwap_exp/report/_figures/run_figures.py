"""The pictures that one run leaves in its folder."""

from pathlib import Path

from vwap_exp.evaluation.problem import Problem, _completed
from vwap_exp.files import atomic_write
from vwap_exp.policies.base import Policy


def draw_run_figures(problem: Problem, policy: Policy, folder: Path) -> list[Path]:
    """Write the problem's pictures of the policy, and return their paths."""
    figures = _completed(problem)._figures(policy)
    paths = [folder / f"{name}.png" for name in figures]
    for path, figure in zip(paths, figures.values(), strict=True):
        with atomic_write(path) as file:
            figure.savefig(file, format="png", dpi=110)
    return paths
