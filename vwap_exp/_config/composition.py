"""Composing the YAML files from Python, without touching a Hydra app that the caller may run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.utils import setup_globals
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from vwap_exp._config.files import CONF, FileConfigSource, refuse_hidden_choices

Composed = tuple[DictConfig, dict[str, str]]  # with the option taken from each group


def compose(name: str, overrides: Sequence[str] = (), config_dir: str | None = None) -> Composed:
    """What the command with the root file `name` would be given, less Hydra's own keys."""
    parsed = OverridesParser.create().parse_overrides(list(overrides))
    chosen = [each for each in parsed if (CONF / each.key_or_group).is_dir()]
    ours = all((CONF / each.key_or_group / f"{each.value()}.yaml").is_file() for each in chosen)
    if config_dir or not ours or any(each.is_sweep_override() for each in parsed):
        return _composed(name, tuple(overrides), config_dir)
    # Reading the files takes far longer than changing a few values.
    cfg, choices = deepcopy(_built_in(name, tuple(str(each.input_line) for each in chosen)))
    ConfigLoaderImpl._apply_overrides_to_config([o for o in parsed if o not in chosen], cfg)
    return cfg, choices


def plain(cfg: DictConfig) -> dict[str, Any]:
    contents: Any = OmegaConf.to_container(cfg)
    return dict(contents)


def _composed(name: str, overrides: tuple[str, ...], config_dir: str | None = None) -> Composed:
    setup_globals()  # Hydra's interpolations, such as ${now:…}.
    search_path = create_config_search_path(str(CONF))
    if config_dir:
        refuse_hidden_choices(config_dir)
        search_path.prepend("command-line", f"file://{config_dir}", SearchPathQuery("schema"))
    with _our_reader():
        loader = ConfigLoaderImpl(search_path)
        cfg = loader.load_configuration(name, list(overrides), RunMode.RUN, from_shell=False)
    choices = {group: choice for group, choice in cfg.hydra.runtime.choices.items() if choice}
    with open_dict(cfg):
        del cfg["hydra"]
    return cfg, choices


_built_in = cache(_composed)


@contextmanager
def _our_reader() -> Iterator[None]:
    readers = SourcesRegistry.instance().types
    theirs, readers["file"] = readers["file"], FileConfigSource
    try:
        yield
    finally:
        readers["file"] = theirs
