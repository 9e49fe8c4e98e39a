import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.recorded import problem_of, sample_days, sample_policy
from vwap_exp import InputError, load_policy
from vwap_exp.policies.storage import save_policy


def traded(order, volume):
    """The orders and fills of a day, bar by bar."""
    return np.array([(order.next_order(), order.record(each)) for each in volume]).T


@pytest.mark.parametrize(
    "rules", [{"quantity": 12345}, {"quantity": 250_050, "lot": 100, "max_participation": 0.15}]
)
def test_a_loaded_policy_gives_the_backtests_orders_bar_by_bar(tmp_path, rules):
    volume = sample_days().volume.copy()
    volume[:, 4] = 0
    backtest = problem_of(replace(sample_days(), volume=volume), **rules).backtests(sample_policy())
    save_policy(sample_policy(), tmp_path / "policy.pt")
    policy = load_policy(tmp_path)
    for day in (-30, -2, -1):
        orders, fills = traded(policy.start(volume[:day], **rules), volume[day])
        assert orders.tolist() == backtest["learned"].orders[day].tolist()
        assert fills.tolist() == backtest["learned"].fills[day].tolist()


def test_a_busy_open_brings_the_order_forward():
    volume = sample_days().volume
    usual, busy = (sample_policy().start(volume[:-1]) for _ in range(2))
    traded(usual, volume[-1, :4])
    traded(busy, 3 * volume[-1, :4])
    assert busy.filled > 1.1 * usual.filled


def test_a_real_fill_that_falls_short_is_sent_again():
    whole, short = (sample_policy().start(quantity=1000, lot=1) for _ in range(2))
    sent = whole.record(1e5)
    short.record(1e5, filled=sent - 7)
    assert short.next_order() == whole.next_order() + 7


def test_a_day_with_no_volume_fills_nothing_and_then_is_over():
    order = sample_policy().start(quantity=500)
    orders, fills = traded(order, np.zeros(order.bars_left))
    assert np.isfinite(orders).all()
    assert not fills.any()
    assert order.unfilled == orders[-1] == 500
    with pytest.raises(InputError, match="the day is over"):
        order.next_order()


def test_the_unit_of_volume_does_not_matter():
    volume = sample_days().volume
    shares, lots = (sample_policy().plan(volume * unit, first=240) for unit in (1, 0.01))
    assert lots == pytest.approx(shares)


@pytest.mark.parametrize("earlier", [np.ones((3, 5)), np.ones(13), np.full((2, 13), np.nan)])
def test_earlier_days_that_do_not_fit_are_refused(earlier):
    with pytest.raises(InputError, match="earlier_volume"):
        sample_policy().start(earlier)


def test_a_speed_without_the_day_so_far_points_to_the_bar_interface():
    with pytest.raises(InputError, match=r"policy\.start"):
        sample_policy().speed(0.5, 100, 0, 1, 1)


@pytest.mark.slow
def test_trading_loads_neither_lightning_nor_mlflow(tmp_path):
    save_policy(sample_policy(), tmp_path / "policy.pt")
    script = (
        "import sys, vwap_exp; vwap_exp.load_policy('.').start().next_order();"
        "assert not {'pytorch_lightning', 'mlflow'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
