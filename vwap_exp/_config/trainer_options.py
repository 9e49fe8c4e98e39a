"""The options of Lightning's Trainer, known without the seconds that importing it takes."""

import ast
from importlib.util import find_spec
from pathlib import Path


def trainer_options() -> list[str]:
    package = find_spec("pytorch_lightning")
    assert package and package.origin
    source = Path(package.origin).with_name("trainer").joinpath("trainer.py").read_bytes()
    functions = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef))
    constructor = next(each for each in functions if each.name == "__init__")
    return [argument.arg for argument in constructor.args.kwonlyargs]
