import re

import pytest
from hydra.version import VersionBase
from packaging.version import Version

import vwap_exp
from tests.processes import Process
from vwap_exp._config.files import FileConfigSource
from vwap_exp._config.settings import training_settings
from vwap_exp.errors import InputError

TEXT = "# @package _global_\r\n# Marché calme\r\nseed: 7\r\n"


def load(folder, contents):
    (folder / "mine.yaml").write_bytes(contents)
    return FileConfigSource("test", str(folder)).load_config("mine")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    result = load(tmp_path, TEXT.encode(encoding))
    assert (result.config, result.header["package"]) == ({"seed": 7}, "_global_")


@pytest.mark.parametrize(
    ("contents", "said"),
    [
        ("path: 价格.csv".encode("gbk"), "save it as UTF-8"),
        (b"env:\n\tsteps: 3\n", "line 2"),
        (b"steps: 3\nsteps: 4\n", "duplicate key steps"),
        (b"- steps\n", "key: value"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_with_the_cause(tmp_path, contents, said):
    with pytest.raises(InputError, match=f"mine.yaml.*{said}"):
        load(tmp_path, contents)


@pytest.mark.parametrize("name", ["calm.yaml", "calm.YAML", "calm.yml"])
def test_a_file_that_is_named_is_read_anew_at_each_call_fences_and_all(here, name):
    for steps in (30, 40):
        (here / name).write_text(f"```yaml\ndefaults: [env1]\nsteps: {steps}\n```\n")
        assert training_settings(f"env={name}")["env"]["steps"] == steps


@pytest.mark.filterwarnings("error")
def test_a_call_reads_by_the_commands_rules_and_leaves_a_callers_hydra_its_own(here, monkeypatch):
    monkeypatch.setattr(VersionBase.instance(), "version_base", Version("1.1"))
    (here / "calm.yml").write_text("defaults: [env1]\nsteps: 30\n")
    assert training_settings("env=calm.yml")["env"]["steps"] == 30
    assert VersionBase.instance().getbase() == Version("1.1")


def test_no_break_spaces_from_a_web_page_are_spaces(tmp_path):
    assert load(tmp_path, "env:\n\xa0\xa0steps:\xa03\n".encode()).config == {"env": {"steps": 3}}


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("env/env1.yaml", "steps: 50", "rename it"),
        ("env/mine.yml", "steps: 50", ".yaml"),
        ("env/mine.yaml", "defaults: [env2]\nstep: 50", "Did you mean env.steps?"),
        ("env/mine.yaml", "steps: 50", "env.horizon"),
        ("env/mine.yaml", "defaults: [env2]\nsteps: '50'", "without quotes"),
        ("experiment/mine.yaml", "seed: 4", "# @package _global_"),
        ("experiment/mine.yaml", "# @package _global_\nsed: 4", "Did you mean seed?"),
    ],
)
def test_a_file_that_would_not_do_what_it_says_is_refused(here, name, text, said):
    file = here / name
    file.parent.mkdir()
    file.write_text(text)
    choice = f"{file.parent.name}={file.stem}"
    with pytest.raises(InputError, match=re.escape(said)):
        vwap_exp.train([choice], config_dir=".")


@pytest.mark.slow
@pytest.mark.parametrize("choice", ["{folder}/calm.yaml", "../calm.yaml", "~/calm.yaml"])
def test_a_choice_may_be_a_file_anywhere(tmp_path, choice):
    (tmp_path / "calm.yaml").write_text("defaults: [env1]\nvolatility: 0.1")
    (tmp_path / "work").mkdir()
    command = (f"env={choice.format(folder=tmp_path)}", "--cfg", "job", "--package", "env")
    shown = Process(tmp_path / "work", *command, env={"HOME": str(tmp_path)}).succeed().out
    assert "volatility: 0.1" in shown
    assert "terminal_penalty: 100" in shown
