"""From a file of bars, through training, to a day's orders."""

import shutil
import signal

import pandas as pd
import pytest

from tests.processes import Process
from tests.recorded import BRIEFLY
from tests.runs import client_of, metrics_of, runs_in
from vwap_exp.data.sample import synthetic_bars

pytestmark = pytest.mark.slow

ORDER = ("env.quantity=20050", "env.max_participation=0.012")
TRAIN = ("env=bars", "env.path=bars.csv", "env.bar=15min", "env.start=2023-01-10", *ORDER)
DAY = "2023-02-08"


@pytest.fixture(scope="module")
def home(tmp_path_factory, empty_store):
    folder = tmp_path_factory.mktemp("bars")
    shutil.copy(empty_store, folder)
    synthetic_bars(30).to_csv(folder / "bars.csv", index=False)
    Process(folder, *TRAIN, *BRIEFLY, "hydra.run.dir=run").succeed()
    return folder


def schedule(home, folder, *arguments):
    return Process(folder, f"policy={home / 'run'}", "out=o.csv", *arguments, command="schedule")


def backtest_orders(home):
    rows = pd.read_csv(home / "run" / "backtest.csv").query("policy == 'learned'")
    return rows.loc[rows["time"].str.startswith(DAY), ["time", "order"]].reset_index(drop=True)


def test_a_run_leaves_its_backtest_in_its_folder_and_in_mlflow(home):
    table = pd.read_csv(home / "run" / "backtest.csv")
    released = ["policy", "time", "price", "market_volume", "order", "quantity"]
    assert list(table) == [*released, "bar_price"]
    policies = ["learned", "regression", "static_curve", "closed_form", "pov", "twap"]
    policies += ["log_normal", "recent_curve"]
    assert table["policy"].value_counts().to_dict() == dict.fromkeys(policies, 8 * 26)
    assert (home / "run" / "figures" / "backtest.png").exists()
    (run,) = runs_in(client_of(home))
    assert run.data.metrics["gap_learned"] == metrics_of(home / "run")["gap_learned"]


def test_a_killed_run_ends_on_the_same_backtest(home, workspace):
    shutil.copy(home / "bars.csv", workspace)
    command = (*TRAIN, "trainer.max_epochs=30", "algo.updates_per_epoch=3", "checkpoint_seconds=0")
    Process(workspace, *command, "hydra.run.dir=whole").succeed()
    killed = Process(workspace, *command, "hydra.run.dir=cut")
    killed.wait_for((workspace / "cut" / "checkpoints" / "last.ckpt").exists).send(signal.SIGKILL)
    killed.wait()
    assert "continuing" in Process(workspace, *command, "hydra.run.dir=cut").succeed().out
    whole, cut = ((workspace / name / "backtest.csv").read_text() for name in ("whole", "cut"))
    assert whole == cut


@pytest.mark.parametrize("choice", [(), ("env=bars",)])
def test_a_days_schedule_is_the_backtests(home, tmp_path, choice):
    schedule(home, tmp_path, *choice, f"env.path={home / 'bars.csv'}", f"day={DAY}").succeed()
    assert pd.read_csv(tmp_path / "o.csv", dtype={"order": float}).equals(backtest_orders(home))


def test_a_day_in_progress_ends_with_the_next_order(home, tmp_path):
    bars = pd.read_csv(home / "bars.csv")
    bars[bars["time"] < f"{DAY} 10:35"].to_csv(tmp_path / "live.csv", index=False)
    out = schedule(home, tmp_path, "env.path=live.csv").succeed().out
    assert pd.read_csv(tmp_path / "o.csv", dtype={"order": float}).equals(
        backtest_orders(home).head(5)
    )
    assert f"stamped {DAY} 10:30" in out


def test_a_day_still_to_come_has_its_first_order(home, tmp_path):
    schedule(home, tmp_path, "day=2023-02-13").succeed()
    assert pd.read_csv(tmp_path / "o.csv")["time"].tolist() == ["2023-02-13 09:30:00"]


def test_the_order_can_differ_from_that_of_training(home, tmp_path):
    order = ("env.quantity=1050", "env.lot=100", "env.side=buy", "env.max_participation=null")
    assert "buy 1,050" in schedule(home, tmp_path, *order).succeed().out
    orders = pd.read_csv(tmp_path / "o.csv")["order"]
    assert orders.sum() == 1050
    assert not (orders[:-1] % 100).any()


def test_no_file_is_replaced_unasked_and_the_bars_never(home, tmp_path):
    shutil.copy(home / "bars.csv", tmp_path / "o.csv")
    assert "overwrite=true" in schedule(home, tmp_path).refusal()
    assert "file of bars" in schedule(home, tmp_path, "overwrite=true", "env.path=o.csv").refusal()
    assert (tmp_path / "o.csv").read_bytes() == (home / "bars.csv").read_bytes()


@pytest.mark.parametrize(
    ("argument", "words"), [("env.bar=5min", "settled in training"), ("day=2023-02-04", "no bar")]
)
def test_what_cannot_be_scheduled_is_refused(home, tmp_path, argument, words):
    assert words in schedule(home, tmp_path, argument).refusal()
    assert not (tmp_path / "o.csv").exists()
