"""Real servers on loopback: MLflow's, and PostgreSQL."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import requests

from tests.processes import TIMEOUT, forks
from vwap_exp.tracking import OFFLINE


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_page(address, is_alive):
    deadline = time.monotonic() + TIMEOUT
    while is_alive() and time.monotonic() < deadline:
        with suppress(requests.RequestException):
            requests.get(address, timeout=5).raise_for_status()
            return
        time.sleep(0.2)
    raise AssertionError(f"Nothing answers at {address}")


class MlflowServer:
    """Serves `folder`/mlflow.db inside a `with` block, which may be entered again."""

    def __init__(self, folder, database="sqlite:///mlflow.db"):
        self.folder, self.database, self.port = folder, database, free_port()
        self.uri = f"http://127.0.0.1:{self.port}"

    @property
    def pid(self):
        return self._process.pid

    def __enter__(self):
        command = [sys.executable, "-m", "mlflow", "server", "--workers=1", f"--port={self.port}"]
        self._process = subprocess.Popen(
            [*command, "--host=127.0.0.1", f"--backend-store-uri={self.database}"],
            cwd=self.folder,
            env=os.environ | OFFLINE | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        try:
            wait_for_page(f"{self.uri}/health", lambda: self._process.poll() is None)
        except AssertionError:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


@contextmanager
def older_server(folder, token):
    """MLflow's own application, without the requests that came with version 3, behind a login."""
    port = free_port()
    server = forks.Process(target=_serve_without_logged_models, args=(folder, port, token))
    server.start()
    try:
        wait_for_page(f"http://127.0.0.1:{port}/health", server.is_alive)
        yield f"http://{token}@127.0.0.1:{port}"
    finally:
        server.kill()
        server.join()


def _serve_without_logged_models(folder, port, token):
    from mlflow.server import constants

    os.environ[constants.BACKEND_STORE_URI_ENV_VAR] = f"sqlite:///{folder}/mlflow.db"
    os.environ[constants.ARTIFACT_ROOT_ENV_VAR] = "mlflow-artifacts:/"
    os.environ[constants.ARTIFACTS_DESTINATION_ENV_VAR] = f"{folder}/served"
    os.environ[constants.SERVE_ARTIFACTS_ENV_VAR] = "true"
    from flask import abort, request
    from mlflow.server import app
    from werkzeug.serving import make_server

    @app.before_request
    def refuse():
        if request.path != "/health" and getattr(request.authorization, "username", "") != token:
            abort(401)
        if "/logged-models" in request.path or request.path.endswith("/runs/outputs"):
            abort(404)

    make_server("127.0.0.1", port, app, threaded=True).serve_forever()


@contextmanager
def postgresql(password):
    """Yield the address of an empty database, whose server keeps its files in a scratch folder."""
    folders = [os.environ["PATH"], *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    initdb = shutil.which("initdb", path=os.pathsep.join(folders))
    assert initdb, "PostgreSQL is missing: .ci/run names the packages to install"
    programs, port = Path(initdb).resolve().parent, free_port()
    with ExitStack() as stack:
        # Not under pytest's folder, which only its own user may enter.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="postgresql")))
        (folder / "password").write_text(password)
        options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL does not run as root.
            shutil.chown(folder, "postgres")
            options["user"] = "postgres"
        login = ["--username=me", "--auth=scram-sha-256", "--pwfile=password"]
        subprocess.run([initdb, "data", *login, "-EUTF8", "--no-sync"], check=True, **options)
        listening = ["-h", "127.0.0.1", "-p", str(port)]
        command = [programs / "postgres", "-D", "data", *listening, "-k", "", "-F"]
        server = stack.enter_context(subprocess.Popen(command, **options))
        stack.callback(server.send_signal, signal.SIGQUIT)
        while subprocess.run([programs / "pg_isready", *listening], **options).returncode:
            assert server.poll() is None, "PostgreSQL did not start"
            time.sleep(0.1)
        yield f"postgresql://me:{password}@127.0.0.1:{port}/postgres"
