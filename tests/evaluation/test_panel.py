"""Many symbols, the pooled policy and walk-forward."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vwap_exp
from tests.processes import ALGORITHMS
from tests.recorded import BARS, BRIEFLY, policy_of, pooled_problem, sample_days, sample_panel
from vwap_exp._api.training import prepare
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.errors import InputError
from vwap_exp.evaluation import _tables
from vwap_exp.evaluation._panel import Panel, read_symbols
from vwap_exp.evaluation.statistics import _against
from vwap_exp.policies.storage import save_policy

AWHILE = ("trainer.max_epochs=2", "algo.updates_per_epoch=40")
public = pytest.mark.skipif("VWAP_DATA_DIR" not in os.environ, reason="needs VWAP_DATA_DIR")


@cache
def pretrained():
    return vwap_exp.load_policy("pretrained")


def test_every_symbol_is_split_on_the_same_dates():
    days = sample_days(100)
    panel = Panel.of({"early": days[:80], "late": days[40:]}, test_fraction=0.3, folds=2)
    first, second = panel.folds
    assert [len(dates) for dates in (*first[1:], *second[1:])] == [56, 14, 15, 68, 17, 15]
    assert (second.validation[-1], second.test[-1]) == (first.test[-1], days.dates[-1])


def test_copies_of_a_symbol_do_not_narrow_an_interval():
    gaps = np.random.default_rng(0).lognormal(size=(2, 60))
    one = [pd.DataFrame({"date": range(60), "gap": each}) for each in gaps]
    many = [pd.concat(each.assign(symbol=name) for name in "ABCDE") for each in one]
    found = [_against(*each, "gap", np.random.default_rng(0)) for each in (one, many)]
    assert np.array(found[1]) == pytest.approx(np.array(found[0]))


def test_a_policy_is_trained_and_scored_on_symbols_of_other_hours_bars_and_histories(tmp_path):
    bars = [synthetic_bars(40, seed) for seed in range(4)]
    bars[0].to_csv(tmp_path / "whole.csv", index=False)
    morning = bars[1][bars[1]["time"].dt.hour < 12].iloc[::3]
    morning.assign(time=morning["time"] - pd.Timedelta("2h")).to_csv(tmp_path / "=0700.csv")
    bars[2][-78 * 8 :].to_csv(tmp_path / "new.csv", index=False)
    bars[3][::78].to_csv(tmp_path / "daily.csv", index=False)
    (tmp_path / "torn.csv").write_text("no,bars\nin,here\n")
    run = vwap_exp.train(["env=bars", f"env.path={tmp_path}", "trainer.max_epochs=1", BRIEFLY[1]])

    said = "\n".join(run._scored[0].describe())
    assert all(words in said for words in ("Left out daily", "torn.csv", "before it: new."))
    assert run.tables["backtest_symbols"]["symbol"].tolist() == ["=0700", "whole"]
    days = run.tables["backtest_days"].query("policy == 'learned'").groupby("symbol")
    assert days["date"].agg(list).map(tuple).nunique() == 1
    gaps = days["gap"].agg(lambda gap: np.sqrt(np.mean(gap**2)))
    assert run.metrics["gap_learned"] == pytest.approx(gaps.mean())
    assert {"gap_log_normal", "gap_recent_curve"} < set(run.metrics)


@pytest.mark.slow
def test_a_late_symbols_hours_owe_nothing_to_its_test_days():
    late = synthetic_bars(40, 1)[-78 * 16 :]
    quiet = (late["time"].dt.hour < 11) & (late["time"] >= "2023-02-09")
    changed = late.assign(volume=late["volume"].mask(quiet, 0))
    for bars in (late, changed):
        symbols = read_symbols({"A": synthetic_bars(40), "B": bars}, {}, 0.3, [])
        assert symbols["B"].calendar.hours == "09:30-16:00"


@pytest.mark.slow
@pytest.mark.parametrize(("day", "changes"), [(75, {}), (85, {"impact_bp": 5, "lot": 10})])
def test_under_walk_forward_no_order_depends_on_a_later_bar(day, changes):
    rng, bar = np.random.default_rng(0), 13 * day + 5
    panel = sample_panel() | {"late": sample_days(100, seed=7)[68:]}

    def altered(days):
        future = days.times >= panel["S0"].times.ravel()[bar]
        names = ("volume", "close", "bar_price")
        noise = {name: np.where(future, rng.lognormal(0, 1, future.shape), 1) for name in names}
        return replace(days, **{name: getattr(days, name) * noise[name] for name in names})

    orders = []
    for symbols in (panel, {name: altered(days) for name, days in panel.items()}):
        problem = pooled_problem(symbols, folds=3, start_from="scratch", **changes)
        orders.append(problem.score(policy_of(problem)).files["backtest.csv"])
    before, after = orders
    past = before["time"] <= panel["S0"].times.ravel()[bar]
    assert before["order"][past].equals(after["order"][past])
    assert (before["order"] != after["order"])[~past & (before["policy"] == "learned")].mean() > 0.5


@pytest.mark.slow
def test_each_fold_is_traded_by_its_own_policy_even_after_a_file(tmp_path):
    whole = pooled_problem(folds=2, start_from="scratch")
    save_policy(policy_of(whole), tmp_path / "policy.pt")
    result = whole.score(vwap_exp.load_policy(tmp_path))
    assert not any("flatter" in note for note in result.notes)
    days = result.files["backtest_days.csv"]
    for fold in (1, 2):
        problem = pooled_problem(folds=2, fold=fold, start_from="scratch")
        policy = policy_of(problem)
        own = problem.score(policy).files["backtest_days.csv"]
        assert days["gap"][days["fold"] == fold].tolist() == own["gap"].tolist()
    assert any("flatter" in note for note in whole.score(policy).notes)


@pytest.mark.slow
@pytest.mark.parametrize("algo", [*ALGORITHMS, "pathwise"])
def test_every_learner_trains_a_policy_that_serves_an_unseen_symbol(algo):
    symbols = sample_panel(8)  # On three, any learner's result is mostly its seed's luck.
    problem = pooled_problem(symbols, start_from="scratch", refit=False)
    run = prepare(
        [*BARS, *AWHILE, f"algo={algo}", *["trainer.max_epochs=4"] * (algo == "sac")],
        problem=problem,
    )
    unseen = pooled_problem(sample_days(seed=9))
    at_first = unseen.score(run.policy).metrics
    trained = unseen.score(run.fit().policy).metrics
    assert trained["gap_learned"] < 0.96 * at_first["gap_learned"]
    assert trained["gap_ratio_learned"] < 0.9


@pytest.mark.slow
def test_a_refit_changes_the_weights_and_keeps_the_score_of_the_days_held_out():
    problems = [pooled_problem(start_from="scratch", refit=each) for each in (False, True)]
    held_out, refit = (each.score(policy_of(each)) for each in problems)
    assert refit.validation_score == held_out.validation_score
    assert refit.metrics["gap_learned"] != held_out.metrics["gap_learned"]


@pytest.mark.slow
def test_the_slippage_objective_lowers_slippage_where_prices_move_on_late_volume():
    def with_news(days, rng):
        news = (rng.uniform(size=(len(days), 1)) < 0.3) * (np.arange(13) >= 9)
        jumps = 1 + 0.03 * news * rng.choice([-1, 1], (len(days), 1))
        return replace(days, volume=days.volume * (1 + 3 * news), bar_price=days.close * jumps)

    rng = np.random.default_rng(0)
    panel = {name: with_news(days, rng) for name, days in sample_panel(count=250).items()}
    problems = [pooled_problem(panel, objective=each, refit=False) for each in ("vwap", "slippage")]
    plain, ours = (each.score(policy_of(each, *AWHILE)).metrics for each in problems)
    assert ours["slippage_rmse_bp_learned"] < 0.9 * plain["slippage_rmse_bp_learned"]
    assert plain["gap_learned"] < ours["gap_learned"]


@pytest.mark.slow
def test_a_pooled_policy_that_meets_impact_trades_more_evenly():
    problem = pooled_problem(temporary_impact=1e-3, start_from="scratch")
    aware, unaware = (policy_of(each) for each in (problem, pooled_problem(start_from="scratch")))
    costs = [problem.score(each).metrics["slippage_mean_bp_learned"] for each in (aware, unaware)]
    assert costs[0] < 0.95 * costs[1]


@pytest.mark.slow
def test_a_short_file_starts_from_pretrained_and_gives_its_orders_bar_by_bar():
    days = sample_days(30)
    problem = pooled_problem(days, quantity=5000)
    policy = policy_of(problem)
    assert problem.score(policy).metrics["learning_kept"] == 0
    assert (policy.plan(days.volume, 20) == pretrained().plan(days.volume, 20)).all()
    order = policy.start(days.volume[:-1])
    fills = [order.record(volume) for volume in days.volume[-1]]
    assert fills == problem.backtests(policy)["learned"].fills[-1].tolist()


@pytest.mark.slow
def test_where_pretrained_misleads_the_validation_days_leave_it():
    volume = np.full_like(sample_days().volume, 1000)
    volume[:, -1] *= np.random.default_rng(0).lognormal(0, 0.3, len(volume))
    problem = pooled_problem(replace(sample_days(), volume=volume))
    before, after = (problem.score(each).metrics for each in (pretrained(), policy_of(problem)))
    assert after["gap_ratio_learned"] < 1.05 < before["gap_ratio_learned"]


def test_fills_and_the_benchmark_are_at_each_bars_own_price():
    days = sample_days(12)
    result = pooled_problem(days, side="buy").score(pretrained())
    bars = result.files["backtest.csv"].query("policy == 'twap'").tail(13)
    assert bars["price"].tolist() == days.close[-1].tolist() != bars["bar_price"].tolist()
    paid, vwap = (
        np.average(bars["bar_price"], weights=bars[each]) for each in bars.columns[[5, 3]]
    )
    slippage = result.files["backtest_days.csv"]["slippage_bp"].iloc[-1]
    assert slippage == pytest.approx(1e4 * (paid / vwap - 1))


def test_a_half_spread_adds_to_the_slippage_and_a_fee_lowers_the_return():
    free, costly = (
        pooled_problem(sample_days(12), **costs).score(pretrained()).metrics
        for costs in ({}, {"half_spread_bp": 2, "fee_bp": 1})
    )
    key = "slippage_mean_bp_learned"
    assert costly[key] - free[key] == pytest.approx(2, rel=0.01)
    assert free["return_mean"] - costly["return_mean"] == pytest.approx(3, rel=0.01)


def test_a_huge_table_of_bars_keeps_three_policies_and_says_so(monkeypatch):
    monkeypatch.setattr(_tables, "_MOST_ROWS", 100)
    result = pooled_problem(sample_panel(2, 12)).score(pretrained())
    assert result.files["backtest.csv"]["policy"].nunique() == 3
    assert result.files["backtest_days.csv"]["policy"].nunique() == 8
    assert any("backtest.csv holds only" in note for note in result.notes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"folds": 0}, "env.folds=0"),
        ({"folds": 31}, "env.folds=31"),
        ({"folds": 2, "fold": 3}, "env.fold=3"),
        ({"start_from": "nowhere"}, "env.start_from=nowhere"),
        ({"objective": "participation"}, "many symbols needs network=pooled"),
    ],
)
def test_what_a_panel_cannot_do_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        policy_of(pooled_problem(**changes))


@cache
def default_run_on(name):
    path = Path(os.environ["VWAP_DATA_DIR"], name)
    return vwap_exp.train({"env": "bars", "env.path": path, "env.bar_price": "close"}).metrics


@public
@pytest.mark.slow
@pytest.mark.parametrize(("name", "slippage", "ahead"), [("us", 0.86, 13), ("india", 0.97, 3)])
def test_the_default_run_on_a_public_panel_beats_the_regression(name, slippage, ahead):
    metrics = default_run_on(name)
    assert metrics["gap_ratio_learned"] < 0.98 * metrics["gap_ratio_regression"]
    assert metrics["slippage_ratio_learned"] <= slippage
    assert metrics["symbols_ahead_of_regression"] >= ahead


NOT_REACHED = pytest.mark.xfail(reason="It is 0.746, since empty bars fill nothing.", strict=True)


@public
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "gap"), [pytest.param("us", 0.74, marks=NOT_REACHED), ("india", 0.82)]
)
def test_the_default_runs_gap_on_a_public_panel(name, gap):
    assert default_run_on(name)["gap_ratio_learned"] <= gap


@public
@pytest.mark.slow
@pytest.mark.parametrize(("name", "gap"), [("us_spy_5m_yfinance", 0.75), ("cn_600977_5m", 0.88)])
def test_pretrained_on_a_short_public_file(name, gap):
    path = Path(os.environ["VWAP_DATA_DIR"], f"{name}.csv")
    scored = vwap_exp.evaluate("pretrained", {"env.path": path, "env.bar_price": "close"})
    assert scored.metrics["gap_ratio_learned"] <= gap
