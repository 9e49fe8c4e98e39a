"""Damaged input is read or refused: it never ends in a traceback or a warning."""

import json
import random
from contextlib import suppress

import pytest

from vwap_exp.data.days import load_days, trading_days
from vwap_exp.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
PIECES = [
    *',;"\t\n -+:./[]{}0159eTZ',
    *(
        "",
        "null",
        "NaN",
        "1e999",
        "-0",
        "99999999999999999999",
        "\0",
        "é",
        "年",
        "\\ud800",
        "24:00",
    ),
    *("+14:00", "[[]]", '{"t":[]}', "0001-01-01", "1700000000", "45000.5", "time", "symbol"),
]
TURNS = [(0, 12), *(pytest.param(seed, 150, marks=pytest.mark.slow) for seed in (1, 2))]


def damaged(text, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text) + 1)
        other = text[(since := rng.randrange(len(text) + 1)) : since + rng.randrange(80)]
        piece = other if rng.random() < 0.2 else rng.choice(PIECES)
        text = text[:at] + piece + text[at + rng.choice([0, 0, 1, 1, 3, 40]) :]
    return text


def reshaped(node, rng):
    """Valid JSON in which a few values have become others."""
    if rng.random() < 0.02:
        return rng.choice([None, [], {}, True, -1, 1e300, [node], {"t": node}, *PIECES[-12:]])
    if isinstance(node, dict):
        return {key: reshaped(value, rng) for key, value in node.items()}
    return [reshaped(value, rng) for value in node] if isinstance(node, list) else node


def survives(read, *arguments, **options):
    """Whether it was read. Any fault but a refusal fails the test."""
    with suppress(InputError):
        return read(*arguments, **options) is not None
    return False


@pytest.mark.parametrize(("seed", "turns"), TURNS)
def test_damaged_text_is_read_or_refused(clean, saved, seed, turns):
    rng, bars = random.Random(seed), clean(days=2, minutes=120)
    texts = [
        bars.to_csv(index=False),
        bars.assign(symbol="A").to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M+0100"),
        bars.assign(time=bars["time"].astype("int64")).to_csv(index=False, header=False),
    ]
    read = [survives(load_days, saved(damaged(rng.choice(texts), rng))) for _ in range(turns)]
    assert 0 < sum(read) < turns


@pytest.mark.parametrize(("seed", "turns"), TURNS)
def test_damaged_json_is_read_or_refused(clean, saved, seed, turns):
    rng, bars, read = random.Random(seed), clean(days=2, minutes=120), []
    for _ in range(turns):
        orient = rng.choice(["records", "columns", "index", "split", "values"])
        node = {"data": json.loads(bars.to_json(orient=orient, date_format="iso"))}
        text = (
            json.dumps(reshaped(node, rng))
            if rng.random() < 0.7
            else damaged(json.dumps(node), rng)
        )
        read.append(survives(load_days, saved(text)))
    assert 0 < sum(read) < turns


@pytest.mark.parametrize(("seed", "turns"), TURNS)
def test_damaged_settings_are_read_or_refused(clean, seed, turns):
    rng, bars, read = random.Random(seed), clean(days=2), []
    settings = {
        "hours": "21:00-02:30+09:00-15:00",
        "bar": "60min",
        "start": "2024-04-08",
        "timezone": "UTC:UTC+8",
    }
    for _ in range(5 * turns):
        key = rng.choice(["hours", *settings])
        spans = (f"{rng.randrange(25)}:{rng.choice([0, 7, 30]):02}" for _ in range(4))
        value = (
            "{}-{},{}-{}".format(*spans)
            if key == "hours" and rng.random() < 0.5
            else damaged(settings[key], rng)
        )
        read.append(survives(trading_days, bars, **{key: value}))
    assert 0 < sum(read) < 5 * turns
