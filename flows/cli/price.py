"""`price`: the layers and the retention study alone, for the renewal season."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from flows.cli.console import (
    JsonOption,
    WorkspaceOption,
    print_json,
    print_table,
    show_findings,
    show_progress,
    show_value,
)

_Period = Annotated[
    str | None, typer.Option("--period", metavar="YYYY-MM", help="The data to price from. Default: the latest inbox.")
]
_Report = Annotated[
    Path | None, typer.Option("--report", metavar="DIR", help="Write a report and tables in this new folder.")
]


def price(
    workspace: WorkspaceOption = Path(), period: _Period = None, report: _Report = None, as_json: JsonOption = False
) -> None:
    """Price the layers and compare retentions. Nothing is added to the ledger."""
    from cloture.catalogue import figure_rows
    from cloture.core.period import Period
    from cloture.store.workspace import Workspace
    from flows.renewal import latest_period, run_pricing
    from flows.run import Request

    opened = Workspace.open(workspace)
    month = Period.parse(period) if period else latest_period(opened)
    pack = run_pricing(Request(opened, month, progress=show_progress), report)
    show_findings(pack.result.findings)
    rows = figure_rows(pack.result.figures, pack.settings.company.currency)
    if as_json:
        print_json(rows)
        return
    for title, prefix, across in (
        ("Line", "xl.model.", "line"),
        ("Layer", "xl.", "segment"),
        ("Retention", "retention.", "segment"),
    ):
        _show(
            title,
            [row for row in rows if row["key"].startswith(prefix) and (across == "line" or row["line"] is None)],
            across,
        )
    for row in rows:
        if row["key"] == "retention.recommended":
            print(f"Recommended retention: {row['value']:,.12g} {row['unit']}")
    if report:
        print(report / "report.html")


def _show(title: str, rows: list[dict[str, Any]], across: str) -> None:
    """A row per key, in the catalogue's order, and a column per line or segment."""
    from cloture.catalogue import catalogue

    cells = {
        (row["key"], row[across]): f"{row['value']:.4%}"
        if row["unit"] == "ratio"
        else show_value(row["value"], row["unit"])
        for row in rows
        if row[across] is not None
    }
    columns, keys = list(dict.fromkeys(column for _, column in cells)), {key for key, _ in cells}
    if cells:
        body = [
            [key.label, *(cells.get((name, c)) for c in columns)] for name, key in catalogue().items() if name in keys
        ]
        print_table([title, *columns], body, right=range(1, len(columns) + 1))
        print()
