"""vwap-backtest, vwap-tca and vwap-schedule on parent orders, and the same from Python."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import vwap_exp
from tests.execution.made_up import DAY, FILLS, ORDERS, four_bars, pretrained, written
from tests.processes import ROOT, Process
from vwap_exp.data.days import trading_days
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.errors import InputError
from vwap_exp.policies.base import Policy
from vwap_exp.policies.schedule import schedule_day

LINES = f"007,XYZ,{DAY},buy,900,,,102.5,0.2\n=1+1,XYZ,{DAY},sell,50,10:30\n"
COSTS = ("env.half_spread_bp=2", "env.impact_bp=20")
GIVEN = ("env.path=bars.csv", "orders=o.csv")


@pytest.fixture
def home(tmp_path):
    four_bars().to_csv(tmp_path / "bars.csv", index=False)
    written(tmp_path, "o.csv", ORDERS + LINES)
    return tmp_path


def table(path):
    return pd.read_csv(path, dtype={"id": str})


def test_a_backtest_writes_its_files_with_ids_as_text_and_names_what_it_left_out(home):
    written(home, "o.csv", f"{ORDERS}{LINES}bad,ABC,{DAY},buy,5\n")
    command = Process(home, *GIVEN, "out=out", command="backtest")
    assert "orders=o.csv: line 4, id 'bad'" in command.refusal()
    assert "Static curve" in command.out
    orders, children = (table(home / "out" / name) for name in ("orders.csv", "children.csv"))
    assert ",".join(orders) == (
        "id,symbol,side,quantity,filled,average_price,vwap,arrival,slippage_bp,shortfall_bp,"
        "participation"
    )
    assert ",".join(children) == "id,symbol,time,order,quantity,price"
    assert orders["id"].tolist() == children["id"].unique().tolist() == ["007", "'=1+1"]
    assert "line 4" in (home / "out" / "problems.txt").read_text()


@pytest.mark.slow
def test_the_three_commands_and_python_agree(home):
    Process(home, *GIVEN, *COSTS, "env=bars", "out=out", command="backtest").succeed()
    orders, children = (table(home / "out" / name) for name in ("orders.csv", "children.csv"))
    result = vwap_exp.backtest("pretrained", home / "bars.csv", home / "o.csv", COSTS)
    assert_frame_equal(result.orders.iloc[:, 1:], orders.iloc[:, 1:], check_dtype=False)

    Process(home, *GIVEN, "fills=out/children.csv", "out=tca", command="tca").succeed()
    assert_frame_equal(table(home / "tca" / "orders.csv"), orders, check_dtype=False)

    four_bars().iloc[:-2].to_csv(home / "bars.csv", index=False)
    children[children["time"] < f"{DAY} 11"].to_csv(home / "f.csv", index=False)
    Process(home, *GIVEN, *COSTS, "fills=f.csv", "out=next.csv", command="schedule").succeed()
    expected = children[children["time"] == f"{DAY} 11:00:00"].iloc[:, :4]
    assert table(home / "next.csv").values.tolist() == expected.values.tolist()


@pytest.mark.slow
def test_a_schedule_with_a_bad_fill_sends_the_other_orders_children(home):
    written(home, "f.csv", f"{FILLS}007,XYZ,{DAY} 10:05,buy,901,100\n")
    arguments = (*GIVEN, "fills=f.csv", f"now={DAY}T11:00", "out=next.csv")
    assert "fills=f.csv: line 2" in Process(home, *arguments, command="schedule").refusal()
    assert table(home / "next.csv")["id"].tolist() == ["'=1+1"]


@pytest.mark.slow
def test_one_order_needs_no_training_and_the_next_day_skips_a_holiday(tmp_path):
    synthetic_bars(69).iloc[-25 * 78 :].to_csv(tmp_path / "bars.csv", index=False)
    order = ("env.path=bars.csv", "env.quantity=5000")
    Process(tmp_path, *order, "out=day.csv", command="schedule").succeed()
    day = table(tmp_path / "day.csv")
    assert (day["time"][0], day["order"].sum()) == ("2023-04-06 09:30:00", 5000)
    whole = pd.DataFrame([{"id": 1, "date": "2023-04-06", "side": "sell", "quantity": 5000}])
    children = vwap_exp.backtest(pretrained(), tmp_path / "bars.csv", whole).children
    assert day["order"].tolist() == children["order"].tolist()

    later = ("day=next", "env.exchange=XNYS", "out=next.csv")
    Process(tmp_path, *order, *later, command="schedule").succeed()
    assert table(tmp_path / "next.csv")["time"].tolist() == ["2023-04-10 09:30:00"]
    assert len(schedule_day(pretrained(), synthetic_bars(3), "next").orders) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "arguments", "words"),
    [
        ("schedule", ("env.path=bars.csv", "out=n.csv"), "env.quantity is needed"),
        ("schedule", (*GIVEN, "out=o.csv", "overwrite=true"), "is the file of orders"),
        ("schedule", (*GIVEN, "out=n.csv", "env.impact=1"), "env.impact is not a setting"),
        (
            "backtest",
            ("env.path=bars.csv", "orders=orders.csv", "out=.", "overwrite=true"),
            "input",
        ),
    ],
)
def test_a_mistake_is_refused_and_no_input_is_replaced(home, command, arguments, words):
    files = [home / "o.csv", written(home, "orders.csv", ORDERS + LINES)]
    assert words in Process(home, *arguments, command=command).refusal()
    assert {file.read_text() for file in files} == {ORDERS + LINES}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"env.half_spread": 1}, "env.half_spread_bp"),
        ({"env.join_auctions": "some"}, "env.join_auctions='some'"),
        ({"env.catch_up": -1}, "env.catch_up=-1"),
        ({"env.path": "other.csv"}, "give it as an argument"),
    ],
)
def test_python_refuses_a_wrong_setting_by_name(home, settings, words):
    with pytest.raises(InputError, match=words):
        vwap_exp.backtest(pretrained(), four_bars(), home / "o.csv", settings)


@pytest.mark.slow
def test_a_result_warns_of_bad_rows_shows_in_a_notebook_and_keeps_its_files(home):
    written(home, "o.csv", f"{ORDERS}{LINES}<b>$x^$,XYZ,{DAY},buy,5\nbad,ABC,{DAY},buy,5\n")
    with pytest.warns(UserWarning, match="line 5, id 'bad'"):
        result = vwap_exp.backtest(pretrained(), four_bars(), home / "o.csv")
    assert "Backtest of 3 orders" in repr(result)
    assert "<table" in result._repr_html_()
    for figure in (result.plot(), result.plot("007"), result.plot("<b>$x^$")):
        assert figure._repr_png_().startswith(b"\x89PNG")
    assert result.save(home / "out").name == "index.html"
    with pytest.raises(InputError, match="overwrite"):
        result.save(home / "out")


@pytest.mark.slow
def test_a_released_policy_keeps_its_schedule_and_serves_a_window():
    policy = vwap_exp.load_policy(ROOT / "tests/policies/samples/policy_1_bars.pt")
    bars = synthetic_bars(22)
    volume = trading_days(bars, calendar=policy.calendar).volume
    order, sent = policy.start(volume[:-1]), []
    for each in volume[-1]:
        sent.append(order.next_order())
        order.record(each)
    assert schedule_day(policy, bars).orders["order"].tolist() == sent
    part = {"id": 1, "date": "2023-01-31", "side": "buy", "quantity": 900, "end": "14:00"}
    assert vwap_exp.backtest(policy, bars, pd.DataFrame([part])).orders["filled"][0] == 900


@pytest.mark.slow
def test_a_users_own_policy_is_backtested_in_its_window(home):
    class Even(Policy):
        def act(self, state):
            return 0 * state.time + 1, 0 * state.time

    children = vwap_exp.backtest(Even(), four_bars(), home / "o.csv").children
    assert children["order"][0] == 225
    assert children.query("id == '=1+1'")["quantity"].sum() == 50
