import pandas as pd
import pytest

from tests.execution.made_up import DAY, desk, four_bars
from vwap_exp._execution.live import Live
from vwap_exp.errors import InputError

pytestmark = pytest.mark.slow

ORDERS = pd.DataFrame({"id": ["a", "b"], "date": DAY, "side": "buy", "quantity": 1000})
ORDERS = ORDERS.assign(symbol="XYZ", start=[None, "11:00"])
NO_FILLS = pd.DataFrame()


def live(completed, fills=NO_FILLS, orders=ORDERS, **env):
    return Live(desk(four_bars().head(84 + completed), orders, fills, live=True, **env))


def fills(*rows):
    columns = {"id": "a", "time": [f"{DAY} {clock}" for clock, _ in rows], "price": 100.5}
    return pd.DataFrame(columns | {"quantity": [size for _, size in rows]})


def sent(executor):
    return [(name, f"{time:%H:%M}", size) for name, _, time, size in executor.next_orders().values]


def test_only_orders_whose_window_holds_the_next_bar_are_open():
    assert sent(live(0)) == [("a", "10:00", 400)]
    assert sent(live(2, None)) == [("a", "11:00", 100), ("b", "11:00", 250)]
    assert sent(live(4)) == []


def test_it_plans_again_from_what_really_filled():
    assert sent(live(1, fills(("10:10", 500)))) == [("a", "10:30", 100)]
    assert sent(live(1, fills(("10:10", 300)), catch_up=0)) == [("a", "10:30", 300)]
    assert sent(live(1, fills(("10:10", 300)))) == [("a", "10:30", 275)]


def test_what_filled_in_the_bar_before_a_crash_is_not_sent_again():
    running = live(1, fills(("10:10", 400)))
    running.record(None, {"a": 150})
    rebuilt = live(1, fills(("10:10", 400), ("10:31", 150)))
    assert sent(running) == sent(rebuilt) == [("a", "10:30", 50)]
    assert rebuilt.progress()["unfilled"].tolist() == [450, 1000]


def test_bars_that_lag_the_fills_send_nothing_for_that_order():
    stale = live(0, fills(("10:10", 400), ("10:31", 200)))
    assert sent(stale) == []
    assert "Bring them up to date" in stale.problems[0]


def test_now_goes_back_in_a_file_or_on_through_a_halt():
    everything = fills(("10:10", 400), ("10:30", 200), ("11:10", 100))
    assert sent(live(4, everything, now=pd.Timestamp(f"{DAY} 10:30"))) == [("a", "10:30", 200)]
    halted = live(1, fills(("10:10", 400)), now=pd.Timestamp(f"{DAY} 11:30"))
    assert sent(halted) == [("a", "11:30", 600), ("b", "11:30", 1000)]
    assert "took them to be empty" in halted.warnings[-1]


def test_tomorrows_orders_wait_for_today_to_end():
    later = ORDERS.assign(date=["2024-03-18", "2024-03-19"], start=None)
    assert sent(live(2, orders=later)) == []
    assert live(4, orders=later).next_orders()["time"].astype(str).tolist() == [
        "2024-03-18 10:00:00"
    ]


def test_a_refusal_changes_nothing():
    executor = live(3, None)
    before = sent(executor)
    for volume, filled, words in [
        ({"XYZ": 10}, {"c": 1}, "no order of today"),
        ({"XYZ": 10}, {"a": 301}, "over its quantity"),
        ({"XYZ": float("nan")}, {"a": 1}, "numbers from 0"),
        ([10], None, "numbers from 0"),
        ({"XYY": 10}, {"a": 1}, "name the orders' symbols"),
    ]:
        with pytest.raises(InputError, match=words):
            executor.record(volume, filled)
        assert sent(executor) == before
    executor.record({"XYZ": 10, "OTHER": 5}, {"a": 300})
    with pytest.raises(InputError, match="day is over"):
        executor.record({"XYZ": 10}, None)
