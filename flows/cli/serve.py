"""`serve`."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from cloture.core.errors import SettingsError
from cloture.store.workspace import Workspace
from flows.cli.console import WorkspaceOption, say


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="The UI's port on 127.0.0.1; 0 takes a free one.")] = 4200,
    work_pool: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only register the schedule, for this pool at PREFECT_API_URL.")
    ] = None,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Run the month-end schedule and Prefect's UI, on loopback, until stopped."""
    from cloture.settings.closing import parse_settings
    from flows.orchestration.launch import connected
    from flows.orchestration.server import lasting_server

    place = Workspace.open(workspace)
    settings = parse_settings(place.settings_file.read_bytes())
    if work_pool and not os.environ.get("PREFECT_API_URL"):
        raise SettingsError("--work-pool needs a Prefect server that stays up. Set PREFECT_API_URL to its address.")
    say("Connecting to Prefect")
    with suppress(KeyboardInterrupt), lasting_server(place, port) as server, connected(server):
        from flows.orchestration import deploy

        deployment = deploy.describe_deployment(place, settings)
        when = f"month-end-close/{deployment.name} on '{settings.schedule.cron}' ({settings.schedule.timezone})"
        if work_pool:
            deploy.hand_to_pool(deployment, place, work_pool)
            print(f"Registered {when} for the work pool {work_pool}.")
        else:
            ui = server.url.removesuffix("/").removesuffix("/api")
            deploy.serve(deployment, lambda: print(f"Serving {when}. UI: {ui}  Ctrl-C stops it.", flush=True))
