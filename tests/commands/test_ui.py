"""vwap-ui's refusals, and the line that leads to it. tests/browser looks at its pages."""

import shlex
import socket

import pytest
from hydra import compose, initialize_config_dir

from tests.processes import Process
from vwap_exp._config.files import CONF
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.store import Store


@pytest.mark.slow
@pytest.mark.parametrize("name", ["vwap", "null", "007", 'it\'s "a", \\${b} (副本) \\'])
def test_the_printed_command_names_its_store_and_experiment_exactly(tmp_path, name):
    store = Store(Address.of_file(tmp_path / name / "mlflow.db"), create=True)
    (line,) = store.directions(store.experiment_id(name))
    program, *overrides = shlex.split(line.removeprefix("MLflow: "))
    with initialize_config_dir(str(CONF), version_base="1.3"):
        tracking = compose("ui", overrides).tracking
    assert program.endswith("vwap-ui")
    assert (tracking.uri, tracking.experiment) == (store.address.uri, name)


@pytest.mark.slow
def test_what_cannot_be_shown_is_refused(workspace):
    def refusal(*overrides):
        return Process(workspace, *overrides, command="ui").refusal()

    assert "holds no runs" in refusal()
    assert "holds no runs" in refusal("tracking.uri=sqlite:///other.db")
    assert not (workspace / "other.db").exists()
    store = Store(Address.of_file(workspace / "mlflow.db"))
    store.client.create_run(store.experiment_id("impacts"))
    assert "Did you mean impacts?" in refusal("tracking.experiment=impact")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is taken" in refusal(f"port={taken.getsockname()[1]}")
