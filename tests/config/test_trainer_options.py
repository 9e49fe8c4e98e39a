from difflib import get_close_matches

from vwap_exp._config.settings import training_settings
from vwap_exp._config.trainer_options import trainer_options
from vwap_exp._config.training import _TYPO


def test_the_options_are_those_that_the_trainer_takes():
    assert {"max_epochs", "profiler", "max_time"} < set(trainer_options())
    assert "self" not in trainer_options()


def test_no_option_of_lightnings_is_taken_for_a_typo_of_a_usual_one():
    usual = list(training_settings()["trainer"])
    assert {key for key in trainer_options() if get_close_matches(key, usual, 1, _TYPO)} == {*usual}
