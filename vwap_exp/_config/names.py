"""Keeping names as they were typed. YAML and Hydra would read 000776, ON or 2024.10 as values."""

import json
import re
from collections.abc import Iterator

import yaml

NAMES = (
    *("policy", "out", "fills", "orders", "sweep", "resume"),
    *("env.path", "env.symbol", "env.exchange", "env.encoding"),
    *("tracking.experiment", "hydra.run.dir", "hydra.sweep.dir"),
)
# These take a name or a position, and a plain whole number is a position.
NAMES_OR_PLACES = ("env.sheet", "env.columns")

_PLACE = re.compile(r"0|[1-9]\d{0,3}")
_HYDRAS_VALUE = re.compile(r"[-+]?[\d._][\d._]*(e[-+]?[\d_]+)?|[-+]?inf|nan|true|false|null", re.I)
_WORD = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^,\[\]{}()'"]+""")
_FUNCTION = re.compile(r"(?!choice\()\w+\(")


def with_names_quoted(key: str, value: str) -> str:
    """The value of an override, with quotes on each name that Hydra would take for a value."""
    if key not in NAMES + NAMES_OR_PLACES or _FUNCTION.match(value):
        return value
    if value.startswith("choice(") and value.endswith(")") and "," in value:
        value = value[len("choice(") : -1]  # The function would drop the quotes.

    def quote(found: re.Match[str]) -> str:
        field, colon, word = found[0].rpartition(":") if value[0] == "{" else ("", "", found[0])
        name = word.strip()
        misread = _HYDRAS_VALUE.fullmatch(name) and _is_name(key, name)
        return f"{field}{colon}'{name}'" if misread else found[0]

    return _WORD.sub(quote, value)


def yaml_with_names_quoted(text: str) -> str:
    """The same for a YAML file, which may hold a whole config or one group's keys."""
    edits = {}
    for key, node in _scalars(yaml.compose(text, yaml.SafeLoader), ""):
        key, is_override = _known(key), key.startswith("hydra.sweeper.params.")
        end = node.end_mark.index
        if key and not node.style and text.endswith(node.value, 0, end):
            if is_override:
                edits[end - len(node.value), end] = with_names_quoted(key, node.value)
            elif node.value not in ("", "~") and _is_name(key, node.value):
                edits[end - len(node.value), end] = node.value
    for (start, end), name in sorted(edits.items(), reverse=True):
        text = text[:start] + json.dumps(name, ensure_ascii=False) + text[end:]
    return text


def _is_name(key: str, word: str) -> bool:
    return word != "null" and not (key in NAMES_OR_PLACES and _PLACE.fullmatch(word))


def _known(path: str) -> str:
    """The key that holds a name at this place in a file, or nothing."""
    path = path.removeprefix("hydra.sweeper.params.").lstrip("+")
    for key in NAMES + NAMES_OR_PLACES:
        spellings = (key, key.partition(".")[2])  # A group's own file leaves the group out.
        if path in spellings or (key in NAMES_OR_PLACES and path.rpartition(".")[0] in spellings):
            return key
    return ""


def _scalars(
    node: yaml.Node | None, path: str, above: tuple[yaml.Node, ...] = ()
) -> Iterator[tuple[str, yaml.ScalarNode]]:
    if len(above) > 5 or node in above:  # No name lies so deep, and an alias may loop.
        return
    if isinstance(node, yaml.ScalarNode):
        yield path, node
    elif isinstance(node, yaml.SequenceNode) and _known(path):
        for each in node.value:
            yield from _scalars(each, path, (*above, node))
    elif isinstance(node, yaml.MappingNode):
        for key, each in node.value:
            yield from _scalars(each, f"{path}.{key.value}".lstrip("."), (*above, node))
