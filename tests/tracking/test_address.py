from pathlib import Path

import pytest

from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address


@pytest.mark.parametrize(
    ("uri", "file"),
    [
        ("sqlite:///mlflow.db", Path("/launch/mlflow.db")),
        ("sqlite:////data/lr=0.1 (副本)/a.db", Path("/data/lr=0.1 (副本)/a.db")),
        ("sqlite:///~/a.db", Path.home() / "a.db"),
        ("postgresql+psycopg://db/runs", None),
        ("databricks", None),
        ("databricks://profile", None),
        ("azureml://region.example/mlflow/v1.0/workspaces/team", None),
    ],
)
def test_an_address_names_the_same_file_from_any_folder(uri, file):
    address = Address.parse(uri, Path("/launch"))
    assert address.file == file
    assert Address.parse(address.uri, Path("/elsewhere")) == address


@pytest.mark.parametrize(
    "uri", ["runs", "file:///runs", "./mlflow.db", "sqlite://a.db", "sqlite:///:memory:"]
)
def test_what_is_no_store_is_refused_with_the_right_spelling(uri):
    with pytest.raises(InputError, match=r"sqlite:///FOLDER/mlflow\.db"):
        Address.parse(uri, Path("/launch"))


def test_a_folder_is_passed_on_where_mlflow_is_told_to_allow_one(monkeypatch):
    monkeypatch.setenv("MLFLOW_ALLOW_FILE_STORE", "true")
    assert Address.parse("runs", Path("/launch")).uri == "file:///launch/runs"


def test_a_file_that_is_no_database_is_refused_and_kept(tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text("time,close,volume\n" * 100)
    with pytest.raises(InputError, match="not a database"):
        Address.of_file(file).check()
    assert file.read_text() == "time,close,volume\n" * 100
