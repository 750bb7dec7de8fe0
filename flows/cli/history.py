"""`history`, `show` and `explain`: they only read, and also work during a run."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from cloture.audit.explain import explain as explain_figure
from cloture.audit.explain import flatten
from cloture.audit.export import opened
from cloture.catalogue import catalogue
from cloture.core.period import Period
from cloture.store.history import History, Run
from cloture.store.inputs import Inputs
from cloture.store.ledger import Ledger
from cloture.store.published import PublishedRun
from flows.cli.console import JsonOption, RunArgument, WorkspaceOption, print_json, print_table, show_value


def history(
    period: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="Only this period.")] = None,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """List the runs, oldest first: refused and failed ones too."""
    wanted = str(Period.parse(period)) if period else None
    with opened(workspace) as place:
        entries = Ledger(place).entries()
    record = History.of(entries)
    runs = [run for run in record.summaries() if wanted in (None, run["period"])]
    if as_json:
        print_json(runs)
        return
    if not runs:
        print("No run yet.")
        return
    header = ["Run", "Period", "Status", "Started (UTC)", "By", "Reason"]
    print_table(
        header, [(r["run_id"], r["period"], _status(r), _time(r["started"]), r["user"], r["reason"]) for r in runs]
    )
    for entry in entries:
        if entry["event"] in ("signed_off", "reopened") and wanted in (None, entry["period"]):
            what = f"{entry['period']} {entry['event'].replace('_', ' ')} by {entry.get('by') or entry['user']}"
            print(f"{_time(entry['time'])}  {what} (run {entry['run_id']}){_because(entry['reason'])}")
    for stale in record.stale():
        print(record.advice(stale))


def show(
    run: RunArgument,
    figures: Annotated[bool, typer.Option("--figures", help="List every figure instead.")] = False,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Show a run: who, when, why, inputs, tasks, judgement and findings."""
    with opened(workspace) as place:
        record = History.read(place)
        found = record.find(run)
        if figures:
            _show_figures(PublishedRun(place, found), as_json)
            return
        summary = next(row for row in record.summaries() if row["run_id"] == found["run_id"])
        findings = PublishedRun(place, found).manifest["findings"] if found.get("folder") else []
    facts = {**summary, **found, "findings": findings}
    if summary["signed_off"]:
        facts["digest"] = record.signed[found["period"]]["hash"]
    (print_json if as_json else _show_run)(facts)


def explain(
    key: Annotated[str, typer.Argument(metavar="KEY", help="A figure key, such as reserve.selected.")],
    line: Annotated[str | None, typer.Option(help="A line of business. Default: the company.")] = None,
    segment: Annotated[str | None, typer.Option(help="An origin, a relation, a layer… Default: the total.")] = None,
    run: Annotated[str, typer.Option("--run", "--period", metavar="RUN", help="A run or a period.")] = "latest",
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Walk from a figure through its tasks, settings and rules to the source files."""
    with opened(workspace) as place:
        story = explain_figure(PublishedRun(place, History.read(place).find(run)), key, line, segment)
    if as_json:
        print_json(story)
        return
    print(f"{key}, run {story['run_id']} of {story['period']}. {story['about'] or ''}")
    rows = [(f["line"] or "company", f["segment"], show_value(f["value"], story["unit"])) for f in story["figures"]]
    print_table(["Line", "Segment", story["unit"]], rows, right=[2])
    tasks, seen = {task["name"]: task for task in story["tasks"]}, set[str]()
    for name in story["made_by"]:
        _show_task(name, tasks, seen, "")
    print(f"Settings come from closing.toml (sha256 {story['settings_file']['sha256']}), or are defaults.")


def _show_task(name: str, tasks: Mapping[str, Any], seen: set[str], indent: str) -> None:
    if name in seen or name not in tasks:
        print(f"{indent}← {name}{' (above)' if name in seen else ''}")
        return
    seen.add(name)
    task = tasks[name]
    print(f"{indent}← {name} [{task['state']}, fingerprint {task['fingerprint'][:12]}]")
    settings = [
        f"{n}={json.dumps(v, ensure_ascii=False)}" for n, v in flatten(task["settings"]).items() if v not in (None, [])
    ]
    for row in (
        textwrap.wrap("settings: " + ", ".join(settings), max(116 - len(indent), 60), break_long_words=False)
        if settings
        else ()
    ):
        print(f"{indent}    {row}")
    for rule in task["rules"]:
        print(f"{indent}    rule: {rule['name']} ({rule['status']}): {rule['source']}")
    for source in task["sources"]:
        print(f"{indent}    file: {source['name']} (sha256 {source['sha256']})")
    for parent in task["after"]:
        _show_task(parent, tasks, seen, indent + "  ")


def _show_figures(run: PublishedRun, as_json: bool) -> None:
    rows = [{**vars(figure), "unit": run.units[figure.key]} for figure in run.figures]
    if as_json:
        print_json(rows)
    else:
        cells = [(r["key"], r["line"], r["segment"], show_value(r["value"], r["unit"]), r["unit"]) for r in rows]
        print_table(["Key", "Line", "Segment", "Value", "Unit"], cells, right=[3])


def _show_run(run: Run) -> None:
    print(f"Run {run['run_id']} of {run['period']}: {_status(run)}")
    facts = {
        "Started": f"{_time(run['started'])} UTC by {run['user']} on {run['host']}",
        "Ended": run["finished"] and f"{_time(run['finished'])} UTC",
        "Reason": run["reason"],
        "Error": run["error"],
        "Folder": run["folder"],
        "Seed": run.get("seed"),
        "Digest": run.get("digest"),
        "Versions": ", ".join(f"{name} {version[:12]}" for name, version in run["versions"].items()),
    }
    for label, value in facts.items():
        if value is not None:
            print(f"{label + ':':<10}{value}")
    sources = Inputs.from_json(run["inputs"]).sources() if "inputs" in run else []
    tables: dict[tuple[str, ...], list[tuple[object, ...]]] = {
        ("Figure", "Value"): [
            (key, show_value(value, catalogue()[key].unit)) for key, value in run["headline"].items()
        ],
        ("Input", "SHA-256"): [(source.name, source.sha256) for source in sources],
        ("Task", "State", "Seconds", "Fingerprint"): [
            (task["name"], task["state"], f"{task['seconds']:.2f}", (task["fingerprint"] or "")[:12])
            for task in run.get("tasks", ())
        ],
        ("Judgement or waiver", "Author", "Reason"): [
            (entry["setting"], entry["author"], entry["reason"]) for entry in run.get("signed_entries", ())
        ],
        ("Severity", "Line", "Finding"): [(f["severity"], f["line"], f["message"]) for f in run["findings"]],
    }
    for header, rows in tables.items():
        if rows:
            print()
            print_table(header, rows, right=[n for n, title in enumerate(header) if title in ("Value", "Seconds")])


def _status(run: Run) -> str:
    return run["status"] + (", signed off" if run["signed_off"] else ", official" if run["official"] else "")


def _time(moment: str) -> str:
    return moment[:19].replace("T", " ")


def _because(reason: str | None) -> str:
    return f": {reason}" if reason else ""
