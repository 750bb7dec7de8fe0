"""The month-end close as a Prefect flow. `flows.checklist` holds its steps."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from prefect import flow, get_run_logger
from prefect.client.orchestration import get_client
from prefect.runtime import deployment, flow_run
from prefect.states import Completed, Failed, State

from cloture.core.errors import BusyError, ClotureError
from cloture.core.period import Period
from cloture.settings.closing import Settings, parse_settings
from cloture.store.history import History
from cloture.store.workspace import Workspace
from flows.orchestration import launch  # as a module: Dask pickles the flow with the names it uses
from flows.orchestration.artifacts import publish_artifacts
from flows.orchestration.engine import PrefectEngine
from flows.orchestration.schedule import period_ended_before, tell_webhook, wait_for_extracts
from flows.run import Ending, Request, run_close


@flow(name="month-end-close", persist_result=False)
def month_end_close(workspace: str, period: str = "", reason: str = "") -> State[Any]:
    """Close a month.

    Args:
        workspace: The workspace's folder.
        period: The month, as in 2025-12. If empty: the month that ended before the scheduled time, once its
            extracts have arrived.
        reason: Why it is run. The ledger records it.
    """
    watcher, place = launch.WATCHER.get(launch.Watcher()), Workspace.open(workspace)
    settings = _settings(place)
    scheduled = flow_run.scheduled_start_time
    zone = settings.schedule.timezone if settings else "UTC"
    month = Period.parse(period) if period else period_ended_before(scheduled, zone)
    news = {"run_id": None, "period": str(month), "status": "failed", "folder": None}
    try:
        with get_client(sync_client=True) as client:
            client.set_flow_run_name(flow_run.id, f"Close {month}")
        with PrefectEngine(flow_run.id) as engine:
            trigger = {"flow_run": str(flow_run.id), "scheduled": None if period else scheduled.isoformat()}
            request = Request(place, month, reason or None, engine, watcher.progress, watcher.reuse, trigger)
            if settings and not period:
                ending = _when_ready(request, settings, scheduled + timedelta(hours=settings.schedule.wait_hours))
            else:
                ending = run_close(request)
        watcher.ending = ending
        news.update(run_id=ending.run_id, status=ending.status, folder=ending.folder)
        publish_artifacts(ending)
        if not engine.wait_for_history():
            ending.warnings.append("Prefect's history lacks some task runs. The ledger holds them all.")
        for warning in ending.warnings:
            get_run_logger().warning(warning)
    finally:
        if deployment.id:
            _announce(news, settings)
    if ending.error:
        return Failed(name=ending.status.title(), message=str(ending.error))
    return Completed(message=f"Published in {ending.folder}")


def _announce(news: Mapping[str, str | None], settings: Settings | None) -> None:
    """Nobody watches a run of the deployment: tell the webhook, and the console of `serve` or of the worker."""
    ended = f"the close of {news['period']} ended as {news['status']}."
    if settings and settings.schedule.webhook:
        text = f"{settings.company.name}: {ended}"
        if problem := tell_webhook(settings.schedule.webhook, {**news, "text": text}):
            get_run_logger().warning(problem)
    where = f"Report: {news['folder']}/report.html" if news["folder"] else "See `cloture history`."
    print(f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC: {ended} {where}", flush=True)


def _settings(workspace: Workspace) -> Settings | None:
    """None if they cannot be read: the run then records why."""
    try:
        return parse_settings(workspace.settings_file.read_bytes())
    except (ClotureError, OSError):
        return None


def _when_ready(request: Request, settings: Settings, deadline: datetime) -> Ending:
    """Wait for the extracts and then for the workspace, without holding its lock."""
    if str(request.period) not in History.read(request.workspace).signed:
        get_run_logger().info(f"Waiting for the extracts of {request.period}, until {deadline:%Y-%m-%d %H:%M %Z}")
        request = replace(request, refusal=wait_for_extracts(request.workspace, request.period, settings, deadline))
    deadline = max(deadline, datetime.now(UTC) + timedelta(hours=1))
    while True:
        try:
            return run_close(request)
        except BusyError:
            if datetime.now(UTC) > deadline:
                raise
            time.sleep(5)
