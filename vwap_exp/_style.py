"""The colours and the look that all figures share. The palettes are safe for colour blindness."""

import io
from collections.abc import Iterable
from functools import partial
from itertools import cycle
from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito's colours. The order is that of legends and tables.
ALGORITHMS = {
    "adp": ("ADP", "#e69f00"),
    "exploratory_adp": ("Exploratory ADP", "#d55e00"),
    "ml_ac": ("ML-AC", "#0072b2"),
    "mo_ac": ("MO-AC", "#009e73"),
    "sac": ("SAC", "#cc79a7"),
}
# Beside the paper's five. The last two are the rivals of benchmarks/markets.py.
_MORE_ALGORITHMS = {
    "q_learning": ("q-learning", "#56b4e9"),
    "pathwise": ("Pathwise", "#332288"),
    "sb3_ppo": ("SB3 PPO", "#999933"),
    "sb3_sac": ("SB3 SAC", "#882255"),
}
KNOWN_ALGORITHMS = ALGORITHMS | _MORE_ALGORITHMS
# Paul Tol's muted colours, for whatever is none of those: seeds, and users' own algorithms.
OTHERS = ("#882255", "#999933", "#332288", "#88ccee", "#44aa99", "#ddcc77", "#117733", "#cc6677")

LEARNED: dict[str, Any] = {"color": "#0072b2", "linewidth": 2.2}
OPTIMUM: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.1}
TWAP: dict[str, Any] = {"color": "#555555", "linestyle": ":", "linewidth": 1.6}


def algorithm_name(key: str) -> str:
    return KNOWN_ALGORITHMS[key][0] if key in KNOWN_ALGORITHMS else key


def algorithm_colours(keys: Iterable[str]) -> dict[str, str]:
    """A colour for each algorithm that we know, and for any other among `keys`."""
    colours = {key: colour for key, (_, colour) in KNOWN_ALGORITHMS.items()}
    spare = [colour for colour in OTHERS if colour not in colours.values()]
    return colours | dict(zip(sorted(set(keys) - set(colours)), cycle(spare)))


def showable(figure: Figure) -> Figure:
    """Let a notebook show the figure, which pyplot has never heard of."""
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=100)
    return file.getvalue()


def tidy(figure: Figure) -> Figure:
    """Give every panel a light grid and an open frame."""
    for panel in figure.axes:
        panel.spines[["top", "right"]].set_visible(False)
        if not panel.images:
            panel.grid(color="#e6e6e6", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure
