"""`check` and `run`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.console import JsonOption, PeriodOption, WorkspaceOption, show_findings, show_progress


def _go(check: bool, period: str, workspace: Path, reason: str | None = None) -> None:
    from cloture.core.period import Period
    from cloture.store.workspace import Workspace
    from flows.run import Request, run_check, run_close

    request = Request(Workspace.open(workspace), Period.parse(period), reason, progress=show_progress)
    ending = (run_check if check else run_close)(request)
    show_findings(f for f in ending.result.findings if f.severity != "error")
    print(ending.status, ending.folder)
    if ending.error:
        raise ending.error


def check(period: PeriodOption, workspace: WorkspaceOption = Path(), as_json: JsonOption = False) -> None:
    _go(True, period, workspace)


def run(
    period: PeriodOption, workspace: WorkspaceOption = Path(), reason: Annotated[str | None, typer.Option()] = None
) -> None:
    _go(False, period, workspace, reason)
