"""Composing the YAML files: quickly, and without touching a Hydra app that a caller may run."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.core.utils import setup_globals
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from vwap_exp._config.files import CONF, VERSION_BASE, FileConfigSource, refuse_hidden_choices
from vwap_exp._config.launch import parse_override


class Loader(ConfigLoaderImpl):
    """Reads the files once for each set of choices, where Hydra would twice for each job."""

    def __init__(self, config_search_path: ConfigSearchPath) -> None:
        super().__init__(config_search_path)
        self._composed: dict[tuple[object, ...], bytes] = {}  # A pickle copies quickest.

    def _load_configuration_impl(
        self,
        config_name: str | None,
        overrides: list[str],
        run_mode: RunMode,
        *args: Any,
        **kw: Any,
    ) -> DictConfig:
        parsed = [parse_override(text) for text in overrides]
        if run_mode != RunMode.RUN or any(each.is_sweep_override() for each in parsed):
            return super()._load_configuration_impl(config_name, overrides, run_mode, *args, **kw)
        values = [each for each in parsed if self._is_value(each)]
        rest = [text for text, each in zip(overrides, parsed, strict=True) if each not in values]
        if (key := (config_name, *rest)) not in self._composed:
            base = super()._load_configuration_impl(config_name, rest, run_mode, *args, **kw)
            self._composed[key] = pickle.dumps(base)
        cfg: DictConfig = pickle.loads(self._composed[key])
        self._apply_overrides_to_config(values, cfg)
        task = [each for each in parsed if not each.is_hydra_override()]
        cfg.hydra.overrides.task = [each.input_line for each in task]
        form = cfg.hydra.job.config.override_dirname
        cfg.hydra.job.override_dirname = get_overrides_dirname(
            task, form.exclude_keys, form.item_sep, form.kv_sep
        )
        return cfg

    def _is_value(self, override: Override) -> bool:
        key = override.key_or_group
        is_hydras = override.is_hydra_override() or key.startswith("hydra")
        return not (is_hydras or override.package or self.repository.group_exists(key))


def compose(
    name: str, overrides: Sequence[str] = (), config_dir: str | None = None
) -> tuple[DictConfig, dict[str, str]]:
    """What the command with the root file `name` would be given, and its choice in each group."""
    setup_globals()  # Hydra's interpolations, such as ${now:…}.
    # A user's files may change between two calls, and ours do not.
    own = config_dir or any(
        text.lower().rstrip("'\"").endswith((".yaml", ".yml")) for text in overrides
    )
    with _as_the_commands_read():
        loader = _loader(config_dir) if own else _shared_loader()
        cfg = loader.load_configuration(name, list(overrides), RunMode.RUN, from_shell=False)
    choices = {group: choice for group, choice in cfg.hydra.runtime.choices.items() if choice}
    with open_dict(cfg):
        del cfg["hydra"]
    return cfg, choices


def plain(cfg: DictConfig) -> dict[str, Any]:
    contents: Any = OmegaConf.to_container(cfg)
    return dict(contents)


def _loader(config_dir: str | None = None) -> Loader:
    search_path = create_config_search_path(str(CONF))
    if config_dir:
        refuse_hidden_choices(config_dir)
        search_path.prepend("command-line", f"file://{config_dir}", SearchPathQuery("schema"))
    return Loader(search_path)


_shared_loader = cache(_loader)


@contextmanager
def _as_the_commands_read() -> Iterator[None]:
    Plugins.instance()  # It registers Hydra's readers.
    readers, rules = SourcesRegistry.instance().types, version.VersionBase.instance()
    theirs = readers["file"], rules.version_base
    readers["file"] = FileConfigSource
    version.setbase(VERSION_BASE)
    try:
        yield
    finally:
        readers["file"], rules.version_base = theirs
