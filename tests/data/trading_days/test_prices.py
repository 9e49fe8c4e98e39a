"""The price at which a bar's volume traded, and its open, high and low."""

import numpy as np
import pytest

from vwap_exp import read_bars
from vwap_exp.data.days import trading_days
from vwap_exp.data.one_day import one_day


def average(bars):
    return 0.7 * bars["low"] + 0.3 * bars["high"]


def typical(bars):
    return (bars["high"] + bars["low"] + bars["close"]) / 3


@pytest.mark.parametrize("multiplier", [1, 100, 300, 0.2, 1e-4, 125])
def test_the_amount_gives_the_price_whatever_its_unit(clean, multiplier):
    bars = clean().assign(amount=lambda bars: average(bars) * bars["volume"] * multiplier)
    bars.loc[[3, 4], "amount"] = np.nan, 1.0
    expected = average(bars).mask(bars.index.isin([3, 4]), typical(bars))
    assert trading_days(bars).bar_price.ravel() == pytest.approx(expected.to_numpy(), rel=1e-12)


def test_each_source_of_the_price_yields_to_a_better_one(clean):
    bars = clean()
    sources = [
        (read_bars(bars.assign(vw=average(bars))), {}, average(bars)),
        (read_bars(bars.assign(VWAP=bars["close"].expanding().mean())), {}, typical(bars)),
        (bars.assign(amount=average(bars) * bars["volume"] * 1.087), {}, typical(bars)),
        (bars.drop(columns=["high", "low"]), {}, bars["close"]),
        (bars.assign(vwap=average(bars)), {"bar_price": "close"}, bars["close"]),
    ]
    for source, options, expected in sources:
        assert trading_days(source, **options).bar_price.ravel() == pytest.approx(
            expected.to_numpy(), rel=1e-12
        )


def test_longer_bars_keep_their_vwap_and_their_range(clean):
    bars = clean(minutes=5)
    days, groups = trading_days(bars.drop(range(6, 12)), bar="30min"), bars.groupby(bars.index // 6)
    vwap = (typical(bars) * bars["volume"]).groupby(bars.index // 6).sum() / groups["volume"].sum()
    expected = {
        "bar_open": groups["open"].first(),
        "high": groups["high"].max(),
        "low": groups["low"].min(),
    }
    for name, values in expected.items():
        assert np.array_equal(
            getattr(days, name).ravel(), values.mask(values.index == 1), equal_nan=True
        )
    assert days.bar_price.ravel() == pytest.approx([vwap[0], bars["close"][5], *vwap[2:]])
    assert np.array_equal(one_day(bars[:-6], days.calendar).bar_price, days[-1:].bar_price[0, :-1])
