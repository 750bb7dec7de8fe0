"""`diff`."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from cloture.audit.export import opened
from cloture.store.history import History
from cloture.store.published import PublishedRun
from flows.cli.console import JsonOption, RunArgument, WorkspaceOption, print_json, print_table, show_value

_CAUSES = ("data", "assumptions", "code")


def diff(
    before: RunArgument,
    after: RunArgument,
    rows: Annotated[int, typer.Option(min=0, help="How many changed rows to list for each extract.")] = 20,
    every: Annotated[bool, typer.Option("--all", help="List every moved figure, not only the main totals.")] = False,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Compare two runs: rows, settings, figures, and how much is due to data and how much to assumptions."""
    from cloture.audit import compare
    from flows.recompute import attribute

    with opened(workspace) as place:
        record = History.read(place)
        old, new = (PublishedRun(place, record.find(name)) for name in (before, after))
        moved = compare.moved_figures(old.figures, new.figures) if old.figures and new.figures else []
        differences = {
            "before": old.run_id,
            "after": new.run_id,
            "files": compare.changed_files(old, new),
            "settings": compare.changed_settings(old, new),
            "versions": compare.changed_versions(old.manifest["versions"], new.manifest["versions"]),
            "rows": compare.changed_rows(old, new, rows),
            "note": attribute(old, new, moved) if moved else None,
            "figures": moved,
        }
        if not (old.figures and new.figures):
            differences["note"] = "A refused run has no figures to compare."
        units = old.units | new.units
    if as_json:
        print_json(differences)
    else:
        _show(differences, units, every)


def _show(differences: Mapping[str, Any], units: Mapping[str, str], every: bool) -> None:
    print(f"From run {differences['before']} to run {differences['after']}")
    for kind, title, width in (("files", "File", 12), ("settings", "Setting", None), ("versions", "Version", 12)):
        if differences[kind]:
            print()
            cells = [
                [row["name"], *(_cell(row[side], width) for side in ("before", "after"))] for row in differences[kind]
            ]
            print_table([title, "Before", "After"], cells)
    for extract in differences["rows"]:
        print("\n{extract}: {changed} rows changed, {added} added, {removed} removed".format(**extract))
        columns = list(dict.fromkeys(name for row in extract["rows"] for name in row))
        if columns:
            print_table(
                [name.lstrip("_") for name in columns],
                [[_plain(row.get(n)) for n in columns] for row in extract["rows"]],
            )
    _show_figures(differences["figures"], units, every)
    if differences["note"]:
        print(differences["note"])


def _show_figures(moved: list[dict[str, Any]], units: Mapping[str, str], every: bool) -> None:
    from flows.run import HEADLINE

    totals = [row for row in moved if row["segment"] is None]
    main = [row for row in totals if row["key"] in ("paid", "case_reserve", "reserve.chain_ladder", *HEADLINE)]
    shown = moved if every else main or totals[:40] or moved[:40]
    print(f"\n{len(moved)} figures moved." + (" --all lists them all." if len(shown) < len(moved) else ""))
    amounts = ["before", "after", "change", *(c for c in _CAUSES if c != "code" or any(r.get(c) for r in shown))]
    cells = [
        [
            row["key"],
            row["line"] or "company",
            row["segment"],
            *(show_value(row.get(a), units[row["key"]]) for a in amounts),
        ]
        for row in shown
    ]
    if cells:
        print_table(["Key", "Line", "Segment", *map(str.title, amounts)], cells, right=range(3, 9))


def _plain(value: object) -> object:
    return f"{value.normalize():f}" if isinstance(value, Decimal) else value


def _cell(value: object, width: int | None) -> str:
    return "(none)" if value is None else str(value)[:width]
