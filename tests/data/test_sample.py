import subprocess
import sys

import numpy as np
import pytest

from vwap_exp.data.days import load_days, trading_days
from vwap_exp.data.sample import main, synthetic_bars


def test_a_seed_repeats_and_another_differs():
    assert synthetic_bars(days=3, seed=1).equals(synthetic_bars(days=3, seed=1))
    assert not synthetic_bars(days=3, seed=1).equals(synthetic_bars(days=3, seed=2))


def test_volume_is_u_shaped_and_its_surprises_persist():
    volume = np.log(trading_days(synthetic_bars(days=200)).volume)
    profile = volume.mean(axis=0)
    assert min(profile[0], profile[-1]) > profile[39] + 0.7
    level = volume.mean(axis=1)
    assert np.corrcoef(level[:-1], level[1:])[0, 1] > 0.2
    surprise = volume - profile - level[:, None]
    assert np.corrcoef(surprise[:, :-1].ravel(), surprise[:, 1:].ravel())[0, 1] > 0.4


def test_the_command_writes_a_labelled_file_and_never_overwrites(tmp_path):
    path = tmp_path / "synthetic.csv"
    command = [sys.executable, "-m", "vwap_exp.data.sample", str(path)]
    subprocess.run([*command, "--days", "12"], check=True)
    written = path.read_text()
    assert "SYNTHETIC" in written.splitlines()[1]
    assert load_days(path).volume.shape == (12, 78)
    again = subprocess.run(command, capture_output=True, text=True, check=False)
    assert again.returncode != 0
    assert "exists" in again.stderr
    assert path.read_text() == written


def test_the_same_sample_can_be_asked_for_again_until_one_of_its_files_is_edited(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(sys, "argv", ["sample", "--orders", "--days", "25", str(tmp_path)])
    main()
    written = {path: path.read_bytes() for path in tmp_path.iterdir()}
    main()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == written
    (tmp_path / "bars.csv").unlink()
    (tmp_path / "fills.csv").write_text("mine")
    with pytest.raises(SystemExit):
        main()
    assert "fills.csv exists" in capsys.readouterr().err
    assert (tmp_path / "fills.csv").read_text() == "mine"
    assert not (tmp_path / "bars.csv").exists()
