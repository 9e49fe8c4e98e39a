"""Putting a finished report in the user's folder, and losing nothing of theirs."""

import shutil
from pathlib import Path

from vwap_exp.errors import InputError

# Lists what the last report wrote, so that the next can clear away figures that it no longer has.
_LIST = ".report-files"


def check_out(out: Path, overwrite: bool) -> None:
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"out={out} must be a folder, and {nearest} is a file: choose another")
    if out.exists() and any(out.iterdir()) and not overwrite:
        raise InputError(f"out={out} is not empty: choose another folder, or add overwrite=true")


def copy_report(draft: Path, out: Path) -> None:
    """Copy `draft` to `out`, in the place of an earlier report."""
    listing = out / _LIST
    earlier = set(listing.read_text("utf-8").splitlines()) if listing.exists() else set()
    names = _files(draft)
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(draft / name, out / name)
    for name in earlier.intersection(_files(out)).difference(names):
        (out / name).unlink()
    listing.write_text("".join(f"{name}\n" for name in names), "utf-8")


def _files(folder: Path) -> list[str]:
    paths = [*folder.glob("figures/*"), *folder.glob("tables/*"), folder / "index.html"]
    return [path.relative_to(folder).as_posix() for path in paths]
