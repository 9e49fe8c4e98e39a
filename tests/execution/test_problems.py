"""A bad row is named with its line, and the good orders are still scored."""

import pandas as pd
import pytest

from tests.execution.made_up import DAY, FILLS, ORDERS, four_bars, studied, written
from vwap_exp.data.sample import _desk
from vwap_exp.errors import InputError

pytestmark = pytest.mark.slow

GOOD = f"good,XYZ,{DAY},buy,100\n"
BAD_ORDERS = {
    f"a,XYY,{DAY},buy,5": "'XYY' is not in the bars",
    "b,XYZ,2024-03-09,buy,5": "no bars on 2024-03-09",
    "c,XYZ,2024-03-18,buy,5": "no bars on 2024-03-18",
    f"d,XYZ,{DAY},buy,5,10:10,10:50": "no whole bar",
    f"e,XYZ,{DAY},buy,5,11:00,10:00": "not after its start",
    f"good,XYZ,{DAY},sell,5": "repeats the id of line 2",
    f"f,XYZ,{DAY},hold,5": "'hold' is not a side",
    f"g,XYZ,{DAY},buy,many": "'many' is not a number",
    f"h,XYZ,{DAY},buy,0": "'0' is not a size",
    f"i,XYZ,{DAY},buy,-5": "negative on a buy",
    "j,XYZ,2024-02-30,buy,5": "'2024-02-30' is not a date",
    f"k,XYZ,{DAY},buy,5,25:61": "'25:61' has no time of day",
    f"l,XYZ,{DAY},buy,5,,,0": "no limit price",
    f"m,XYZ,{DAY},buy,5,,,,8": "Write 0.08 or 8%",
    f"q,XYZ,{DAY},buy,5,,,#N/A": "'#N/A' is not a number",
    f",XYZ,{DAY},buy,5": "names no id",
    f"{'n' * 201},XYZ,{DAY},buy,5": "limit of 200 characters",
    "o,XYZ,2024-03-14,buy,5,11:00,11:30": "no bars in its window",
    "p,XYZ": "an empty cell",
}
BAD_FILLS = {
    f"XYZ,{DAY} 10:05,buy,5,100": "outside its order's window",
    f"XYZ,{DAY} 15:45,buy,5,101": "outside the hours 10:00-12:00",
    f"XYZ,{DAY} 10:45,buy,51,101": "takes its order to 51, over its 50",
    f"XYZ,{DAY} 10:45,buy,5,107": "far outside its bar's range, 100 to 102",
    f"XYZ,{DAY} 10:45,sell,5,101": "side is not its order's",
    "XYZ,2024-03-14 10:45,buy,5,101": "date is not its order's",
    "XYZ,2024-03-18 10:45,buy,5,101": "after the bars' end",
    f"XYZ,{DAY} 10:45,buy,5,": "gives no price",
    "XYZ,soon,buy,5,101": "'soon' is not a date",
}


def test_each_bad_order_is_named_with_its_line(tmp_path):
    bars = four_bars().drop(82)  # 11:00 on the 14th
    result = studied(bars, written(tmp_path, "o.csv", ORDERS + GOOD + "\n".join(BAD_ORDERS)))
    assert result.orders[["id", "side"]].values.tolist() == [["good", "buy"]]
    for line, (problem, words) in enumerate(zip(result.problems, BAD_ORDERS.values(), strict=True)):
        assert f"o.csv: line {line + 3}" in problem
        assert words in problem


def test_each_bad_fill_is_named_with_its_line_and_takes_its_order_out(tmp_path):
    orders = "".join(f"{n},XYZ,{DAY},buy,50,10:30\n" for n in range(len(BAD_FILLS)))
    fills = "".join(f"{n},{fill}\n" for n, fill in enumerate(BAD_FILLS))
    fills += f"stray,XYZ,{DAY} 10:45,buy,5,101\ngood,XYZ,{DAY} 10:45,buy,5,101\n"
    files = (
        written(tmp_path, "o.csv", ORDERS + GOOD + orders),
        written(tmp_path, "f", FILLS + fills),
    )
    result = studied(four_bars(), *files)
    assert result.orders[["id", "filled"]].values.tolist() == [["good", 5]]
    assert len(result.problems) == 2 * len(BAD_FILLS) + 1
    for line, words in enumerate([*BAD_FILLS.values(), "belongs to none"]):
        assert f"f: line {line + 2}" in result.problems[line]
        assert words in result.problems[line]


def test_with_no_good_order_the_problems_are_the_refusal(tmp_path):
    with pytest.raises(InputError, match=r"line 2, id 'good'.*holds 'ABC'.*\nNo good order"):
        studied(four_bars("ABC"), written(tmp_path, "o.csv", ORDERS + GOOD))


def test_bars_of_one_symbol_need_no_name_and_those_of_several_do():
    order = pd.DataFrame({"id": ["a"], "date": DAY, "side": "buy", "quantity": 5})
    nameless = four_bars().drop(columns="symbol")
    assert studied(four_bars(), order).orders["symbol"].tolist() == ["XYZ"]
    assert studied(nameless, order.assign(symbol="Q")).orders["symbol"].tolist() == ["Q"]
    with pytest.raises(InputError, match="Add a symbol column"):
        studied({"A": nameless, "B": nameless}, order)


def test_a_symbol_with_bad_bars_does_not_stop_the_others(tmp_path):
    bars = {"XYZ": four_bars(), "DAILY": four_bars("DAILY").iloc[::4]}
    result = studied(bars, written(tmp_path, "o.csv", f"{ORDERS}{GOOD}b,daily,{DAY},buy,5"))
    assert len(result.orders) == 1
    assert "'DAILY' has no usable bars: the file has daily" in result.problems[0]


def test_fills_with_no_id_find_their_orders_by_time(tmp_path):
    orders = f"{ORDERS}a,XYZ,{DAY},buy,50,,11:00\nb,XYZ,{DAY},buy,50,11:00\n"
    times = [f"{DAY} 10:45", f"{DAY} 11:45"]
    fills = pd.DataFrame({"time": times, "side": "buy", "quantity": [1, 2], "price": [101, 103]})
    result = studied(four_bars(), written(tmp_path, "o.csv", orders), fills)
    assert result.orders["filled"].tolist() == [1, 2]
    with pytest.raises(InputError, match="fits several orders"):
        studied(four_bars(), written(tmp_path, "o.csv", orders + GOOD), fills)


def test_the_sample_is_clean_and_its_fills_an_hour_late_are_doubted():
    bars, orders, fills = _desk().values()
    clean = studied(bars, orders, fills)
    assert (len(clean.orders), clean.problems, clean.warnings) == (200, [], [])
    late = studied(bars, None, fills.assign(time=fills["time"] + pd.Timedelta(hours=1)))
    assert "would with -1 hours" in late.warnings[0]
