import inspect

from pytorch_lightning import Trainer

from vwap_exp._config.trainer_options import trainer_options


def test_the_options_are_those_that_the_trainer_takes():
    assert trainer_options() == list(inspect.signature(Trainer).parameters)
