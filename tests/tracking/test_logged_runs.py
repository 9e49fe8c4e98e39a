import pytest

from tests.mlflow_server import MlflowServer
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.logged_runs import read_runs
from vwap_exp.tracking.store import Store


@pytest.mark.slow
def test_curves_and_files_are_read_back_through_a_server(workspace):
    with MlflowServer(workspace) as server:
        store = Store(Address(server.uri))
        run_id = store.client.create_run(store.experiment_id("vwap")).info.run_id
        store.client.log_text(run_id, "a,b", "backtest.csv")
        for epoch in (1, 0):
            store.client.log_metric(run_id, "regret", 5 - epoch, step=epoch)

        (run,) = read_runs(store, "vwap", workspace / "downloads")
        assert list(run.curve("regret").items()) == [(0, 5), (1, 4)]
        assert run.curve("never_logged").empty
        assert run.file("backtest.csv").read_text() == "a,b"
        assert run.file("policy.pt") is None
