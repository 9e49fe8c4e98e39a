import subprocess
import sys

import pytest

PROGRAM = """
import sys
from vwap_exp._api.loading import load_lightning

load_lightning()
assert "pytorch_lightning" in sys.modules
assert not {"scipy.signal", "scipy.stats"} & set(sys.modules)
import scipy.signal
assert list(scipy.signal.convolve([1, 2], [1, 1])) == [1, 3, 2]
"""


@pytest.mark.slow
def test_lightning_loads_without_scipys_signal_which_still_works_afterwards():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)
