"""Laying conf/hydra/presets.yaml over the defaults of Hydra's plugins.

A file with a plugin's own name would hide the plugin's keys, and Hydra warns against one.
"""

from contextlib import suppress

import yaml
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigLoadError
from omegaconf import OmegaConf

from vwap_exp._config.files import CONF


def apply_presets() -> None:
    Plugins.instance()  # Plugins store their defaults as they are discovered.
    store = ConfigStore.instance()
    for path, values in yaml.safe_load((CONF / "hydra" / "presets.yaml").read_bytes()).items():
        with suppress(ConfigLoadError):  # The plugin's extra is not installed.
            theirs = store.load(f"{path}.yaml")
            node = OmegaConf.merge(theirs.node, values)
            store.store(theirs.name, node, theirs.group, theirs.package, theirs.provider)
