import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

from vwap_exp import InputError, load_policy
from vwap_exp._api.training import prepare
from vwap_exp.policies.storage import load_settings, save_policy

SAMPLES = Path(__file__).parent / "samples"
STATE = (np.array([[0.0], [0.5], [1.0]]), 20.0, 3.0, np.array([1.25, 0.4]), 30.0)


@pytest.fixture
def file(tmp_path):
    save_policy(prepare().policy, tmp_path / "policy.pt", {"seed": 4})
    return tmp_path / "policy.pt"


def edit(file, change):
    contents = torch.load(file, weights_only=True)
    change(contents)
    torch.save(contents, file)


@pytest.mark.parametrize("network", ["structured", "mlp"])
@pytest.mark.parametrize("algo", ["adp", "ml_ac"])
def test_a_loaded_policy_gives_the_actions_that_training_ended_on(tmp_path, algo, network):
    short = ["trainer.max_epochs=1", "algo.updates_per_epoch=3"]
    policy = prepare([f"algo={algo}", f"network={network}", *short]).fit().policy
    save_policy(policy, tmp_path / "policy.pt")
    loaded = load_policy(str(tmp_path / "policy.pt"))
    assert loaded.speed(*STATE).shape == (3, 2)
    assert (loaded.speed(*STATE) == policy.speed(*STATE)).all()
    assert (loaded.speed_std(*STATE) == policy.speed_std(*STATE)).all()
    assert (loaded.speed_std(*STATE) > 0).all() == (algo != "adp")
    assert isinstance(loaded.speed(0.5, 20, 0, 1, 25), float)


@pytest.mark.parametrize("sample", json.loads((SAMPLES / "expected.json").read_text()).items())
def test_files_of_every_released_format_still_give_their_actions(sample):
    name, expected = sample
    policy = load_policy(SAMPLES / name)
    assert policy.speed(*STATE) == pytest.approx(np.array(expected["speed"]), rel=1e-5)
    assert policy.speed_std(*STATE) == pytest.approx(np.array(expected["speed_std"]), rel=1e-5)


def test_a_runs_folder_stands_for_its_policy_file(file):
    assert load_settings(file.parent) == {"seed": 4}


@pytest.mark.slow
def test_loading_imports_neither_lightning_nor_mlflow(file):
    program = (
        "import sys, vwap_exp; vwap_exp.load_policy(sys.argv[1]).speed(0, 20, 0, 1, 25);"
        "print([name for name in sys.modules if 'lightning' in name or 'mlflow' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", program, file], text=True) == "[]\n"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda contents: contents["weights"].popitem(), "whole policy"),
        (lambda contents: contents.pop("scales"), "whole policy"),
        (lambda contents: contents["weights"]["log_std_level"].fill_(np.nan), "not finite"),
        (lambda contents: contents.update(network="theirs"), "import the module.*theirs"),
        (lambda contents: contents.update(version=99), "format 99.*upgrade"),
        (lambda contents: contents.pop("format"), "not a policy file"),
    ],
)
def test_an_incomplete_foreign_or_newer_file_is_refused(file, change, message):
    edit(file, change)
    with pytest.raises(InputError, match=message):
        load_policy(file)


def test_an_empty_cut_or_corrupted_file_is_refused(file):
    whole = file.read_bytes()
    weights = load_policy(file).actor.coefficients.weight.detach().numpy().tobytes()
    for damaged in (b"", whole[:-100], whole.replace(weights, bytes(len(weights)))):
        file.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            load_policy(file)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.pt: No such file"):
        load_policy(tmp_path / "absent.pt")


def test_objects_in_a_file_are_never_unpickled(file):
    marker = file.parent / "made"

    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(marker),)

    edit(file, lambda contents: contents.update(settings=MakesAFolder()))
    with pytest.raises(InputError, match="not a policy file"):
        load_policy(file)
    assert not marker.exists()


def test_a_bar_policy_of_format_1_still_gives_its_orders():
    earlier = np.linspace(1e4, 9e4, 39).reshape(3, 13)
    order = load_policy(SAMPLES / "policy_1_bars.pt").start(earlier, quantity=10_000, lot=1)
    fills = [order.record(volume) for volume in (9e4, 2e4, 5e4, 0, 7e4)]
    assert fills == [1599, 853, 229, 0, 578]
