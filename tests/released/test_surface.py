import pytest

from tests.released.releases import kept
from tests.released.surface import config_keys, fault
from vwap_exp._moved import MOVED


def test_every_released_name_takes_the_calls_that_it_took(release):
    names = kept(release, "names")
    assert len(names) > 584
    assert {name: why for name in names if (why := fault(name, names[name]))} == {}


@pytest.mark.slow
def test_every_released_choice_has_the_keys_that_it_had(release):
    for choice, keys in kept(release, "keys").items():
        today = config_keys(choice)
        lost = [key for key in keys if not any(f"{now}.".startswith(f"{key}.") for now in today)]
        assert lost == [], choice


@pytest.mark.parametrize(
    ("name", "by_place", "needed", "said"),
    [
        ("vwap_exp.checks:check_nothing", [], [], "is gone"),
        ("vwap_exp.nowhere:check_switch", [], [], "is gone"),
        ("vwap_exp.checks:check_switch", ["key", "value", "lost"], ["key", "value"], "lost"),
        ("vwap_exp.checks:check_switch", ["key", "value"], ["key"], "missing"),
        ("vwap_exp.checks:check_switch", ["value", "key"], ["key", "value"], "another place"),
    ],
)
def test_each_kind_of_break_is_noticed(name, by_place, needed, said):
    assert said in fault(name, {"by_place": by_place, "by_name": [], "needed": needed})


def test_an_old_path_gives_the_very_module_and_leaves_its_name_alone():
    import vwap_exp.report.groups

    from vwap_exp.commands import settings
    from vwap_exp.report._runs import groups

    assert vwap_exp.report.groups is groups
    assert settings.__name__ == settings.__spec__.name == f"vwap_exp.{MOVED['commands.settings']}"
