"""A workspace's deployment: served from this process, or left to a work pool."""

from __future__ import annotations

import asyncio
import os
import re
from collections.abc import Callable

from prefect.deployments.runner import DeploymentApplyError, RunnerDeployment
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from cloture.core.errors import SettingsError
from cloture.core.names import fold
from cloture.settings.closing import Settings
from cloture.store.files import digest
from cloture.store.workspace import Workspace
from flows.close import month_end_close


def describe_deployment(workspace: Workspace, settings: Settings) -> RunnerDeployment:
    """Its name holds a hash of the workspace's path, so that two workspaces can share a server."""
    try:
        schedule = Cron(settings.schedule.cron, timezone=settings.schedule.timezone, slug="month-end")
    except ValueError:
        raise SettingsError(
            f"closing.toml, schedule.cron: '{settings.schedule.cron}' is not a cron line. "
            "Write minute, hour, day, month and weekday, as in '0 6 3 * *'."
        ) from None
    company = re.sub(r"[^a-z0-9]+", "", fold(settings.company.name)) or "close"
    return RunnerDeployment.from_flow(
        month_end_close,
        name=f"{company}-{digest(str(workspace.root))[:6]}",
        schedules=[schedule],
        parameters={"workspace": str(workspace.root)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def serve(deployment: RunnerDeployment, ready: Callable[[], None]) -> None:
    """Run its flow runs, each in a process, until stopped. Those that came due meanwhile run at the next start."""
    # A run that waits for extracts must not hold up one started by hand. The workspace's lock orders the closes.
    runner = Runner(name=deployment.name, limit=4, pause_on_shutdown=False, query_seconds=5)
    runner.add_deployment(deployment)
    ready()
    asyncio.run(runner.start())


def hand_to_pool(deployment: RunnerDeployment, workspace: Workspace, pool: str) -> None:
    """Register it for the workers of a process pool, which must see the workspace at the same path."""
    private = {name: os.environ[name] for name in ("DO_NOT_TRACK", "PREFECT_SERVER_ANALYTICS_ENABLED")}
    deployment.job_variables = {"working_dir": str(workspace.root), "env": private}
    try:
        deployment.apply(work_pool_name=pool)
    except (DeploymentApplyError, ValueError) as error:
        raise SettingsError(
            f"The server refused the deployment: {error} To make it: prefect work-pool create --type process {pool}"
        ) from None
