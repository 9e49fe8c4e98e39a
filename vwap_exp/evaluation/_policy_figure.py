"""A learned policy beside the optimum, on the simulator."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from vwap_exp._style import LEARNED, OPTIMUM, TWAP, tidy
from vwap_exp.market.rollout import play
from vwap_exp.market.streams import Stream, random_stream
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Twap

if TYPE_CHECKING:
    from vwap_exp.evaluation.simulated import SimulatedProblem

PATHS = 100


def policy_figure(problem: "SimulatedProblem", policy: Policy) -> Figure:
    market = problem.market
    paths = problem.source.draw(random_stream(problem.seed, Stream.FIGURES), PATHS)
    figure = Figure(figsize=(12, 3.6))
    # Every run draws this. Laying it out to fit, and making ticks, would be most of its cost.
    margins = {"left": 0.07, "right": 0.99, "bottom": 0.14, "top": 0.91, "wspace": 0.27}
    one, speed, inventory = figure.subplots(1, 3, gridspec_kw=margins)
    for name, each, style in [
        ("learned", policy, LEARNED),
        ("optimum", problem.optimum, OPTIMUM),
        ("TWAP", Twap(market.mandate), TWAP),
    ]:
        if each is None:
            continue
        episodes = play(market, paths, each)
        one.plot(market.times[:-1], episodes.speeds[:, 0], **style)
        speed.plot(market.times[:-1], episodes.speeds.mean(1), **style)
        inventory.plot(market.times, episodes.states.inventory.mean(1), label=name, **style)
    one.set(title="On one path", xlabel="Time", ylabel="Selling speed")
    speed.set(title=f"Mean of {PATHS} paths", xlabel="Time", ylabel="Selling speed")
    inventory.set(title=f"Mean of {PATHS} paths", xlabel="Time", ylabel="Inventory")
    inventory.legend(frameon=False, loc="upper right")
    for panel in figure.axes:
        panel.locator_params(nbins=4)
        panel.set_title(panel.get_title(), y=1.0)  # A fixed place spares measuring the ticks.
    return tidy(figure)
