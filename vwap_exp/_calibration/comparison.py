"""Simulated beside recorded volume. Arrays are [days, bars]."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vwap_exp.market.parameters import Array

_COLOURS = {"recorded": "#333333", "simulated": "#0072b2"}
_LINES = {"recorded": "-", "simulated": "--"}
_DAYS_SHOWN = 5


def volume_table(recorded: Array, simulated: Array) -> pd.DataFrame:
    """The first three rows are fitted. The last two are not, and show what the model misses."""
    columns = {"recorded": _statistics(recorded), "simulated": _statistics(simulated)}
    return pd.DataFrame(columns).rename_axis("volume")


def volume_figure(recorded: Array, simulated: Array, times: np.ndarray) -> Figure:
    """`times` holds one day's stamps."""
    figure = Figure(figsize=(11, 7), layout="constrained")
    # Recorded and simulated days, above the profile, the distribution and the memory.
    axes = figure.subplot_mosaic("rrrsss;ppddmm")
    axes["r"].set_ylabel("Volume in a bar")
    axes["s"].sharey(axes["r"])
    for name, volume in (("recorded", recorded), ("simulated", simulated)):
        _draw_days(axes[name[0]], name, volume[-_DAYS_SHOWN:])
        bars, shares = np.arange(len(times)), np.arange(1, 100)
        lags = bars[1 : len(bars) // 2 + 1]
        low, high = np.quantile(volume, [0.1, 0.9], axis=0)
        axes["p"].fill_between(bars, low, high, color=_COLOURS[name], alpha=0.15, lw=0)
        for key, x, y in (
            ("p", bars, volume.mean(axis=0)),
            ("d", shares, np.percentile(volume, shares)),
            ("m", lags, np.array([_memory(volume, lag) for lag in lags])),
        ):
            axes[key].plot(x, y, _LINES[name], color=_COLOURS[name], label=name)

    ticks = np.unique(np.linspace(0, len(times) - 1, 4).astype(int))
    axes["p"].set_xticks(ticks, pd.DatetimeIndex(times[ticks]).strftime("%H:%M"))
    axes["p"].set(title="Mean, and 10% to 90% of days", xlabel="Time", ylabel="Volume in a bar")
    axes["d"].set(title="Distribution", xlabel="Percentile of bars", ylabel="Volume in a bar")
    axes["m"].set(title="Memory of a surprise", xlabel="Bars apart", ylabel="Correlation")
    axes["d"].legend(frameon=False)
    for panel in axes.values():
        panel.spines[["top", "right"]].set_visible(False)
    figure.suptitle("Recorded volume, with its drift over months taken out, and simulated volume")
    return figure


def _draw_days(axes: Axes, name: str, volume: Array) -> None:
    days = np.arange(volume.size + 1) / volume.shape[1]
    axes.stairs(volume.ravel(), days, color=_COLOURS[name], fill=True)
    axes.set(title=f"{len(volume)} {name} days", xlabel="Days", xlim=(0, len(volume)))


def _statistics(volume: Array) -> dict[str, float]:
    totals = volume.sum(axis=1)
    shares = volume[totals > 0].cumsum(axis=1) / totals[totals > 0, None]
    return {
        "mean of a day": totals.mean(),
        "sd of a bar over its mean": _surprises(volume).std(),
        "correlation with the next bar": _memory(volume, 1),
        "sd of a day over its mean": totals.std() / totals.mean(),
        "gap to the mean curve, %": 100 * np.sqrt(shares.var(axis=0).mean()),
    }


def _surprises(volume: Array) -> Array:
    means = volume.mean(axis=0)
    return np.divide(volume - means, means, out=np.zeros_like(volume), where=means > 0)


def _memory(volume: Array, lag: int) -> float:
    surprises = _surprises(volume)
    return float((surprises[:, lag:] * surprises[:, :-lag]).mean() / surprises.var())
