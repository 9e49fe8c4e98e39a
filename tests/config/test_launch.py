from pathlib import Path

import pytest

from vwap_exp._config.launch import Launch, parse_override


def parsed(*arguments):
    return [parse_override(text) for text in Launch.parse(list(arguments), Path.cwd()).overrides]


@pytest.mark.parametrize(
    "name", ["lr=0.1 (副本)", "my prices.csv", "run(1)", "a[1].csv", "it's.csv", "a&b#c", "é\\"]
)
def test_an_awkward_name_needs_no_quotes_of_hydras(name):
    assert parsed(f"out={name}")[0].value() == name


def test_a_quoted_name_keeps_its_commas():
    assert parsed("-m", "out='lr=0.1, (副本)'")[0].value() == "lr=0.1, (副本)"


def test_awkward_names_can_be_swept():
    (sweep,) = parsed("-m", "env.path=甲 (1).csv,乙.csv")
    assert [each.text for each in sweep.value().list] == ["甲 (1).csv", "乙.csv"]


@pytest.mark.parametrize("text", ["out=~/runs", "out='~/runs'"])
def test_a_tilde_is_the_home_folder(text):
    assert parsed(text)[0].value() == str(Path.home() / "runs")


def test_flags_may_stand_between_overrides():
    launch = Launch.parse(["seed=0,1", "-m", "algo=sac"], Path.cwd())
    assert launch.arguments() == ["seed=0,1", "algo=sac", "-m"]


@pytest.mark.parametrize("key", ["out", "hydra.sweep.dir", "tracking.experiment", "resume"])
@pytest.mark.parametrize("name", ["2024_10", "0.10", "1e3"])
def test_a_name_that_looks_like_a_number_stays_as_typed(key, name):
    assert parsed(f"{key}={name}")[0].value() == name


def test_a_plus_still_adds_a_group_of_the_users_own(tmp_path):
    (tmp_path / "site").mkdir()
    launch = Launch.parse(["+site=lab", "--config-dir", "."], tmp_path)
    assert launch.overrides == ["+site=lab"]
