"""What holds for any orders and bars."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.execution.made_up import pretrained, random_market, random_orders
from vwap_exp import LiveExecutor, backtest, tca

pytestmark = pytest.mark.slow

SEEDS = range(4)
BAR = pd.Timedelta(minutes=15)
COSTS = [
    {},
    {"env.half_spread_bp": 2, "env.impact_bp": 40, "env.fee_bp": 0.5},
    {"env.temporary_impact": 1e-7, "env.permanent_impact": 1e-6, "env.catch_up": 0},
]


@cache
def case(seed):
    bars, settings = random_market(seed), COSTS[seed % 3]
    orders = random_orders(bars, seed)
    result = backtest(pretrained(), bars, orders, settings)
    children = result.children.merge(bars, how="left", on=["symbol", "time"])
    lag = BAR * (seed % 2)  # from a bar's start to its stamp
    return SimpleNamespace(**locals())


@pytest.mark.parametrize("seed", SEEDS)
def test_no_fill_breaks_the_terms_of_its_order(seed):
    it = case(seed)
    rows = it.children.merge(it.orders, on="id", suffixes=("", "_ordered"))
    starts, day = rows["time"] - it.lag, rows["date"].astype(str) + " "
    assert (starts >= pd.to_datetime(day + rows["start"].fillna("9:30"))).all()
    assert (starts + BAR <= pd.to_datetime(day + rows["end"].fillna("16:00"))).all()
    assert rows["quantity"].between(0, rows["order"]).all()
    room = rows["max_participation"].fillna(1e99) * rows["volume"].fillna(0)
    assert (rows["quantity"] <= room * (1 + 1e-14)).all()
    past = rows["side"].map({"buy": 1, "sell": -1}) * (rows["price"] - rows["limit"]) > 0
    assert not rows["quantity"][past].any()
    lots = rows["order"] / rows["lot"].fillna(rows["symbol"].map({"0042": 1, "THIN": 1}))
    assert not ((lots - lots.round()).abs()[rows["id"].duplicated(keep="last")] > 1e-6).any()

    # The last child is all that is left, and the terms do bind.
    last = rows.groupby("id").last()
    before = rows.groupby("id")["quantity"].sum() - last["quantity"]
    assert np.allclose(before + last["order"], last["quantity_ordered"], rtol=1e-12, atol=0)
    assert past.any()
    assert (rows["order"] > room).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_child_is_changed_by_later_data(seed):
    it, rng = case(seed), np.random.default_rng(seed)
    cut = it.children["time"].sort_values().iloc[rng.integers(100, len(it.children) - 100)]
    bars, later = it.bars.copy(), it.bars["time"] >= cut
    bars.loc[later, "volume"] *= rng.uniform(0.3, 3, later.sum())
    bars.loc[later, ["open", "high", "low", "close"]] *= 1.01
    changed = backtest(pretrained(), bars, it.orders, it.settings).children
    known = it.result.children["time"] <= cut
    assert changed["order"][known].equals(it.result.children["order"][known])
    assert not changed["order"].equals(it.result.children["order"])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_live_executor_sends_the_backtests_children_however_it_is_rebuilt(seed):
    it = case(seed)
    children = it.result.children
    today = it.children[it.children["time"].dt.date == it.orders["date"].max()]
    times = today["time"].min().normalize() + it.lag + BAR * np.arange(38, 64)
    rebuilt = {times[0], *np.random.default_rng(seed).choice(times, 2 if seed else 1)}

    def executor(time, fills):
        bars = it.bars[it.bars["time"] < time]
        return LiveExecutor(pretrained(), bars, it.orders, fills, it.settings)

    for time in times:
        expected = children[children["time"] == time].reset_index(drop=True)
        if time in rebuilt:
            assert_frame_equal(executor(time, None).next_orders(), expected.iloc[:, :4])
            live = executor(time, children[children["time"] < time])
        assert_frame_equal(live.next_orders(), expected.iloc[:, :4], check_exact=True)
        volume = it.bars[it.bars["time"] == time].set_index("symbol")["volume"]
        live.record({"THIN": 0} | volume.to_dict(), expected.set_index("id")["quantity"])
    scored = it.result.orders.set_index("id")["filled"]
    assert live.progress["filled"].tolist() == scored[live.progress["id"]].tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_backtests_own_fills_return_its_table(seed, tmp_path):
    it = case(seed)
    it.result.save(tmp_path)
    again = tca(tmp_path / "children.csv", it.bars, it.orders, it.settings, policy=None)
    assert_frame_equal(again.orders, it.result.orders, rtol=1e-9, atol=1e-9)
    assert_frame_equal(again.details.iloc[:, :12], it.result.details.iloc[:, :12], atol=1e-9)


def test_an_order_is_worked_alike_alone_and_among_others():
    it = case(0)
    alone = backtest(pretrained(), it.bars, it.orders.iloc[[7]], it.settings).children
    assert_frame_equal(alone, it.result.children.query("id == '007'").reset_index(drop=True))
