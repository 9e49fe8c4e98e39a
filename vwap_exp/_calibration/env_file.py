"""A calibrated market as a YAML file of `env` keys, each with where its value came from."""

import textwrap

import yaml

from vwap_exp._calibration.impacts import Estimate, ImpactFit
from vwap_exp._calibration.market import TERMINAL_RATIO, TRACKING_RATIO
from vwap_exp.market.parameters import Market


def sources(impacts: ImpactFit | None) -> dict[str, str]:
    """Each key but the profile, and whether it was fitted, assumed or chosen."""
    assumed = "assumed, not fitted: volatility / a day's volume. Give fills=FILE to fit it"
    return {
        "horizon": "chosen: one trading day",
        "steps": "the bars in a day",
        "price": "fitted: the mean opening price, without its sign",
        "volatility": "fitted: price per √day",
        "volume": "fitted: the market's speed at the start, before the profile",
        "jump_rate": "fitted: jumps a day",
        "jump_mean": "fitted: a jump's mean size, a speed",
        "decay": "fitted: per day",
        "permanent_impact": _fitted(impacts.permanent) if impacts else assumed,
        "temporary_impact": _fitted(impacts.temporary) if impacts else assumed,
        "participation": "chosen: the target share of the market's speed",
        "inventory": "chosen: that share of a mean day's volume",
        "cash": "chosen",
        "tracking_penalty": f"chosen: {TRACKING_RATIO} × the temporary impact, or the assumed one",
        "terminal_penalty": f"chosen: {TERMINAL_RATIO} × the cost of speed, so little is left",
    }


def env_text(market: Market, impacts: ImpactFit | None, origin: str) -> str:
    """`origin` says which days were fitted, and becomes a comment."""
    comments = [*origin.splitlines(), "Time is in trading days. A speed is volume a day."]
    lines = ["# Written by vwap-calibrate.", *(f"# {_printable(comment)}" for comment in comments)]
    for key, source in sources(impacts).items():
        lines.append(f"{f'{key}: {_number(getattr(market, key))}':<34}# {source}")
    if market.profile is None:
        lines.append("profile: null")
    else:
        numbers = ", ".join(map(_number, market.profile))
        lines.append("# fitted: each bar's mean volume over the mean of all")
        lines += textwrap.wrap(
            f"profile: [{numbers}]", 100, subsequent_indent="  ", break_on_hyphens=False
        )
    return "\n".join(lines) + "\n"


def _fitted(estimate: Estimate) -> str:
    text = f"fitted to fills: {estimate.value:.3g} ± {estimate.error:.2g} (standard error)"
    if estimate.value < 0:
        return f"{text}, raised to 0. Check the fills' side"
    return f"{text}, which may be 0" if estimate.value < 2 * estimate.error else text


def _number(value: float) -> str:
    """Six figures, in a form that every YAML reader takes for a number: 1e-05 is not one."""
    rounded = value if isinstance(value, int) else float(f"{value:.6g}")
    return yaml.safe_dump(rounded).splitlines()[0]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
