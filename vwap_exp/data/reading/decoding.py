"""From bytes to text with plain line ends."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice

from vwap_exp.data.reading._vocabulary import CODE_PAGES
from vwap_exp.data.reading.dates import is_stamp
from vwap_exp.data.reading.names import count_known, plain
from vwap_exp.data.reading.table import option
from vwap_exp.errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
UNMARKED = ("utf-8", *CODE_PAGES)
HEAD_BYTES = 8192
ADVICE = f"Name its encoding with {option('encoding', 'gbk')}"


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    candidates = [encoding] if encoding else _candidates(content)
    failures = []
    for candidate in candidates:
        try:
            text = content.decode(candidate)
        except UnicodeDecodeError as error:
            line = content[: error.start].decode(candidate, "replace").count("\n") + 1
            failures.append(f"line {line} is not {candidate} text")
        except (LookupError, ValueError) as error:
            raise InputError(f"{candidate!r} is not a text encoding. {ADVICE}") from error
        else:
            if not encoding and not candidate.startswith("utf"):
                notes.append(f"Read the text as {candidate}; the encoding option overrides this.")
            return _tidy(text)
    raise InputError(f"{failures[min(1, len(failures) - 1)]}. {ADVICE}")


def _candidates(content: bytes) -> Iterator[str]:
    """The encoding that the file marks, or else those that reveal the most known words."""
    head = content[:HEAD_BYTES]
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            yield encoding
            return
    if head.count(0) > len(head) / 4 and head.rstrip(b"\0").count(0):
        yield "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        return
    yield "utf-8"  # Text in a code page is hardly ever valid as this.
    lenient = content[: 100 * HEAD_BYTES].decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", lenient)) > 5 * lenient.count("\ufffd"):
        return  # It is, but for a damaged place.
    known = {encoding: _count_words(head.decode(encoding, "replace")) for encoding in UNMARKED}
    best = [encoding for encoding in UNMARKED[1:] if known[encoding] == max(known.values())]
    # An accent stands alone among plain letters. In other scripts such bytes come in runs.
    runs = [len(run[0]) for run in islice(re.finditer(rb"[\x80-\xff]+", content), 100)]
    accents = sum(runs) < 2 * len(runs)
    yield from sorted(best, key=lambda encoding: accents and encoding != "cp1252")


def _count_words(text: str) -> int:
    cells = re.findall(r'[^,;|"\t\r\n]+', text)
    words = [word for word in cells + re.findall(r"\w+", text) if not word.isascii()]
    # A wrong code page makes marks of letters, which would leave a known word such as Mx of Máx.
    return count_known(word for word in words if not plain(word).isascii()) + any(
        map(is_stamp, words)
    )


def _tidy(text: str) -> str:
    # Joined files have byte-order marks inside; old programs pad the end.
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\x1b" in text:  # Colours, in text that was saved from a terminal.
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"line {line} holds binary data. Give a CSV, text, JSON, Parquet or xlsx file. "
            f"Is it text after all? {ADVICE}"
        )
    return text
