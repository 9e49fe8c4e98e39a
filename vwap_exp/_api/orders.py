"""`backtest`, `tca` and `LiveExecutor`: parent orders, simulated, recorded or in progress."""

import os
import re
import warnings
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from vwap_exp._api.calls import PathText, call
from vwap_exp._api.saved_policy import SavedPolicy, find_policy
from vwap_exp._config.overrides import Settings, as_overrides
from vwap_exp.checks import check_switch
from vwap_exp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from vwap_exp._api.order_results import OrderResults
    from vwap_exp._execution.files.rows import Source
    from vwap_exp._execution.live import Amounts, Live
    from vwap_exp._replay.planning import Planner
    from vwap_exp.data._symbols import Sources
    from vwap_exp.policies.base import Policy

AnyPolicy: TypeAlias = "Policy | PathText"

FILES = ("orders.csv", "children.csv", "details.csv", "index.html", "problems.txt")
_ARGUMENTS = ("policy", "orders", "fills", "out", "env.path")


def backtest(
    policy: AnyPolicy, bars: "Sources", orders: "Source", settings: Settings = None
) -> "OrderResults":
    """Work each order through recorded bars, exactly as `vwap-backtest` does.

    A bad order is left out, with a warning. If none is good, that is an `InputError`.

    Args:
        policy: Any `Policy` for bars, "pretrained", a run's folder, a policy file or a run id.
        bars: A file, a folder, a glob, a DataFrame, or `{symbol: DataFrame}`.
        orders: A file or a DataFrame.
        settings: The command's `env.` keys, such as `{"env.half_spread_bp": 1.5}`.
    """
    if policy is None or orders is None:
        raise InputError('a backtest needs orders and a policy, such as "pretrained"')
    return _warned(study_orders(order_settings(settings), policy, bars, orders, None))


def tca(
    fills: "Source",
    bars: "Sources",
    orders: "Source | None" = None,
    settings: Settings = None,
    *,
    policy: "AnyPolicy | None" = "pretrained",
) -> "OrderResults":
    """Measure what your own fills cost, exactly as `vwap-tca` does.

    `policy` replays the same orders, unless it is None. The rest is as for `backtest`.
    """
    if fills is None:
        raise InputError("a cost analysis needs fills: give a file or a DataFrame")
    return _warned(study_orders(order_settings(settings), policy, bars, orders, fills))


class LiveExecutor:
    """Works a day's orders bar by bar. Make it again from the bars and fills so far at any time.

    `fills` are all of the orders' fills so far. With None, earlier children are taken to have
    filled as in a backtest. `now` is the time up to which the bars are complete, by default their
    end. The rest is as for `backtest`.
    """

    def __init__(
        self,
        policy: AnyPolicy,
        bars: "Sources",
        orders: "Source",
        fills: "Source | None" = None,
        settings: Settings = None,
        *,
        now: str | datetime | None = None,
    ) -> None:
        if policy is None or orders is None:
            raise InputError('an executor needs orders and a policy, such as "pretrained"')
        self._live = go_live(order_settings(settings), policy, bars, orders, fills, now)
        self.problems: list[str] = self._live.problems
        self.warnings: list[str] = self._live.warnings
        self.notes: list[str] = self._live.notes
        _warned(self)

    def next_orders(self) -> "pd.DataFrame":
        """`id,symbol,time,order` for each order whose window holds its symbol's next bar.

        Asking again gives the same, less whatever has been recorded as filled in that bar.
        """
        return self._live.next_orders()

    def record(self, volume: "Amounts | None" = None, filled: "Amounts | None" = None) -> None:
        """Add what has `filled`, by id. Then end the bar of each symbol in `volume`.

        Give a volume of 0 for a bar with no trade. A refusal changes nothing.
        """
        self._live.record(volume, filled)

    @property
    def progress(self) -> "pd.DataFrame":
        """`id,symbol,side,quantity,filled,unfilled` for each of the day's orders."""
        return self._live.progress()

    def __repr__(self) -> str:
        return repr(self.progress)


def order_settings(settings: Settings) -> dict[str, Any]:
    """Those of conf/backtest.yaml, but for what Python gives as arguments."""
    overrides = as_overrides(settings)
    for text in overrides:
        if (key := text.lstrip("+").partition("=")[0]) in _ARGUMENTS:
            raise InputError(f"{key} is no setting here: give it as an argument")
    unused = [f"{key}=null" for key in _ARGUMENTS if key != "fills"]
    with call("backtest", [*unused, *overrides], None, lambda it: it.without("env=bars")) as given:
        return given[0]


def study_orders(
    settings: dict[str, Any],
    policy: "AnyPolicy | None",
    bars: "Sources",
    orders: "Source | None",
    fills: "Source | None",
) -> "OrderResults":
    from vwap_exp._api.order_results import OrderResults
    from vwap_exp._execution.desk import Desk
    from vwap_exp._execution.studies import study

    found, planner = (None, None) if policy is None else _planned_by(policy, settings)
    desk = Desk(planner, bars, orders, fills, settings["env"])
    return study(desk, OrderResults, getattr(found, "_overlap", None))


def go_live(
    settings: dict[str, Any],
    policy: AnyPolicy,
    bars: "Sources",
    orders: "Source",
    fills: "Source | None",
    now: object,
) -> "Live":
    from vwap_exp._execution.desk import Desk
    from vwap_exp._execution.live import Live

    moment, (_, planner) = _moment(now), _planned_by(policy, settings)
    return Live(Desk(planner, bars, orders, fills, settings["env"], live=True, now=moment))


def check_folder(out: PathText, overwrite: bool, *inputs: object) -> Path:
    """Refuse a folder in which writing would replace a file unasked, or an input at all."""
    check_switch("overwrite", overwrite)
    folder = Path(out).expanduser()
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"out={out} must be a folder, and {nearest} is a file: choose another")
    existing = [path for name in FILES if (path := folder / name).exists()]
    for path in (folder, *existing):
        if is_input(path, *inputs):
            raise InputError(f"{path} is one of the inputs: choose another out")
    if existing and not overwrite:
        raise InputError(f"{existing[0]} exists: choose another out, or add overwrite=true")
    return folder


def is_input(path: Path, *inputs: object) -> bool:
    named = (Path(each).expanduser() for each in inputs if isinstance(each, str | os.PathLike))
    return path.exists() and any(each.exists() and each.samefile(path) for each in named)


def _planned_by(policy: AnyPolicy, settings: dict[str, Any]) -> "tuple[Policy, Planner]":
    is_name = isinstance(policy, str | os.PathLike)
    saved = find_policy(settings | {"policy": policy}) if is_name else SavedPolicy.of(policy)
    from vwap_exp.policies._planners import planner_of

    return saved.policy, planner_of(saved.policy)


def _moment(now: object) -> "pd.Timestamp | None":
    import pandas as pd

    if now is None:
        return None
    with suppress(ValueError):
        if re.match(r"(19|20|21)\d\d[-/.]?\d\d?[-/.]?\d", str(now)):
            return pd.Timestamp(str(now))
    raise InputError(f"now={now} is not a time: write it like 2024-03-15T10:30")


def _warned(result: Any) -> Any:
    if result.problems:
        more = len(result.problems) - 1
        rest = f" `problems` names {more:,} more." if more else ""
        warnings.warn(f"Left out {result.problems[0]}{rest}", stacklevel=3)
    return result
