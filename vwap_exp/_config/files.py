"""Finding and reading YAML files: ours, and a user's however their editor saved them."""

import codecs
import io
import re
from pathlib import Path

import yaml
from hydra._internal.core_plugins import file_config_source
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from vwap_exp._config.names import yaml_with_names_quoted
from vwap_exp.errors import InputError
from vwap_exp.tracking.passwords import set_password_aside

_PACKAGE = Path(__file__).parents[1]
# A wheel carries conf/ inside the package, and a checkout has it alongside.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
VERSION_BASE = "1.3"  # The release of Hydra whose rules the files follow.

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_configs_tolerantly(config_dir: str | None) -> None:
    """Put our reader in the place of Hydra's, which knows only UTF-8 without a byte-order mark."""
    SourcesRegistry.instance().types["file"] = FileConfigSource
    if config_dir:
        refuse_hidden_choices(config_dir)


class FileConfigSource(file_config_source.FileConfigSource):
    """Hydra keeps the first reader that is registered under this class name."""

    def is_config(self, config_path: str) -> bool:
        return self._file(config_path).is_file()

    def load_config(self, config_path: str) -> ConfigResult:
        path = self._file(config_path)
        text = _decode(path.read_bytes())
        # Hydra prints and stores what it reads.
        text = re.sub(r"\buri:.*", lambda line: set_password_aside(line[0]), text)
        return ConfigResult(
            config=_parse(text, path),
            path=f"{self.scheme()}://{self.path}",
            provider=self.provider,
            header=self._get_header_dict(text),
        )

    def _file(self, config_path: str) -> Path:
        """`GROUP=FILE.yaml` names a file anywhere. Any other choice lies in its group's folder."""
        choice = Path(config_path.partition("/")[2])
        if choice.suffix.lower() in (".yaml", ".yml") and choice.is_file():
            return choice
        return Path(self.path, self._normalize_file_name(config_path))


def _decode(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8-sig")
    # An old code page does no harm in a comment. `_parse` refuses it in a value.
    text = raw.decode(encoding, errors="replace")
    text = re.sub(r"(?m)^```\w*", "", text)  # The fences of a block copied from a page.
    # Text copied from a web page has no-break spaces in its indents and after its keys.
    return re.sub(r"(?m)(^|:)[ \xa0]+", lambda gap: gap[0].replace("\xa0", " "), text)


def _parse(text: str, path: Path) -> DictConfig:
    try:
        config = OmegaConf.load(io.StringIO(yaml_with_names_quoted(text)))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line} is not valid YAML: {error.problem}") from error
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not plain text: save it as UTF-8") from error
    except (OmegaConfBaseException, OSError) as error:
        raise InputError(f"{path} cannot be read: {str(error).splitlines()[0]}") from error
    if not isinstance(config, DictConfig):
        raise InputError(f"{path} holds a list: write one `key: value` on each line")
    if "\ufffd" in text and "\ufffd" in str(config):
        raise InputError(f"{path} has a value in an unknown encoding: save it as UTF-8")
    return config


def refuse_hidden_choices(config_dir: str) -> None:
    """Hydra would pass over these files, and say nothing."""
    if not Path(config_dir).is_dir():
        raise InputError(f"The config folder {config_dir} does not exist")
    if Path(config_dir).resolve() == CONF.resolve():
        return
    for ours in CONF.glob("*/*.yaml"):
        theirs = config_dir / ours.relative_to(CONF)
        for misnamed in theirs.parent.glob("*.yml"):
            raise InputError(f"{misnamed} is found only if its name ends in .yaml: rename it")
        if theirs.exists():
            raise InputError(
                f"{theirs} has the name of the built-in {ours.parent.name}={ours.stem}: rename it"
            )
