import shutil
from pathlib import Path

import pytest

from vwap_exp._config.launch import Launch
from vwap_exp._config.resume import recall_command
from vwap_exp.tracking.run_folder import FORMAT_VERSION, RECORD


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_kept_record_of_each_format_still_gives_its_command(tmp_path, version):
    shutil.copy(Path(__file__).parent / f"samples/run_{version}.json", tmp_path / RECORD)
    launch = recall_command(Launch.parse(["resume=."], tmp_path))
    assert {"seed=0", "env=env1", "algo=adp", "experiment=paper"} < set(launch.overrides)
