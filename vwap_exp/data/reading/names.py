"""What vendors call each column."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from vwap_exp.data.reading._vocabulary import COLUMNS


def _spellings(field: str) -> list[str]:
    words = [word for language in COLUMNS.values() for word in language.get(field, "").split()]
    bare = [re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", word)) for word in words]
    return list(dict.fromkeys(unicodedata.normalize("NFC", word) for word in words + bare))


SPELLINGS = {field: _spellings(field) for field in COLUMNS["English"]}
_RANKS = {
    field: {word: rank for rank, word in enumerate(words)} for field, words in SPELLINGS.items()
}
_KNOWN = {spelling for spellings in SPELLINGS.values() for spelling in spellings}
# Beside one of these words, "close" or "volume" names some other quantity.
_OTHER = (
    "time|date|pre|prev|previous|adj|change|chg|pct|interest|int|oi|ma|avg|buy|sell|tick|up|down"
)


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """`<Close>`, `4. close` and `CLOSE (USD)` are all `close`; `Gmt time` is `time`."""
    name = unicodedata.normalize("NFKC", name[:200]).lower()
    name = re.sub(r"^\d\. |(?<=.)[(\[].*[)\]]|(utc|gmt)([+-][\d:]+)?", "", name.strip())
    return re.sub(r"[\W_]", "", name)


def count_known(names: Iterable[str]) -> int:
    return len({plain(name) for name in set(names)} & _KNOWN)


def matches(names: list[str], field: str) -> list[list[int]]:
    """The positions of each spelling of `field` that occurs, best spelling first."""
    found: dict[int, list[int]] = {}
    for position, name in enumerate(map(plain, names)):
        if name in _RANKS[field]:
            found.setdefault(_RANKS[field][name], []).append(position)
    return [found[rank] for rank in sorted(found)]


def mentions(names: list[str], field: str) -> list[int]:
    """The positions of names that hold `field` as one word, like `SPY.Close` or `Volume BTC`."""
    found = []
    for position, name in enumerate(names):
        words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
        if field in words and not any(re.fullmatch(_OTHER, word) for word in words):
            found.append(position)
    return found


def time_candidates(names: list[str]) -> list[int]:
    """The positions of names that may hold the bar's time, best first."""
    known = [position for found in matches(names, "time") for position in found]
    return known + [
        position
        for position, name in enumerate(map(plain, names))
        if position not in known
        and re.search("time|date|时间|日期|indexlevel", name)
        and not re.search("updat|creat|insert|expir|list|frame|zone|更新|上市", name)
    ]
