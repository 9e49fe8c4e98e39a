import pytest

from tests.mlflow_server import free_port
from tests.processes import Process
from tests.runs import contents_of
from vwap_exp.errors import InputError
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.passwords import hide_password, set_password_aside, with_password
from vwap_exp.tracking.store import Store, StoreError
from vwap_exp.tracking.view import runs_page


@pytest.mark.parametrize(
    ("uri", "shown"),
    [
        ("postgresql://me:s3cret@db:5432/runs", "postgresql://me:***@db:5432/runs"),
        ("https://me@firm.example:p@ss/w:rd@host", "https://me@firm.example:***@host"),
        (
            "postgresql://db/runs?user=me&password=s3cret",
            "postgresql://db/runs?user=me&password=***",
        ),
        ("http://s3cret@host", "http://***@host"),
        ("https://s3cret:@host", "https://***@host"),
        ("https://s3cret:x-oauth-basic@host", "https://***@host"),
        ("https://key_0123456789abcdef:any@host", "https://***@host"),
        ("postgresql://me:two words@db/runs", "postgresql://me:***@db/runs"),
        ("http://me:123#4?a=b@[::1]:5000", "http://me:***@[::1]:5000"),
        ("http://me:s3cret", "http://***"),
        ("mysql://db/runs?passwd=s3cret&charset=utf8", "mysql://db/runs?passwd=***&charset=utf8"),
        (
            "postgresql://me:one@db:5432/runs?sslpassword=t@ o&new_kind=three",
            "postgresql://me:***@db:5432/runs?sslpassword=***&new_kind=***",
        ),
        ("mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Da", "mssql+pyodbc:///?odbc_connect=***"),
        ("mssql://db/runs?driver=SQL Server;PWD=s3cret", "mssql://db/runs?driver=***"),
        ("mssql://db/runs;PWD=s3cret", "mssql://db/runs;PWD=***"),
        ("https://host#access_token=s3cret", "https://host#access_token=***"),
        ("postgresql://me@db/runs?sslmode=require", "postgresql://me@db/runs?sslmode=require"),
        ("http://host:5000/mlflow", "http://host:5000/mlflow"),
        ("sqlite:///C:/a@b/mlflow.db", "sqlite:///C:/a@b/mlflow.db"),
    ],
)
def test_a_password_is_masked_and_comes_back_for_connecting(monkeypatch, uri, shown):
    monkeypatch.setenv("VWAP_TRACKING_PASSWORD", "stale")
    assert set_password_aside(uri) == shown
    assert with_password(set_password_aside(shown)) == uri


@pytest.mark.parametrize(
    "setting",
    [
        "tracking.uri=http://me:SECRET@one,http://SECRET@other",
        "tracking.uri='http://me:SECRET@one','http://me:SECRET@other'",
        "uri: http://me:SECRET@host  # Ask me@firm.example.",
        'uri: "http://me:SECRET@host"',
        "tracking: {uri: http://me:SECRET@host, experiment: me@firm}",
        "tracking: {experiment: x, uri: http://me:SECRET@host}",
        "uri: ${oc.env:STORE,http://me:SECRET@host:5000}",
        "uri: http://me:SECRET@${oc.env:HOST}:5000",
        "uri: http://me:${oc.env:PASSWORD}@host",
    ],
)
def test_a_setting_loses_its_secret_and_nothing_else(setting):
    assert set_password_aside(setting.replace("SECRET", "it's a, b")) == setting.replace(
        "SECRET", "***"
    )


@pytest.mark.parametrize(
    "text",
    [
        "At http://SECRET@host: ask me@firm.example (or http://me:SECRET@other).",
        "['postgresql://me:SECRET@one', 'mysql://db/runs?passwd=SECRET']",
        "Max retries exceeded with url: /api?password=SECRET",
        "Write sqlite:///FOLDER/mlflow.db or http://HOST:PORT, or ask me@firm.example",
        f"MLflow: http://host:5000{runs_page('1')}",
    ],
)
def test_a_message_loses_its_secrets_and_nothing_else(text):
    assert hide_password(text.replace("SECRET", "hunter")) == text.replace("SECRET", "***")


@pytest.mark.parametrize("setting", ["uri: 'http://me:it''s@host'", r"uri='http://me:it\'s@host'"])
def test_a_quote_in_a_password_comes_back_unescaped(setting):
    set_password_aside(setting)
    assert with_password("http://me:***@host") == "http://me:it's@host"


def test_an_ordinary_word_is_hidden_only_where_it_is_the_password():
    set_password_aside("postgresql://postgres:postgres@db/runs")
    text = "postgresql://postgres:{}@db/runs needs postgres"
    assert hide_password(text.format("postgres")) == text.format("***")


@pytest.mark.parametrize("lead", range(275, 301, 5))
def test_an_error_is_masked_before_it_is_cut(empty_store, lead):
    store = Store(Address.of_file(empty_store))
    set_password_aside("postgresql://me:qqq zzz@jjj@db/runs")
    quoted = ("postgresql://me:qqq zzz@jjj@db", "qqq%20zzz%40jjj", 'no host "jjj@db"')
    for text in quoted:
        with pytest.raises(StoreError) as raised, store.requests():
            raise OSError(f"{'.' * lead} {text}")
        reason = str(raised.value).partition("failed:")[2]
        assert not set(reason) & set("zj")
        assert raised.value.__cause__ is None


def test_each_address_keeps_its_own_password():
    uris = ["http://me:first@one:5000", "http://me:second@other:5000"]
    masked = [set_password_aside(uri) for uri in uris]
    assert [with_password(uri) for uri in masked] == uris


def test_a_stored_address_says_how_to_give_its_password(monkeypatch):
    monkeypatch.delenv("VWAP_TRACKING_PASSWORD", raising=False)
    with pytest.raises(InputError, match="VWAP_TRACKING_PASSWORD"):
        with_password("postgresql://me:***@never-typed/runs")


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [("--cfg", "job", "--resolve"), ("-m", "seed=0,1"), ()])
@pytest.mark.parametrize("given", ["typed", "variable", "file"])
def test_no_output_or_file_of_a_command_has_the_password(
    tmp_path, tmp_path_factory, arguments, given
):
    uri = f"http://me:s3cret@127.0.0.1:{free_port()}?token=s3cret too"
    if given == "typed":
        process = Process(tmp_path, *arguments, f"tracking.uri={uri}").wait()
    elif given == "file":
        file = tmp_path_factory.mktemp("conf") / "team.yaml"
        file.write_text(f"uri: {uri}\nexperiment: vwap\n")
        process = Process(tmp_path, *arguments, f"tracking={file}").wait()
    else:
        process = Process(tmp_path, *arguments, env={"MLFLOW_TRACKING_URI": uri}).wait()
    written = b"".join(contents_of(tmp_path).values()).decode()
    assert "me:***@" in process.out + process.err
    assert "s3cret" not in process.out + process.err + written
