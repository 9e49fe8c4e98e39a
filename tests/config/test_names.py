import pytest

from vwap_exp._config.launch import Launch, parse_override
from vwap_exp._config.settings import composed_settings

NAMES = ["000776", "0700", "600977", "ON", "no", "TRUE", "NULL", "NAN", "inf", "1E3", "2024.10"]


def typed(text, tmp_path):
    return parse_override(Launch.parse(["-m", text], tmp_path).overrides[0])


def in_a_file(tmp_path, text, group="env"):
    (tmp_path / group).mkdir()
    (tmp_path / group / "mine.yaml").write_text(text)
    return composed_settings("train", [f"{group}=mine"], str(tmp_path))[0]


@pytest.mark.parametrize("name", NAMES)
def test_a_symbol_stays_as_typed_alone_in_a_list_and_in_a_sweep(tmp_path, name):
    assert typed(f"env.symbol={name}", tmp_path).value() == name
    assert typed(f"++env.symbol=[A, {name}]", tmp_path).value() == ["A", name]
    for sweep in (f"{name},A", f"choice({name},A)"):
        first, _ = typed(f"env.symbol={sweep}", tmp_path).sweep_string_iterator()
        assert parse_override(f"env.symbol={first}").value() == name


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("env.sheet=2024.10", "2024.10"),
        ("env.sheet=01", "01"),
        ("env.sheet=2", 2),
        ("env.symbol=null", None),
        ("env.symbol='0700, HK'", "0700, HK"),
        (
            "env.columns={close:1.10,volume:7,symbol:null}",
            {"close": "1.10", "volume": 7, "symbol": None},
        ),
        ("env.steps=50", 50),
    ],
)
def test_a_position_is_a_number_and_null_is_nothing(tmp_path, text, value):
    assert typed(text, tmp_path).value() == value


def test_names_in_a_markets_file_stay_as_written(tmp_path):
    text = f"""
defaults: [bars]
path: 2024.10  # a folder
symbol: [{", ".join(NAMES)}]
sheet: &same 0700
columns:
  close: ON
  volume: 7
  symbol: null
lot: 100
"""
    env = in_a_file(tmp_path, text)["env"]
    assert (env["path"], env["symbol"], env["sheet"], env["lot"]) == ("2024.10", NAMES, "0700", 100)
    assert env["columns"] == {"close": "ON", "volume": 7, "symbol": None}


def test_names_in_an_experiments_file_stay_as_written(tmp_path):
    text = """# @package _global_
defaults:
  - override /env: bars
env: {path: "价格.csv", symbol: 000776}
tracking:
  experiment: 2024.10
"""
    settings = in_a_file(tmp_path, text, "experiment")
    assert (settings["env"]["symbol"], settings["tracking"]["experiment"]) == ("000776", "2024.10")
