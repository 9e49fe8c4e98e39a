import numpy as np
import pytest

from vwap_exp._execution.costs import Costs
from vwap_exp._execution.executor import Terms, execute, stiffness_for
from vwap_exp._execution.sizes import Sizes
from vwap_exp.errors import InputError

BARS = 12
EVEN = np.arange(1, BARS + 1)[None] / BARS


def worked(volume=1e4, price=50.0, costs=Costs(), sign=1.0, **terms):  # noqa: B008
    volume, price = (np.broadcast_to(each, EVEN.shape) for each in (volume, price))
    children = execute(EVEN, volume, price, Terms(Sizes(1200.0), sign, BARS, **terms), costs)
    return [each[0] for each in children]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_child_pays_the_spread_and_the_root_of_its_share(sign):
    *_, price = worked(costs=Costs(half_spread_bp=2, impact_bp=30), sign=sign)
    assert price == pytest.approx(50 * (1 + sign * (2 + 30 * 0.1) / 1e4))


def test_the_papers_impacts_price_a_child_by_the_step_rule():
    *_, price = worked(costs=Costs(permanent_impact=1e-3, temporary_impact=1e-4))
    assert price[:2] == pytest.approx([50 + 0.1 + 0.12, 50 + 0.2 + 0.12])


def test_a_limit_is_judged_with_impact_and_may_be_met_exactly():
    assert worked(limit=50.0)[1].sum() == 1200
    assert worked(limit=50.0, costs=Costs(half_spread_bp=0.01))[1].sum() == 0


def test_a_backlog_is_made_up_at_the_least_cost_of_impact_and_gap():
    stiffness, left = 7.0, BARS - 4
    sent, *_ = worked(np.where(np.arange(BARS) < 4, 0, 1e4), stiffness=stiffness)
    # Least squares over the backlog after each bar but the last, from a backlog of 400.
    steps = np.eye(left, left - 1) - np.eye(left, left - 1, -1)
    system = np.vstack([np.sqrt(stiffness) * steps, np.eye(left - 1)])
    target = np.sqrt(stiffness) * 400 * np.eye(len(system))[0]
    backlog = np.linalg.lstsq(system, target)[0]
    assert sent[4:] == pytest.approx(100 - np.diff([400, *backlog, 0]), abs=1e-4)


def test_a_half_life_halves_the_backlog():
    price = np.where(np.arange(BARS) < 2, 51, 50)
    sent, filled, _ = worked(price=price, limit=50.5, stiffness=stiffness_for(np.array(1.0)))
    assert sent[2:5] == pytest.approx([200, 150, 125], abs=0.01)
    assert filled.sum() == pytest.approx(1200)


@pytest.mark.parametrize(("empty", "after"), [(2, 300), (3, 250)])
def test_thin_trading_is_made_up_at_once_and_a_halt_is_not(empty, after):
    volume = np.where(np.arange(BARS) < empty, 0, 1e4)
    sent, *_ = worked(volume, patience=stiffness_for(np.array(1.0)), silence=2)
    assert sent[empty] == pytest.approx(after, abs=0.01)


def test_with_nothing_missed_the_pace_changes_nothing():
    assert worked(stiffness=50.0)[0].tolist() == worked()[0].tolist()


def test_the_stiffness_is_the_curvature_of_the_cost_over_that_of_the_gap():
    costs = Costs(impact_bp=40, permanent_impact=1e-4, temporary_impact=1e-5, tracking_weight=3)
    flat, nudge = np.ones(EVEN.shape), 1e-3

    def points(plan):
        terms = Terms(Sizes(1200.0), 1.0, BARS)
        _, filled, price = execute(plan, 1e4 * flat, 50 * flat, terms, costs)
        return 1e4 * ((filled * price).sum() / (1200 * 50) - 1)

    # One bar's lead makes two children uneven.
    impact = (points(EVEN + nudge * np.eye(BARS)[3]) - points(EVEN)) / 2
    gap = 3 * (100 * nudge) ** 2 / BARS
    assert costs.stiffness(1200, 50, 12e4, BARS, BARS) == pytest.approx(impact / gap, rel=1e-3)


@pytest.mark.parametrize("key", ["half_spread_bp", "impact_bp", "fee_bp"])
def test_an_impossible_cost_is_refused_by_name(key):
    with pytest.raises(InputError, match=f"env.{key}="):
        Costs(**{key: 10_001})
