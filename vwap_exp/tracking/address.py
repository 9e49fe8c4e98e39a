"""What `tracking.uri` names, checked quickly and without importing MLflow."""

import os
import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote, unquote

from vwap_exp.errors import InputError
from vwap_exp.tracking.passwords import _for_libraries, _reason, set_password_aside

_SQLITE = "sqlite:///"
_SERVERS = ("http", "https")
_DATABASES = ("postgresql", "postgres", "mysql", "mssql")
_WITHOUT_SCHEME = ("databricks", "databricks-uc", "uc")  # MLflow takes these words as addresses.
_WAIT_SECONDS = 5


@dataclass(frozen=True)
class Address:
    """Where runs are stored. `uri` is safe to show, and `file` is set for SQLite alone."""

    uri: str
    file: Path | None = None

    @classmethod
    def parse(cls, uri: str, launch_folder: Path) -> "Address":
        """A scheme that is unknown here is left to MLflow and its plug-ins."""
        uri = set_password_aside(str(uri))
        path = unquote(uri.removeprefix(_SQLITE).partition("?")[0])
        if uri.startswith(_SQLITE) and path not in ("", ":memory:"):
            return cls.of_file(launch_folder / Path(path).expanduser())
        if uri in _WITHOUT_SCHEME or _scheme(uri) not in ("", "file", "sqlite"):
            return cls(uri.rstrip("/"))
        folders_allowed = os.environ.get("MLFLOW_ALLOW_FILE_STORE", "").lower() in ("true", "1")
        if folders_allowed and _scheme(uri) != "sqlite":
            return cls(uri if _scheme(uri) else (launch_folder / Path(uri).expanduser()).as_uri())
        raise InputError(
            f"tracking.uri={uri} is neither a database nor a server, and MLflow cannot use a plain"
            " folder: write tracking.uri=sqlite:///FOLDER/mlflow.db or http://HOST:PORT"
        )

    @classmethod
    def of_file(cls, file: Path) -> "Address":
        escaped = "".join(quote(char) if char in "%?" else char for char in file.as_posix())
        return cls(_SQLITE + escaped, file)

    @property
    def is_server(self) -> bool:
        return _scheme(self.uri) in _SERVERS

    @property
    def _is_database(self) -> bool:
        """Whether it is a database with a server of its own."""
        return _scheme(self.uri) in _DATABASES

    @property
    def _home_page(self) -> str:
        """A server's, without the masked login: a browser asks for that itself."""
        return re.sub("://[^/]*@", "://", self.uri)

    @property
    def _connection(self) -> str:
        """What MLflow is given. It holds the secrets, so it is never shown."""
        uri = self.uri if self.file else _for_libraries(self.uri)
        if self.is_server:  # requests sends a login only if it has a colon.
            return re.sub(r"^(\w+://[^:/@]+)@", r"\1:@", uri)
        # SQLAlchemy knows only the longer name, and looks only for the newer driver.
        older = self._is_database and not find_spec("psycopg") and find_spec("psycopg2")
        return re.sub("^postgres(ql)?:", "postgresql+psycopg2:" if older else "postgresql:", uri)

    def check(self) -> None:
        """Refuse a store that does not answer. MLflow itself would retry for minutes."""
        if self.is_server:
            self._check_server()
        elif self._is_database:
            self._check_database()
        elif self.file and self.file.exists():
            self._check_file(self.file)

    # These drop the library's error, since a traceback would show the secrets that it quotes.
    def _check_server(self) -> None:
        import requests

        try:
            requests.get(f"{self._connection}/health", timeout=_WAIT_SECONDS)
        except requests.exceptions.SSLError:
            return  # It answers, and MLflow has settings of its own for certificates.
        except requests.RequestException:
            raise InputError(
                f"No MLflow server answers at tracking.uri={self.uri}: start one with"
                " `mlflow server`, or log to a file with tracking.uri=sqlite:///mlflow.db"
            ) from None

    def _check_database(self) -> None:
        import sqlalchemy

        uri = self._connection
        try:
            sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool).connect().close()
        except ImportError as error:
            raise InputError(
                f"tracking.uri={self.uri} needs the database driver {error.name}: install it"
            ) from None
        except (sqlalchemy.exc.SQLAlchemyError, ValueError, TypeError) as error:
            raise self._unusable(getattr(error, "orig", error)) from None

    def _check_file(self, file: Path) -> None:
        try:
            with closing(sqlite3.connect(file, timeout=4 * _WAIT_SECONDS)) as database:
                database.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.Error as error:
            raise self._unusable(error) from None

    def _unusable(self, error: BaseException) -> InputError:
        return InputError(
            f"tracking.uri={self.uri} cannot be opened ({_reason(error)}): name another database"
        )


def _scheme(uri: str) -> str:
    """Without a database's driver. Empty for a plain path."""
    found = re.match(r"([a-z][\w.-]+)(\+[\w.+-]*)?:/", uri, re.IGNORECASE)
    return found[1].lower() if found else ""
