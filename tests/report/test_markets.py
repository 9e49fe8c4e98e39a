"""Reports on markets with parts."""

import numpy as np
import pytest
import yaml

from tests.report.made_up import ENV, exhibits, pictures_of, report_of, run, tables_of
from vwap_exp.report._sections.exhibits import Table

pytestmark = pytest.mark.slow

NO_OPTIMUM = {"env.transient_impact": 1.0, "env.half_spread": 0.1}


def gaining(seed, gain, params=(), **more):
    one = run(seed, params=NO_OPTIMUM | dict(params), tags={"env": "mine"}, **more)
    one.metrics = {"gain_over_twap": gain, "gain_over_twap_error": 0.01, "twap_return": 17.0}
    one.curves["gain_over_twap"] = [-1, gain / 2, gain]
    del one.curves["regret"]
    return one


def stored(one, folder, **env):
    one.files["config.yaml"] = folder / f"{one.id}.yaml"
    one.files["config.yaml"].write_text(yaml.safe_dump({"env": ENV | env}))
    return one


def test_runs_with_no_regret_are_ranked_by_gain_beside_those_that_have_one():
    runs = [gaining(0, 1.0), gaining(1, 3.0), gaining(0, 0.5, {"rate": 2}), run(0, 0.1)]
    report = report_of(runs, max_groups=1)
    tables, pictures = tables_of(report), pictures_of(report)
    assert "left-out" not in tables
    assert sorted(tables["gains"]["Gain over TWAP"]) == [0.5, 2.0]
    assert [table.name for table in report.headlines] == ["headline", "gains"]
    assert tables["summary"].set_index("Market")["Regret"]["mine"].isna().all()
    assert pictures["mine_seeds"].draw().axes[0].lines[1].get_xdata().tolist() == [1, 3]
    assert [panel.get_yscale() for panel in pictures["headline"].draw().axes] == ["log", "linear"]
    assert tables["mine_costs"]["Algorithm"].tolist() == ["ADP", "ADP", "TWAP"]
    for name in ("gain", "training-curves", "one-path", "action-density", "sample-paths"):
        figure = pictures[f"mine_{name}"].draw()
        texts = [text.get_text() for legend in figure.legends for text in legend.get_texts()]
        assert not any("optimum" in text for text in texts)


def test_the_share_closed_is_of_each_seeds_own_twap_and_pathwise_is_a_reference():
    runs = [run(0, 0.004), run(1, 0.006, twap_regret=2.0), run(0, 5.0, algo="pathwise")]
    runs += [run(0, 0.4, params={"env.price": 9}, tags={"env": "other"})]
    report = report_of(runs)
    assert tables_of(report)["closed"].drop(columns="Settings").to_numpy().tolist() == [
        ["ADP", "99.80 (99.70 to 99.90)", "90"],
        ["Pathwise (reference)", "-25", ""],
    ]
    assert len(pictures_of(report)["closed"].draw().axes) == 2
    for table in exhibits(report, Table).values():
        assert "Pathwise" not in set(table.frame.get("Algorithm", []))


def test_long_profiles_get_short_names_of_their_own_and_are_played(tmp_path):
    profiles = [[1.0001] * 1439 + [last] for last in (1.0, 2.0)]
    runs = [
        stored(run(seed, params={"env.profile": each}), tmp_path, profile=each)
        for seed, each in enumerate(profiles)
    ]
    report = report_of(runs)
    markets = tables_of(report)["markets"]
    assert sorted(markets["env.profile"]) == [str(each) for each in profiles]
    assert markets["Market"].str.len().max() < 100
    assert sum(name.endswith("_speed") for name in pictures_of(report)) == 2


@pytest.mark.parametrize("has_config", [True, False])
def test_a_market_with_nested_keys_is_played(tmp_path, has_config):
    target = "vwap_exp.market._frictions.InventoryRisk"
    one = gaining(0, 1.0, {"env.parts.risk._target_": target, "env.inventory_risk": 1.0})
    if has_config:
        stored(one, tmp_path, parts={"risk": {"_target_": target}}, inventory_risk=1.0)
    else:
        one.params |= {"env.transient_impact": "0", "env.half_spread": "0"}
    twap = tables_of(report_of([one]))["mine_costs"].iloc[-1]
    assert twap["Cost of the parts"] == pytest.approx(2 * 1.25**2 / 3, rel=0.07)


def test_an_outside_agents_stored_speeds_stand_for_its_policy(tmp_path):
    one = run(params={"env.transient_impact": 1.0})
    one.files["speeds.npy"] = tmp_path / "speeds.npy"
    np.save(one.files["speeds.npy"], np.full((25, 1000), 0.75))
    report = report_of([one])
    assert "lost-files" not in tables_of(report)
    learned, optimum, _ = pictures_of(report)["env2_one-path"].draw().axes[0].lines
    assert set(learned.get_ydata()) == {0.75}
    assert np.ptp(optimum.get_ydata()) > 0.1
