"""A store that is an SQLite file, with its artefacts in a folder beside it."""

import gzip
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.utils.file_utils import local_file_uri_to_path
from sqlalchemy import Engine, event

from vwap_exp.files import atomic_write
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.view import VIEW_TAG

ARTEFACTS = "mlartifacts"
# What MLflow's migrations end on. `python -m tests.tracking.test_sqlite` writes it anew.
TABLES = Path(__file__).with_name("_tables.sql.gz")

_WAIT_SECONDS = 20  # For another process's write, as MLflow itself waits.
# Where MLflow keeps the absolute paths of things that lie under an experiment's artefacts.
_PATHS = (
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)

_inodes: dict[Path, int] = {}


def is_made(file: Path) -> bool:
    return file.exists() and file.stat().st_size > 0


def make(file: Path) -> None:
    """Build the tables elsewhere: MLflow cannot open a store whose creation was cut short."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{file}.lock"), tempfile.TemporaryDirectory() as scratch:
        if is_made(file):
            return
        try:
            draft = migrated(_from_stored_tables(Path(scratch, "quick.db")))
        except (MlflowException, sqlite3.Error):  # This MLflow has other tables.
            draft = migrated(Path(scratch, "slow.db"))
        with closing(sqlite3.connect(draft)) as database, database:  # MLflow's `Default`.
            beside = (file.parent / ARTEFACTS).absolute().as_uri()
            database.execute("UPDATE experiments SET artifact_location = ?", (beside,))
        with draft.open("rb") as source, atomic_write(file) as target:
            shutil.copyfileobj(source, target)


def migrated(draft: Path) -> Path:
    """Have MLflow check the file's tables, and make those that are missing."""
    event.listen(Engine, "connect", _skip_syncs)
    try:
        _disconnect(MlflowClient(Address.of_file(draft).uri))
    finally:
        event.remove(Engine, "connect", _skip_syncs)
    return draft


def reconnect_if_replaced(client: MlflowClient, file: Path) -> None:
    """MLflow keeps its connections to a file, even once another file has taken that name."""
    inode = file.stat().st_ino  # No other file gets it while a connection is open.
    if _inodes.setdefault(file, inode) != inode:
        _inodes[file] = inode
        _disconnect(client)


def _disconnect(client: MlflowClient) -> None:
    client._tracking_client.store.engine.dispose()


def has_running(file: Path) -> bool:
    """Far quicker than MLflow's search."""
    with closing(sqlite3.connect(file, timeout=_WAIT_SECONDS)) as database:
        return bool(database.execute("SELECT 1 FROM runs WHERE status = 'RUNNING'").fetchone())


def follow_move(file: Path) -> None:
    """Point a store that was moved or copied at the artefacts that now lie beside it."""
    here = file.parent / ARTEFACTS
    ours = """SELECT DISTINCT artifact_location FROM experiments JOIN experiment_tags
        USING (experiment_id) WHERE key = ? AND artifact_location LIKE ?"""
    connection = closing(sqlite3.connect(file, timeout=_WAIT_SECONDS))
    # A store that is only to be read may be on a disk that cannot be written.
    with suppress(sqlite3.OperationalError), connection as database, database:
        for (old,) in database.execute(ours, (VIEW_TAG, f"file:%/{ARTEFACTS}")).fetchall():
            if _has_left(_path(old), file):
                _repoint(database, old, here)


def _has_left(there: Path, file: Path) -> bool:
    """No, if the folder is where it was and serves this store alone, as one named by hand does."""
    here = file.parent / ARTEFACTS
    if there.resolve() == here.resolve():
        return False
    if not there.exists() or there.with_name(file.name).exists():
        return True
    return any((there / each.name).exists() for each in here.glob("?" * 32))


def _repoint(database: sqlite3.Connection, old: str, here: Path) -> None:
    new = here.as_uri()
    change = "UPDATE experiments SET artifact_location = ? WHERE artifact_location = ?"
    database.execute(change, (new, old))
    for table, column in _PATHS:
        under = f"SELECT rowid, {column} FROM {table} WHERE instr({column}, ?) = 1"
        for row, uri in database.execute(under, (f"{old}/",)).fetchall():
            moved = new + uri.removeprefix(old)
            if _path(moved).exists() or not _path(uri).exists():  # Else it was left behind.
                database.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (moved, row))


def _path(uri: str) -> Path:
    return Path(local_file_uri_to_path(uri))


def _from_stored_tables(draft: Path) -> Path:
    """Running each of MLflow's migrations would take a second of a new user's first run."""
    with closing(sqlite3.connect(draft)) as database:
        _skip_syncs(database, None)
        database.executescript(gzip.decompress(TABLES.read_bytes()).decode())
    return draft


def _skip_syncs(connection: sqlite3.Connection, _record: object) -> None:
    """Waiting for the disk after each migration takes seconds, and a draft has nothing to lose."""
    connection.execute("PRAGMA synchronous = OFF")
