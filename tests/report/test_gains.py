import numpy as np
import pandas as pd
import pytest

from tests.report.made_up import run
from vwap_exp.report._runs.groups import Group
from vwap_exp.report._sections.exhibits import Table
from vwap_exp.report._sections.gains import gain_exhibits


@pytest.mark.slow
def test_five_hundred_symbols_make_short_tables_that_name_the_worst():
    dates = pd.bdate_range("2024-01-01", periods=40).strftime("%Y-%m-%d")
    rows = pd.MultiIndex.from_product(
        [[f"S{n}" for n in range(500)], dates], names=["symbol", "date"]
    )
    size = np.random.default_rng(0).lognormal(size=len(rows))
    static = rows.to_frame(index=False).assign(gap=size, slippage_bp=size, fill_rate=1.0)
    learned = static.assign(gap=size * np.where(static["symbol"] == "S77", 1.5, 0.8))
    days = pd.concat([learned.assign(policy="learned"), static.assign(policy="static_curve")])
    group = Group({}, [run(params={"env.path": "bars"}, gap_learned=1.0)], colour="red")

    tables = {each.name: each.frame for each in gain_exhibits({group: days}) if type(each) is Table}
    assert max(map(len, tables.values())) <= 15
    assert tables["worst-symbols"].iloc[0, :3].tolist() == ["S77", 40, pytest.approx(1.5)]
    (spread,) = tables["symbols"].to_dict("records")
    assert (spread["Beat the curve"], spread["Median"]) == (499, pytest.approx(0.8))
    assert tables["months"]["Gap ratio"].tolist() == pytest.approx([0.8014] * 2)
