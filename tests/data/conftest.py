import numpy as np
import pandas as pd
import pytest


def _clean(seed=0, days=12, minutes=30, sessions=((9.5, 16),), first="2024-04-08", price=100):
    """Random bars as `read_bars` gives them, stamped at their start, with prices in cents."""
    rng = np.random.default_rng(seed)
    clock = np.concatenate([np.arange(round(a * 60), round(b * 60), minutes) for a, b in sessions])
    dates = pd.bdate_range(first, periods=days).to_numpy()
    time = (dates[:, None] + clock.astype("timedelta64[m]")).ravel().astype("datetime64[us]")
    close = (price * np.exp(rng.normal(0, 0.001, len(time)).cumsum())).round(2)
    opens = np.append(price, close[:-1])
    shape = 1 + 2 * np.linspace(-1, 1, len(clock)) ** 2
    volume = shape * rng.lognormal(7, 0.15, (days, 1)) * rng.lognormal(0, 0.3, (days, len(clock)))
    columns = {
        "time": time,
        "open": opens,
        "high": (np.maximum(opens, close) + rng.integers(1, 9, len(time)) / 100).round(2),
        "low": (np.minimum(opens, close) - rng.integers(1, 9, len(time)) / 100).round(2),
        "close": close,
        "volume": 10 * np.ceil(volume.ravel()),
    }
    return pd.DataFrame(columns)


@pytest.fixture
def clean():
    return _clean


@pytest.fixture
def saved(tmp_path):
    """Save a frame as CSV, or text or bytes as they are, and give the path."""

    def saved(content, name="bars.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved
