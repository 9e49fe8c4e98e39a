"""Trading plans through recorded days, and what came of each day."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vwap_exp._execution.costs import Costs
from vwap_exp._replay.signals import remaining_shares
from vwap_exp.checks import check_number
from vwap_exp.data.days import TradingDays
from vwap_exp.market.parameters import Array
from vwap_exp.policies.orders import OrderRules

BASIS_POINTS = 1e4


@dataclass(frozen=True)
class Impacts:
    """The paper's b and k, in the file's units of price and volume, with time in days."""

    permanent: float
    temporary: float

    def __post_init__(self) -> None:
        check_number("env.permanent_impact", self.permanent, least=0)
        check_number("env.temporary_impact", self.temporary, least=0)

    def concession(self, fills: Array) -> Array:
        """How much worse than its bar's price each fill's is, by the step rule."""
        return self._costs.concession(fills, fills.cumsum(1), fills, fills, fills.shape[1])

    @property
    def _costs(self) -> Costs:
        return Costs(permanent_impact=self.permanent, temporary_impact=self.temporary)


@dataclass(frozen=True, eq=False)
class Backtest:
    days: TradingDays
    rules: OrderRules
    impacts: Impacts
    orders: Array  # [days, bars]
    fills: Array  # [days, bars]
    _costs: Costs | None = None  # all of them, if there are more than `impacts`

    @classmethod
    def run(cls, plan: Array, days: TradingDays, rules: OrderRules, impacts: Impacts) -> "Backtest":
        return cls(days, rules, impacts, *rules.execute(plan, days.volume))

    @property
    def lead(self) -> Array:
        """F − W: the order's cumulative share less the market's, [days, bars]."""
        return self.fills.cumsum(1) / self.rules.quantity - 1 + remaining_shares(self.days.volume)

    def by_bar(self) -> pd.DataFrame:
        return pd.DataFrame(self._bar_columns())

    def by_day(self) -> pd.DataFrame:
        """Slippage is of what filled, and positive is a cost. The gap is in % of the order."""
        return pd.DataFrame(self._day_columns())

    def _bar_columns(self) -> dict[str, NDArray[Any]]:
        columns = {
            "time": self.days.times,
            "price": self.days.close,
            "market_volume": self.days.volume,
            "order": self.orders,
            "quantity": self.fills,
            "bar_price": self.days.bar_price,
        }
        return {name: values.ravel() for name, values in columns.items()}

    def _day_columns(self) -> dict[str, NDArray[Any]]:
        price, volume, fills = self.days.bar_price, self.days.volume, self.fills
        vwap = _ratio((price * volume).sum(1), volume.sum(1))
        costs = self._costs or self.impacts._costs
        worse = costs.concession(fills, fills.cumsum(1), volume, price, fills.shape[1])
        sign = 1 if self.rules.side == "buy" else -1
        cost = sign * (price - vwap[:, None]) + worse
        filled = self.rules.add(self.fills.sum(1), 0.0)
        slippage = _ratio((cost * self.fills).sum(1), filled * np.abs(vwap))
        return {
            "date": self.days.dates,
            "slippage_bp": BASIS_POINTS * slippage,
            "gap": 100 * np.sqrt((self.lead**2).mean(1)),
            "fill_rate": filled / self.rules.add(self.rules.quantity, 0.0),
            "unfilled": self.rules.add(self.rules.quantity, -filled),
        }


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom != 0)
