import shlex

import pytest
import yaml

from tests.processes import Process
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.market.parameters import Market

BARS = synthetic_bars(days=15)


@pytest.fixture
def calibrate(tmp_path):
    BARS.to_csv(tmp_path / "bars.csv", index=False)
    return lambda *arguments: Process(
        tmp_path, "env.path=bars.csv", *arguments, command="calibrate"
    )


@pytest.mark.slow
@pytest.mark.parametrize("out", ["mine/env/600977.yaml", "lr=0.1 (副本)/fitted.yaml"])
def test_the_printed_line_gives_training_the_written_env(tmp_path, calibrate, out):
    done = calibrate("env=bars", f"out={out}").succeed()
    text = (tmp_path / out).read_text()
    written = yaml.safe_load(text)
    assert Market(**written).steps == 78
    assert text.count("assumed, not fitted") == done.out.count("assumed, not fitted") == 2
    assert (tmp_path / out).with_suffix(".volume.png").read_bytes().startswith(b"\x89PNG")

    arguments = shlex.split(done.out.splitlines()[-1])[2:]
    shown = Process(tmp_path, *arguments, "--cfg", "job", "--package", "env").succeed()
    assert yaml.safe_load(shown.out) == written


def test_fills_replace_the_assumed_impacts_of_an_earlier_calibration(tmp_path, calibrate):
    fills = BARS[["time"]].assign(quantity=100, price=BARS["close"] + 0.078, side="buy")
    fills.to_csv(tmp_path / "fills.csv", index=False)
    calibrate("out=fitted.yaml").succeed()
    assert "overwrite=true" in calibrate("out=fitted.yaml", "fills=fills.csv").refusal()
    calibrate("out=fitted.yaml", "fills=fills.csv", "overwrite=true").succeed()
    text = (tmp_path / "fitted.yaml").read_text()
    assert yaml.safe_load(text)["temporary_impact"] == pytest.approx(0.078 / (100 * 78))
    assert "not fitted" not in text


@pytest.mark.parametrize("name", ["mine.yaml", "mine.volume.png"])
def test_no_file_is_replaced_unasked(tmp_path, calibrate, name):
    (tmp_path / name).write_text("steps: 5\n")
    assert f"{name} exists" in calibrate("out=mine.yaml").refusal()
    assert (tmp_path / name).read_text() == "steps: 5\n"
