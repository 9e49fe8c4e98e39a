"""The releases that `pin.py` has kept. Their files are never made again."""

import json
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))


def kept(release, name):
    return json.loads((release / f"{name}.json").read_text())


def nearly(expected):
    """Another processor may round the last bits differently, and training magnifies that."""
    return pytest.approx(expected, rel=1e-6, abs=1e-9)
