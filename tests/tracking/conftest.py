import os
from unittest.mock import patch

import pytest


@pytest.fixture(autouse=True)
def no_secret_outlives_its_test():
    with patch.dict(os.environ):
        yield
