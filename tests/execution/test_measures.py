"""A small case, worked by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.execution.made_up import DAY, FILLS, ORDERS, four_bars, studied, written
from vwap_exp._execution.measures import difference

# From 10:30 the bars trade 3,000 at 101, 2,000 at 102 and 4,000 at 103, and open at 100.5.
VWAP, ARRIVAL = 919 / 9, 100.5
SIDES = pytest.mark.parametrize(("side", "sign"), [("buy", 1), ("sell", -1)])


def bp(price, benchmark, unit=None):
    return 1e4 * (price - benchmark) / (unit or benchmark)


@SIDES
def test_a_backtest_matches_the_case_by_hand(tmp_path, side, sign):
    orders = written(tmp_path, "o.csv", f"{ORDERS}A,XYZ,{DAY},{side},600,10:17,12:00")
    result = studied(four_bars(), orders, half_spread_bp=2, fee_bp=1)
    assert result.children["order"].tolist() == [200, 100, 300]
    average = (200 * 101 + 100 * 102 + 300 * 103) / 600 * (1 + sign * 2e-4)
    costs = [sign * bp(average, VWAP), sign * bp(average, ARRIVAL)]
    expected = ["A", "XYZ", side, 600, 600, average, VWAP, ARRIVAL, *costs, 600 / 9000]
    assert result.orders.iloc[0].tolist() == pytest.approx(expected)
    details = result.details.iloc[0]
    assert details["fee"] == pytest.approx(600 * average * 1e-4)
    assert details["gap"] == pytest.approx(100 * (5 / 9 - 1 / 2) / np.sqrt(3))
    assert details["twap_slippage_bp"] == pytest.approx(sign * bp(102 + sign * 0.0204, VWAP))


@SIDES
def test_an_analysis_matches_the_case_by_hand(tmp_path, side, sign):
    orders = written(tmp_path, "o.csv", f"{ORDERS}A,XYZ,{DAY},{side},500,10:30,12:00")
    rows = [("10:31:07", 100, 101.5, 1), ("10:59:59", 200, 100.9, 2), ("12:00:00", 100, 103.3, 0.5)]
    lines = "".join(
        f"A,XYZ,{DAY} {t},{side},{size},{price},{fee}\n" for t, size, price, fee in rows
    )
    result = studied(four_bars(), orders, written(tmp_path, "f.csv", FILLS + lines))
    average, at_bars = 101.65, 101.5
    expected = {
        "fill_rate": 0.8,
        "slippage_bp": sign * bp(average, VWAP),
        "timing_bp": sign * bp(at_bars, VWAP),
        "within_bar_bp": sign * bp(average, at_bars, VWAP),
        "shortfall_bp": sign * bp(average, ARRIVAL),
        "fee_bp": 1e4 * 3.5 / (400 * average),
        "unfilled_bp": sign * bp(103, ARRIVAL) / 5,
        "participation": 400 / 9000,
    }
    assert result.summary.loc["fills", list(expected)].to_dict() == pytest.approx(expected)
    assert result.children["quantity"].tolist() == [300, 0, 100]


def test_fills_alone_make_an_order_of_each_symbol_side_and_day():
    times = [f"{DAY} {clock}" for clock in ("10:40", "11:10", "11:40")]
    fills = {"time": times, "side": ["B", "b", "short"], "qty": 10, "price": [101, 102, 103]}
    orders = studied(four_bars(), None, pd.DataFrame(fills)).orders
    assert orders["id"].tolist() == [f"XYZ buy {DAY}", f"XYZ sell {DAY}"]
    assert orders["quantity"].tolist() == [20, 10]
    assert orders["vwap"].tolist() == pytest.approx([101.4, 103])


def test_with_no_open_the_arrival_is_the_last_earlier_close(tmp_path):
    lines = f"A,XYZ,{DAY},buy,9,11:00\nB,XYZ,{DAY},buy,9\n"
    bars = four_bars().drop(columns=["open", "high", "low"])
    result = studied(bars, written(tmp_path, "o.csv", ORDERS + lines))
    assert result.orders["arrival"].tolist() == [101, 103]


def test_totals_and_breakdowns_are_weighted_by_value(tmp_path):
    lines = f"A,XYZ,{DAY},buy,60,10:30\nB,XYZ,{DAY},sell,2000\nC,XYZ,{DAY},buy,5,,,1\n"
    result = studied(four_bars(), written(tmp_path, "o.csv", ORDERS + lines))
    a, b, _ = (order for _, order in result.orders.iterrows())
    values = [order["filled"] * order["average_price"] for order in (a, b)]
    total = np.average([a["slippage_bp"], b["slippage_bp"]], weights=values)
    assert result.summary["slippage_bp"].iloc[0] == pytest.approx(total)
    assert result.breakdown("side")["slippage_bp"]["buy"] == pytest.approx(a["slippage_bp"])
    assert result.breakdown("size")["orders"].to_dict() == {"0 to 1%": 2, "10 to 25%": 1}
    assert result.breakdown("hour")["orders"].to_dict() == {"10:00": 3}


def test_with_equal_weights_the_interval_is_students():
    ours, theirs = np.random.default_rng(0).normal(size=(2, 9))
    scores = [pd.DataFrame({"slippage_bp": each, "value": 1.0}) for each in (ours, theirs)]
    _, *interval = difference("slippage_bp", *scores, np.arange(9))
    assert interval == pytest.approx(stats.ttest_rel(ours, theirs).confidence_interval())
