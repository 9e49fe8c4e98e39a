"""One order's price, volume, fills and progress: as numbers for the page, and as a figure."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vwap_exp._execution.outcome import Outcome
from vwap_exp._style import tidy
from vwap_exp.market.parameters import Array
from vwap_exp.report._orders.words import COLOURS, TRADERS, title
from vwap_exp.report.text import for_figure

_LEVELS = {"VWAP": "--", "Arrival": ":", "Limit": "-."}


class Picture(NamedTuple):
    """Arrays are [bars]."""

    clock: list[str]
    price: Array
    volume: Array
    filled: Array
    paid: Array
    levels: dict[str, float]
    progress: dict[str, Array]  # in % of the order, by trader; the market's is under ""


def picture(outcome: Outcome, order: int) -> Picture:
    book, bars = outcome._book, np.flatnonzero(outcome._shown[order])
    row, own = book.windows.row[order], next(iter(outcome._trades.values()))
    volume = book.tape.volume[row, bars]
    counted = volume * book.inside[order, bars]
    progress = {"": 100 * counted.cumsum() / (counted.sum() or 1)} | {
        name: 100 * children.filled[order, bars].cumsum() / book.orders["quantity"].iat[order]
        for name, children in outcome._trades.items()
    }
    prices = (outcome._own["vwap"], outcome._own["arrival"], book.orders["limit"])
    levels = {name: each.iat[order] for name, each in zip(_LEVELS, prices, strict=True)}
    return Picture(
        [time[11:].removesuffix(":00") for time in book.tape.times[row, bars].astype(str)],
        book.tape.price[row, bars],
        volume,
        own.filled[order, bars],
        own.price[order, bars],
        {name: float(level) for name, level in levels.items() if not np.isnan(level)},
        progress,
    )


def order_figure(outcome: Outcome, order: int) -> Figure:
    clock, price, volume, filled, paid, levels, progress = picture(outcome, order)
    figure = Figure(figsize=(9, 7), layout="constrained")
    prices, volumes, shares = figure.subplots(3, sharex=True, height_ratios=(3, 2, 3))
    bars, own = np.arange(len(clock)), outcome.summary.index[0]
    name, symbol, side, quantity = outcome.orders.iloc[order, :4]
    figure.suptitle(f"{for_figure(name)}: {side} {quantity:,.12g} {for_figure(symbol)}")

    prices.plot(bars, price, color="black", linewidth=1, label="Bar's price")
    for label, level in levels.items():
        prices.axhline(level, color="#555555", linestyle=_LEVELS[label], linewidth=1, label=label)
    areas = 8 + 70 * filled[filled > 0] / (filled.max() or 1)
    prices.scatter(bars[filled > 0], paid[filled > 0], areas, COLOURS[own], label="Fills", zorder=3)
    prices.ticklabel_format(axis="y", useOffset=False)
    volumes.bar(bars, volume, color="#cccccc", label="Market")
    volumes.bar(bars, filled, color=COLOURS[own], label="Fills")
    for trader, done in progress.items():
        look: dict[str, Any] = {"linewidth": 2.2 if trader == own else 1.2, "marker": "."}
        shares.plot(
            done, color=COLOURS.get(trader, "black"), label=TRADERS.get(trader, "Market"), **look
        )
    shares.xaxis.set_major_locator(MaxNLocator(10, integer=True))
    shares.xaxis.set_major_formatter(lambda bar, _: clock[int(bar)] if bar in bars else "")
    for panel, label in ((prices, "Price"), (volumes, "Volume"), (shares, "Done, %")):
        panel.set_ylabel(label)
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return tidy(figure)


def overview_figure(outcome: Outcome) -> Figure:
    """How the slippage and the gap are spread over the orders, for each way of trading them."""
    figure = Figure(figsize=(9, 4), layout="constrained")
    figure.suptitle(title(outcome))
    labels = {"slippage_bp": "Slippage, bp", "gap": "Schedule gap, %"}
    for panel, column in zip(figure.subplots(1, 2), labels, strict=True):
        for place, (trader, scores) in enumerate(outcome._scores.items()):
            panel.boxplot(
                scores[column].dropna(),
                positions=[place],
                widths=0.6,
                manage_ticks=False,
                patch_artist=True,
                boxprops={"facecolor": COLOURS[trader]},
                medianprops={"color": "white"},
                flierprops={"markersize": 3},
            )
        panel.set_ylabel(labels[column])
        panel.set_xticks(np.arange(len(outcome._scores)), map(TRADERS.get, outcome._scores))
    return tidy(figure)
