"""MLflow's UI on a store, served on loopback."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

import requests

from vwap_exp.errors import InputError
from vwap_exp.tracking.passwords import _reason
from vwap_exp.tracking.store import Store, StoreError

_HOST = "127.0.0.1"
_USUAL_PORT = 5000
_START_SECONDS = 300
_STOP_SECONDS = 10


@contextmanager
def serving(store: Store, port: int | None) -> Iterator[tuple[str, "subprocess.Popen[bytes]"]]:
    """Yield the UI's address once it answers, and its process, which ends with the block."""
    port = _free_port(port)
    command = [sys.executable, "-m", "mlflow", "server", f"--host={_HOST}", f"--port={port}"]
    variables = {
        "MLFLOW_BACKEND_STORE_URI": store.address._connection,  # `ps` would show an argument.
        "MLFLOW_TRACKING_URI": store.address._connection,
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # Workers that no run of ours needs.
        "MLFLOW_LOGGING_LEVEL": "ERROR",
    }
    address = f"http://{_HOST}:{port}"
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(
            [*command, "--workers=1"], env=os.environ | variables, stdout=log, stderr=log
        )
        try:
            _wait_for(address, server, log)
            yield address, server
            if server.poll():
                raise _stopped(log)
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(_STOP_SECONDS)
            server.kill()


def _free_port(wanted: int | None) -> int:
    for port in (wanted,) if wanted else (_USUAL_PORT, 0):
        with suppress(OSError), socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    raise InputError(f"port={wanted} is taken or reserved: choose another, or leave it out")


def _wait_for(address: str, server: "subprocess.Popen[bytes]", log: IO[bytes]) -> None:
    deadline = time.monotonic() + _START_SECONDS
    with requests.Session() as session:
        session.trust_env = False  # A proxy has another loopback.
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(requests.RequestException):
                session.get(f"{address}/health", timeout=5).raise_for_status()
                return
            time.sleep(0.1)
    raise _stopped(log)


def _stopped(log: IO[bytes]) -> StoreError:
    log.seek(0)
    last_line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    return StoreError(f"MLflow's UI has stopped: {_reason(last_line or 'it gave no reason')}")
