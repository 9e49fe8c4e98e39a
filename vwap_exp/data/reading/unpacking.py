"""From a path to the bytes of one table. The content tells the format; the extension may lie."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pyarrow as pa

from vwap_exp.data.reading.limits import check_size, count_bytes
from vwap_exp.data.reading.table import cause, listing
from vwap_exp.errors import InputError

ZIP = b"PK\x03\x04"
COMPRESSIONS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    # zstd, which may begin with a frame to skip.
    b"\x28\xb5\x2f\xfd": lambda path: pa.input_stream(path, compression="zstd"),
    b"\x50\x2a\x4d\x18": lambda path: pa.input_stream(path, compression="zstd"),
}
UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as xlsx or CSV",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
}
# zipfile raises RuntimeError for a password or an unknown compression method.
UNREADABLE = (OSError, EOFError, ValueError, RuntimeError)
DAMAGED = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, pa.ArrowException)


def unpack(path: Path) -> bytes:
    """The file's content, decompressed."""
    try:
        path = path.expanduser()
        if not path.is_file():
            found = "this is not a file" if path.exists() else "no such file"
            raise InputError(f"{found}. Give the path of a file of bars or trades")
        check_size(size=path.stat().st_size)
        with _open(path) as stream:
            _measure(stream)
        with _open(path) as stream:
            content = stream.read()
    except InputError:
        raise
    except UNREADABLE + DAMAGED as error:
        raise InputError(f"cannot be read ({cause(error)}). Copy or export it again") from error
    for signature, advice in UNSUPPORTED.items():
        if content.startswith(signature):
            raise InputError(f"this is {advice}")
    return content


def _open(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        start = stream.read(8)
    for signature, opener in COMPRESSIONS.items():
        if start.startswith(signature):
            return opener(path)
    if start.startswith(ZIP):
        with zipfile.ZipFile(path) as archive:
            if "[Content_Types].xml" not in archive.namelist():  # A workbook is a zip too.
                return archive.open(_only_member(archive))
    return path.open("rb")


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    # macOS adds hidden files to every archive that it makes.
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        names = listing([member.filename for member in members])
        raise InputError(
            f"the archive holds {len(members)} files ({names}). Unpack it and name one of them"
        )
    check_size(size=members[0].file_size)
    return members[0]


def _measure(stream: IO[bytes]) -> None:
    """Check the limits in a pass that keeps nothing, since a stated size may be false."""
    size = rows = 0
    while chunk := stream.read(2**18):
        size += len(chunk)
        rows += count_bytes(chunk, b"\n") or count_bytes(chunk, b"\r")
        check_size(size=size, rows=rows)
