"""Options and printing that the commands share. Results go to standard output, progress to standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from cloture.core.findings import Finding

WorkspaceOption = Annotated[Path, typer.Option("--workspace", "-w", metavar="DIR", help="The workspace.")]
PeriodOption = Annotated[str, typer.Option("--period", metavar="YYYY-MM", help="The month to close.")]
RunArgument = Annotated[
    str, typer.Argument(metavar="RUN", help="A run's identifier or its end, a period, or `latest`.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False, default=str))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], right: Sequence[int] = ()) -> None:
    """Cells are plain text and are never cut. `right` lists the columns of numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(title, justify="right" if number in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*("" if cell is None else str(cell) for cell in row))
    width = None if sys.stdout.isatty() else 240
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


def show_value(value: float | None, unit: str, beside: float = 0) -> str:
    """A small amount, as in a book kept in millions, has two decimals unless it stands `beside` a large one."""
    if value is None:
        return ""
    plain = ".2f" if unit != "count" and 0 < max(abs(value), abs(beside)) < 1000 else ",.0f"
    return format(value, {"ratio": ".1%", "factor": ".4f", "years": ".2f"}.get(unit, plain))


def show_progress(task: Mapping[str, Any]) -> None:
    took = f" ({task['seconds']:.1f} s)" if task["state"] in ("computed", "ran") else ""
    say(f"  {task['state']:<9}{task['name']}{took}")


def show_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        say(f"{finding.severity}: {f'{finding.line}: ' if finding.line else ''}{finding.message} [{finding.code}]")
