"""`verify`, `replay`, `sign-off`, `reopen`, `export` and `warehouse`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from cloture.audit import export as exports
from cloture.audit import signoff
from cloture.audit.verify import verify as verify_record
from cloture.core.errors import ClotureError, SettingsError
from cloture.store.history import History
from cloture.store.published import PublishedRun
from cloture.store.site import Site
from cloture.store.workspace import Workspace
from flows.cli.console import JsonOption, RunArgument, WorkspaceOption, print_json, print_table, say, show_progress
from flows.views import refresh_views


def verify(
    export: Annotated[Path | None, typer.Argument(metavar="[ZIP]", help="An export, instead of a workspace.")] = None,
    digest: Annotated[str | None, typer.Option(help="A digest that sign-off printed, kept elsewhere.")] = None,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Find any altered, missing or reordered record, input or output."""
    with exports.opened(export or workspace) as place:
        verdict = verify_record(place, digest)
    if as_json:
        print_json({"verified": not verdict.problems, **asdict(verdict)})
    if verdict.problems:
        raise ClotureError("Verification failed:" + "".join(f"\n  - {problem}" for problem in verdict.problems))
    if not as_json:
        scope = f"an export of run {verdict.exported} alone" if verdict.exported else f"{verdict.runs} runs"
        print(
            f"Verified {scope}: {verdict.entries} ledger entries, {verdict.files} files{', the digest' * bool(digest)}."
        )


def replay(
    run: RunArgument,
    tolerance: Annotated[float, typer.Option(min=0, help="Relative; for another kind of processor, try 1e-9.")] = 0,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Compute a run again from the archive alone, and compare."""
    from flows import recompute

    with exports.opened(workspace) as place:
        outcome = recompute.replay(PublishedRun(place, History.read(place).find(run)), show_progress, tolerance)
    for change in outcome["versions"]:
        say(f"note: {change['name']} was {change['before']}, and is now {change['after']}")
    if as_json:
        print_json(outcome)
    elif outcome["identical"]:
        how = f"within {tolerance:g}" if tolerance else "bit for bit"
        print(f"Identical, {how}: {outcome['figures_compared']} figures and {outcome['tables_compared']} tables.")
    else:
        rows = [(row["key"], row["line"], row["segment"], row["before"], row["after"]) for row in outcome["figures"]]
        print_table(["Key", "Line", "Segment", "Published", "Replayed"], rows[:40], right=[3, 4])
    if not outcome["identical"]:
        tables = ", ".join(outcome["tables"]) or "no table"
        raise ClotureError(
            f"The replay of {outcome['run_id']} differs in {len(outcome['figures'])} figures and {tables}."
        )


def sign_off(
    run: RunArgument,
    by: Annotated[str | None, typer.Option(help="Who signs. The system's user name is recorded too.")] = None,
    reason: Annotated[str | None, typer.Option(help="A note for the ledger.")] = None,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Make a run its period's official one, refuse further runs of it, and print a digest to keep elsewhere."""
    place = Workspace.open(workspace)
    with place.locked():
        entry = signoff.sign_off(place, run, by, reason)
        _refresh(place)
    record = History.read(place)
    for stale in record.stale():
        say(f"warning: {record.advice(stale)}")
    if as_json:
        print_json({"run_id": entry["run_id"], "period": entry["period"], "digest": entry["hash"]})
    else:
        print(f"{entry['period']} is signed off on run {entry['run_id']}.\nDigest: {entry['hash']}")
        print("Keep it outside the workspace: `cloture verify --digest` then proves that nothing was rewritten.")


def reopen(
    reason: Annotated[str, typer.Option(help="Why. The ledger records it.")],
    run: Annotated[str | None, typer.Argument(metavar="[RUN]", help="The period, or its signed-off run.")] = None,
    period: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="The period.")] = None,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Allow a signed-off period to be run again."""
    name = period or run
    if not name:
        raise SettingsError("Name the period: cloture reopen --period YYYY-MM --reason TEXT")
    place = Workspace.open(workspace)
    with place.locked():
        entry = signoff.reopen(place, name, reason)
        _refresh(place)
    if as_json:
        print_json({"run_id": entry["run_id"], "period": entry["period"]})
    else:
        print(f"{entry['period']} is open again. Its sign-off stays in the ledger.")


def export(
    run: RunArgument,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: in exports/.")] = None,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Make one zip that an auditor can verify and replay on another machine."""
    target = exports.export(Workspace.open(workspace), run, output)
    if as_json:
        print_json({"file": str(target)})
    else:
        print(target)


def warehouse(workspace: WorkspaceOption = Path()) -> None:
    """Bring warehouse.duckdb and index.html up to date with the record, or make them again."""
    place = Workspace.open(workspace)
    with place.locked():
        if problems := refresh_views(place, Site(place.root)):
            raise ClotureError("\n".join(problems))
    print(place.root / "warehouse.duckdb")


def _refresh(workspace: Workspace) -> None:
    for warning in refresh_views(workspace, Site(workspace.root)):
        say(f"warning: {warning}")
