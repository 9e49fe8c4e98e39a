"""One run's score, epoch by epoch."""

import pandas as pd
from matplotlib.figure import Figure

from vwap_exp._style import LEARNED, tidy

# The first that a run has is drawn.
_SCORES = {
    "regret": "Regret",
    "validation_gap": "Validation gap, in % of the order",
    "gain_over_twap": "Gain over TWAP",
}


def learning_figure(curves: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    panel = figure.subplots()
    for key in [key for key in _SCORES if key in curves][:1]:
        panel.plot(curves.index, curves[key], **LEARNED)
        panel.set(xlabel="Epoch", ylabel=_SCORES[key])
        if curves[key].max() > 10 * curves[key].min() > 0:
            panel.set_yscale("log")
    return tidy(figure)
