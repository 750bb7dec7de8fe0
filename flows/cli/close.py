"""`check` and `run`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cloture.core.errors import SettingsError
from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows.cli.console import (
    JsonOption,
    PeriodOption,
    WorkspaceOption,
    print_json,
    print_table,
    say,
    show_findings,
    show_progress,
    show_value,
)

if TYPE_CHECKING:
    from flows.run import Ending


def check(period: PeriodOption, workspace: WorkspaceOption = Path(), as_json: JsonOption = False) -> None:
    """Read and validate a period's extracts, without closing it."""
    place, month = Workspace.open(workspace), Period.parse(period)
    from flows.run import Request, run_check

    ending = run_check(Request(place, month, progress=show_progress))
    if as_json:
        findings = [finding.to_row() for finding in ending.result.findings]
        print_json({"status": ending.status, "folder": _folder(place, ending), "findings": findings})
    elif not ending.error:
        print(f"The data for {month} pass the checks.")
    conclude(place, ending, quiet=as_json)


def run(
    period: PeriodOption,
    to: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="Close every month up to this one.")] = None,
    reason: Annotated[str | None, typer.Option(help="Why it is run. The ledger records it.")] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Compute every task again.")] = False,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Close a period, or a range of periods in order."""
    from flows.orchestration.launch import close_periods

    place, first = Workspace.open(workspace), Period.parse(period)
    periods = [first.shift(months) for months in range(Period.parse(to or period).months_since(first) + 1)]
    if not periods:
        raise SettingsError(f"--to {to} is before --period {period}. Give the earlier month first.")
    say(f"Closing {first}{f' to {to}' if to else ''}")
    with closing(close_periods(place, periods, reason, show_progress, reuse=not fresh)) as endings:
        for ending in endings:
            show_ending(place, ending, as_json)


def show_ending(workspace: Workspace, ending: Ending, as_json: bool) -> None:
    if as_json:
        counts = {"computed": ending.computed, "reused": ending.reused}
        print_json({"run_id": ending.run_id, "status": ending.status, "folder": _folder(workspace, ending), **counts})
    conclude(workspace, ending, quiet=True)
    if not as_json:
        _show_headline(ending)
        print(f"Run {ending.run_id}: {ending.computed} tasks computed, {ending.reused} reused.")
        print(f"Report: {_folder(workspace, ending, 'report.html')}")


def conclude(workspace: Workspace, ending: Ending, quiet: bool) -> None:
    """Show the warnings, and raise the run's error if it has one."""
    show_findings(finding for finding in ending.result.findings if finding.severity in ("waived", "warning"))
    for warning in ending.warnings:
        say(f"warning: {warning}")
    if ending.folder and (ending.error or not quiet):
        (say if ending.error else print)(f"Report: {_folder(workspace, ending, 'report.html')}")
    if ending.error:
        raise ending.error


def _show_headline(ending: Ending) -> None:
    from cloture.catalogue import catalogue
    from flows.run import HEADLINE

    keys = [catalogue()[name] for name in HEADLINE if ending.result.value(name) is not None]
    rows = [(key.label.en, show_value(ending.result.value(key.name), key.unit)) for key in keys]
    print_table([f"{ending.period}", ending.currency], rows, right=[1])


def _folder(workspace: Workspace, ending: Ending, *file: str) -> str | None:
    return str(workspace.root.joinpath(ending.folder, *file)) if ending.folder else None
