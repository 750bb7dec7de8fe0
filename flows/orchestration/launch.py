"""Closing periods from this process, on whichever Prefect server there is."""

from __future__ import annotations

import gc
import importlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cloture.core.errors import ClotureError
from cloture.core.period import Period
from cloture.settings.closing import parse_settings
from cloture.store.history import History
from cloture.store.workspace import Workspace
from flows.orchestration.server import Server, prefect_server

if TYPE_CHECKING:
    from flows.context import TaskRecord
    from flows.run import Ending


@dataclass
class Watcher:
    """How the command line follows a flow run in its own process. A flow's parameters can only be JSON."""

    progress: Callable[[TaskRecord], None] = lambda task: None
    reuse: bool = True
    ending: Ending | None = None


WATCHER: ContextVar[Watcher] = ContextVar("watcher")


def close_periods(
    workspace: Workspace,
    periods: Sequence[Period],
    reason: str | None,
    progress: Callable[[TaskRecord], None],
    *,
    reuse: bool = True,
) -> Generator[Ending, None, None]:
    """Close each period in turn, up to the first that is not published."""
    with workspace.locked():
        if _cannot_start(workspace, periods[0]):
            from flows.run import Request, run_close

            yield run_close(Request(workspace, periods[0], reason))  # it only records why, and needs no server
            return
        with prefect_server(workspace) as server:
            from flows.close import month_end_close

            if server.process:
                _warm_up(everything=not reuse or str(periods[0]) not in History.read(workspace).official())
            gc.freeze()  # what was imported stays: the collector need not go through it
            with connected(server):
                for period in periods:
                    WATCHER.set(watcher := Watcher(progress, reuse))
                    state = month_end_close(str(workspace.root), str(period), reason or "", return_state=True)
                    if watcher.ending is None:
                        state.result()  # raises what stopped the flow
                        raise ClotureError(f"The flow ended as {state.name} before the close began.")
                    yield watcher.ending
                    if watcher.ending.error:
                        return


@contextmanager
def connected(server: Server) -> Iterator[None]:
    """Prefect's client, on a server that answers. Its queues are emptied before that server can stop."""
    from prefect.client.orchestration import get_client
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    server.wait()
    with get_client(sync_client=True) as client:
        if problem := client.api_healthcheck():
            raise ClotureError(
                f"No Prefect server answers at {server.url} ({problem}). Start it, or unset PREFECT_API_URL."
            )
    try:
        yield
    finally:
        APILogWorker.drain_all(timeout=10)
        EventsWorker.drain_all(timeout=10)


def _warm_up(*, everything: bool) -> None:
    """Import what the tasks will need while the server starts on the other core. A re-run may need little."""
    for name in ("duckdb", "xlsxwriter", *(("scipy.stats", "great_expectations") if everything else ())):
        importlib.import_module(name)


def _cannot_start(workspace: Workspace, period: Period) -> bool:
    try:
        parse_settings(workspace.settings_file.read_bytes())
    except (ClotureError, OSError):
        return True
    return str(period) in History.read(workspace).signed
