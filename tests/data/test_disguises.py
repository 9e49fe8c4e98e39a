"""Random clean days, disguised as vendors disguise them, are read back as the same days."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from vwap_exp.data.days import load_days

PRICES = ["open", "high", "low", "close"]
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
SESSIONS = [[(9.5, 16)], [(9.5, 11.5), (13, 15)], [(9, 17.5)], [(10, 16)]]


def days_of(bars):
    return bars["time"].dt.normalize()


def running_total(bars, rng):
    return bars.assign(volume=bars["volume"].groupby(days_of(bars)).cumsum())


def money_named_volume(bars, rng):
    worth = bars["volume"] * bars[PRICES[1:]].mean(axis=1) * rng.choice([1, 0.2, 50])
    return bars.assign(volume=worth, quantity=bars["volume"])


def revised_bars(bars, rng):
    partial = bars.sample(9, random_state=rng).assign(close=lambda bar: bar["open"], volume=3)
    return pd.concat([partial, bars]).sort_values("time", kind="stable")


def signs(bars, rng):
    yesterday = days_of(bars).map(bars["close"].groupby(days_of(bars)).last().shift())
    return bars.assign(
        **{p: bars[p].mask(bars[p] < yesterday, -bars[p]).map("{:+}".format) for p in PRICES}
    )


def overlapping_contracts(bars, rng):
    others = bars.sample(frac=0.4, random_state=rng).assign(volume=2)
    others[PRICES] *= rng.choice([0.01, 1.01])
    both = pd.concat([bars.assign(symbol="ZZM4"), others.assign(symbol="ZZU4")])
    return both.sort_values("time"), {"columns": {"symbol": None}}


def split(bars, rng, ratios=(4, 5, 10, 20)):
    later = days_of(bars) >= rng.choice(days_of(bars).unique()[5:])
    ratio = np.where(later, rng.choice(ratios), 1)
    return bars.assign(volume=bars["volume"] * ratio, **bars[PRICES].div(ratio, axis=0))


def reverse_split(bars, rng):
    return split(bars, rng, (1 / 5, 1 / 10, 1 / 30))


def another_regions_clock(bars, rng):
    times = bars["time"].dt.tz_localize("America/New_York").dt.tz_convert("Europe/Warsaw")
    return bars.assign(time=times.dt.tz_localize(None))


def offsets(bars, rng):
    zone = rng.choice(["America/Chicago", "Europe/London", "Asia/Kolkata", "Australia/Sydney"])
    return bars.assign(time=bars["time"].dt.tz_localize(zone))


def last_trade_stamp(bars, rng):
    last = bars["time"].astype("int64") // 1000 + rng.integers(1, 59_000, len(bars))
    return bars.rename(columns={"time": "candle_time"}).assign(timestamp=last)


def extended_hours(bars, rng):
    step, ends = bars["time"].diff().min(), bars.groupby(days_of(bars))
    early = [
        ends.head(1).assign(time=lambda bar, n=n: bar["time"] - n * step) for n in range(1, 13)
    ]
    late = [ends.tail(1).assign(time=lambda bar, n=n: bar["time"] + n * step) for n in range(1, 13)]
    return pd.concat([bars, pd.concat(early + late).assign(volume=20)]).sort_values("time")


def half_day_with_late_prints(bars, rng):
    day = bars[days_of(bars) == days_of(bars).max()]
    day = day.assign(time=day["time"] + pd.offsets.BDay())
    return pd.concat([bars, day[: len(day) // 2], day[-4:-3], day[-1:]])


def as_json(bars, rng):
    text = bars.to_json(orient=rng.choice(["records", "split", "values"]), date_format="iso")
    return json.dumps({"status": "ok", "result": json.loads(text)})


def zstd(bars, rng):
    return pa.compress(bars.to_csv(index=False).encode(), "zstd", asbytes=True)


def language(bars, rng):
    header, encoding = rng.choice(
        [
            ("日時 始値 高値 安値 終値 出来高", "cp932"),
            ("일시 시가 고가 저가 종가 거래량", "cp949"),
            ("Zeit Eröffnung Hoch Tief Schluss Volumen", "cp1252"),
            ("Время Открытие Максимум Минимум Закрытие Объем", "cp1251"),
        ]
    )
    return bars.to_csv(header=header.split(), index=False, sep=";", decimal=",").encode(encoding)


DISGUISES = [
    *(running_total, money_named_volume, revised_bars, signs, overlapping_contracts),
    *(split, reverse_split, another_regions_clock, offsets, last_trade_stamp, extended_hours),
    *(half_day_with_late_prints, as_json, zstd, language),
]


def random_days(clean, rng):
    """They span the weeks in which America has changed its clocks and Europe has not."""
    sessions, price = SESSIONS[rng.integers(len(SESSIONS))], rng.choice([20, 100, 3000])
    return clean(rng, 25, rng.choice([5, 10]), sessions, "2024-03-04", float(price))


def assert_same(days, bars):
    assert np.array_equal(days.times.ravel(), bars["time"])
    typical = bars[PRICES[1:]].mean(axis=1)
    for ours, theirs in (
        (days.volume, bars["volume"]),
        (days.close, bars["close"]),
        (days.bar_price, typical),
    ):
        np.testing.assert_allclose(ours.ravel(), theirs, rtol=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("disguise", DISGUISES)
def test_disguised_days_are_read_back(clean, saved, disguise, seed):
    rng = np.random.default_rng([seed, DISGUISES.index(disguise)])
    bars = random_days(clean, rng)
    disguised = disguise(bars, rng)
    content, options = disguised if isinstance(disguised, tuple) else (disguised, {})
    assert_same(load_days(saved(content), **options), bars)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_a_folder_of_days_is_read_back(clean, saved, tmp_path, seed):
    bars = clean(seed, days=4, minutes=5)
    for date, day in running_total(bars, None).groupby(days_of(bars)):
        saved(day, f"{date:%d-%m}.csv")
    assert_same(load_days(tmp_path), bars)


@pytest.mark.parametrize("seed", SEEDS[:4])
@pytest.mark.parametrize("night_ends", [-1, 2.5])
@pytest.mark.parametrize("dated", ["truly", "by its trading day", "by its evening"])
def test_sorted_nights_are_read_back(clean, saved, dated, night_ends, seed):
    bars = clean(seed, days=15, minutes=10, sessions=[(-3, night_ends), (9, 11.5), (13.5, 15)])
    date = (bars["time"] + pd.Timedelta("3h")).dt.normalize()
    weekend = (date.dt.day_of_week == 0) & (bars["time"] - date < pd.Timedelta("6h"))
    bars["time"] = bars["time"].mask(weekend, bars["time"] - pd.Timedelta("2D"))
    evening = (bars["time"] - pd.Timedelta("3h")).dt.normalize()
    written = {"truly": days_of(bars), "by its trading day": date, "by its evening": evening}[dated]
    disguised = bars.assign(time=bars["time"] - days_of(bars) + written).sort_values("time")
    assert_same(load_days(saved(disguised)), bars)


@pytest.mark.parametrize(
    "seed", [*SEEDS, *(pytest.param(n, marks=pytest.mark.slow) for n in range(8, 40))]
)
def test_no_repair_fires_on_undisguised_days_however_wild(clean, saved, seed):
    rng = np.random.default_rng(seed)
    bars = random_days(clean, rng)
    news = days_of(bars) >= rng.choice(days_of(bars).unique()[5:])
    bars.loc[news, PRICES] *= rng.choice([0.3, 0.45, 0.6, 0.8, 1, 1.4, 2.2])
    bars.loc[days_of(bars) == days_of(bars)[news].min(), "volume"] *= rng.choice([1, 30])
    bars.loc[rng.choice(len(bars), 5), "volume"] *= 100
    days = load_days(saved(bars))
    assert (days.notes, days.left_out) == ((), ())
    assert_same(days, bars)
