"""Prefect's server on loopback. It stops when its input closes, so it cannot outlive a parent that was killed."""

from __future__ import annotations

import os
import sys
import threading
from importlib import metadata
from pathlib import Path
from typing import Any

_RECORD_EVERY = 0.25  # seconds


def main(port: int, temporary: bool) -> None:
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    # Checking for migrations costs a second at every start. They are due only after an upgrade of Prefect.
    home, version = Path(os.environ["PREFECT_HOME"]), metadata.version("prefect")
    migrated = home / f"migrated-{version}"
    if migrated.exists() and (home / "prefect.db").exists():
        os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = "false"

    import uvicorn
    from prefect.server.api.server import create_app
    from starlette.middleware.trustedhost import TrustedHostMiddleware

    class Server(uvicorn.Server):
        async def main_loop(self) -> None:
            migrated.touch()
            await super().main_loop()

    _record_promptly()
    app = create_app(ephemeral=temporary, final=True)
    app.add_middleware(TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost"])
    Server(uvicorn.Config(app, host="127.0.0.1", port=port, log_level="warning")).run()


def _record_promptly() -> None:
    """A close ends when its task runs are recorded. Prefect's setting for that delay is cut to whole seconds."""
    from prefect.server.services import task_run_recorder

    consumer: Any = task_run_recorder.consumer
    vars(task_run_recorder)["consumer"] = lambda **options: consumer(**options | {"flush_every": _RECORD_EVERY})


def _stop_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os._exit(0)  # the close has seen its task runs in the database, and SQLite commits are whole


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
