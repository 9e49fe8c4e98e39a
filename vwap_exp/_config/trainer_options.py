"""The options of Lightning's Trainer."""

import inspect


def trainer_options() -> list[str]:
    from pytorch_lightning import Trainer

    return list(inspect.signature(Trainer).parameters)
