"""Finding or starting the Prefect server. This module does not import Prefect, which reads its settings on import."""

from __future__ import annotations

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from cloture.core.errors import BusyError, ClotureError, SettingsError
from cloture.store.files import write_whole
from cloture.store.workspace import Workspace

_START_LIMIT = 300  # seconds: a first start creates the database, on what may be a slow machine

_CLIENT = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
}
_SERVER = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "",  # a page from elsewhere, open in the user's browser, gets no answer
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "50",
    "PREFECT_UI_API_URL": "/api",
}
_TEMPORARY = {
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
}


@dataclass
class Server:
    """`process` is None for a server that was already running."""

    url: str
    log: Path
    process: subprocess.Popen[bytes] | None = None

    def wait(self) -> None:
        """Return once it listens."""
        deadline = time.monotonic() + _START_LIMIT
        while self.process and not _listens(self.url):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise ClotureError(
                    f"Prefect's server did not start: see {self.log}. If its database is damaged, delete "
                    f"{self.log.parent}: it holds no part of the record."
                )
            time.sleep(0.05)


@contextmanager
def prefect_server(workspace: Workspace) -> Iterator[Server]:
    """The server at PREFECT_API_URL, or that of a running `cloture serve`, or else a temporary one.

    It yields at once, so that the caller can import the libraries while the server starts.
    """
    home = _configure(workspace)
    if url := os.environ.get("PREFECT_API_URL") or _served_url(home):
        yield _use(Server(url, home / "server.log"))
    else:
        with _start(home, _free_port(0), temporary=True) as server:
            yield _use(server)


@contextmanager
def lasting_server(workspace: Workspace, port: int) -> Iterator[Server]:
    """The server at PREFECT_API_URL, or else one with the scheduler and the UI, which later runs will find."""
    home = _configure(workspace)
    lock = FileLock(home / "serve.lock")
    try:
        lock.acquire(timeout=2)
    except Timeout:
        raise BusyError(f"`cloture serve` is already running for {workspace.root}.") from None
    try:
        (home / "url").unlink(missing_ok=True)
        if url := os.environ.get("PREFECT_API_URL"):
            yield _use(Server(url, home / "server.log"))
            return
        with _start(home, _free_port(port), temporary=False) as server:
            server.wait()
            write_whole(home / "url", server.url.encode())
            yield _use(server)
    finally:
        (home / "url").unlink(missing_ok=True)
        lock.release()


def _configure(workspace: Workspace) -> Path:
    home = workspace.private / "prefect"
    home.mkdir(parents=True, exist_ok=True)
    os.environ.update(_CLIENT, PREFECT_HOME=str(home))
    for name in ("NO_PROXY", "no_proxy"):  # an office proxy cannot reach this machine's loopback
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))
    return home


def _use(server: Server) -> Server:
    os.environ["PREFECT_API_URL"] = server.url
    return server


def _served_url(home: Path) -> str | None:
    if not (home / "url").is_file():
        return None
    try:
        with FileLock(home / "serve.lock", timeout=0):
            return None  # left by a `serve` that was killed: the port may be another program's by now
    except Timeout:
        url = (home / "url").read_text()
        return url if _listens(url) else None


@contextmanager
def _start(home: Path, port: int, *, temporary: bool) -> Iterator[Server]:
    settings = {**_SERVER, **(_TEMPORARY if temporary else {}), "PREFECT_UI_STATIC_DIRECTORY": str(home / "ui")}
    kind = "temporary" if temporary else "lasting"
    with (home / "server.log").open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.orchestration.server_process", str(port), kind],
            env={**os.environ, **settings},
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,  # Ctrl-C reaches the close, which still has to tell the server
        )
    try:
        yield Server(f"http://127.0.0.1:{port}/api", home / "server.log", process)
    finally:
        try:
            process.communicate(timeout=15)  # closes its input, which is its signal to stop
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _free_port(wanted: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", wanted)) as probe:
            return probe.getsockname()[1]
    except OSError as error:
        raise SettingsError(f"Port {wanted} cannot be used ({error.strerror}). Choose another with --port.") from None


def _listens(url: str) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0
