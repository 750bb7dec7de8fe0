"""A run from its first ledger entry to its last. The engine decides whether Prefect takes part."""

from __future__ import annotations

import secrets
import shutil
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any

from cloture.core.errors import BusyError, ClotureError, DataError, SettingsError
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Result
from cloture.report.pack import Pack
from cloture.settings.closing import parse_settings, signed_entries
from cloture.steps.publish import lay_out
from cloture.store.cache import Cache
from cloture.store.fingerprint import versions
from cloture.store.history import History
from cloture.store.inputs import Inputs
from cloture.store.ledger import Ledger
from cloture.store.published import earlier_runs
from cloture.store.recovery import finish_from_folder, recover
from cloture.store.site import Site
from cloture.store.workspace import FORMAT, Workspace
from flows import checklist
from flows.context import Close, RefusedError, TaskRecord
from flows.engine import Engine, InlineEngine
from flows.repeat import Repeat
from flows.views import refresh_views
from tasks.record import archive_extracts, publish_run, report_on_data

HEADLINE = (
    "reserve.selected",
    "reserve.statutory",
    "best_estimate.claims",
    "annuity.statutory",
    "life.best_estimate",
    "scr",
    "own_funds",
    "solvency_ratio",
)


@dataclass(frozen=True)
class Request:
    """`trigger` holds facts for the ledger on how the run was started. With a `refusal`, it is only recorded."""

    workspace: Workspace
    period: Period
    reason: str | None = None
    engine: Engine = field(default_factory=InlineEngine)
    progress: Callable[[TaskRecord], None] = lambda task: None
    reuse: bool = True
    trigger: Mapping[str, Any] = field(default_factory=dict)
    refusal: ClotureError | None = None


@dataclass
class Ending:
    """How a run ended. `error` is None if it was published; `folder` is relative to the workspace.

    The `result` of a run that repeats another has no tables.
    """

    run_id: str
    period: Period
    currency: str = ""
    status: str = "failed"
    folder: str | None = None
    computed: int = 0
    reused: int = 0
    error: Exception | None = None
    result: Result = field(default_factory=Result)
    warnings: list[str] = field(default_factory=list)


def run_close(request: Request) -> Ending:
    """Close a period, and record how that ended. Only a busy or unreadable workspace raises."""
    workspace = request.workspace
    with workspace.locked():
        recover(workspace)
        opening = _opening(request)
        started = Ledger(workspace).append("started", run=opening)
        manifest = {"format": FORMAT, **opening, "started": started["time"], "user": started["user"]}
        ending, close = Ending(opening["run_id"], request.period), None
        try:
            History.read(workspace).require_open(str(request.period))
            close = open_close(request)
            repeat = Repeat(close)
            _work(close, manifest, ending, repeat.work, request.refusal)
            folder = f"{ending.status}/{request.period}/{ending.run_id}"
            write, pack = report_on_data if ending.error else publish_run, _pack(close, manifest, ending)
            close.run(write, site=close.site, pack=pack, draft=repeat.draft(pack), folder=folder)
            ending.folder = folder
        except Exception as error:
            ending.status, ending.error = ("blocked" if isinstance(error, BusyError) else "failed"), error
        except BaseException:
            recover(workspace)
            raise
        _finish(workspace, close, ending)
        ending.warnings = _stale_after(workspace, ending) + refresh_views(
            workspace, close.site if close else Site(workspace.root)
        )
    return ending


def run_check(request: Request) -> Ending:
    """Read and validate. The report goes to checks/<period>/, replacing the last one; the ledger is untouched."""
    with request.workspace.locked():
        opening = _opening(request)
        manifest = {"format": FORMAT, **opening, "started": datetime.now(UTC).isoformat(), "user": None}
        ending, close = Ending(opening["run_id"], request.period), open_close(request)
        _work(close, manifest, ending, lambda: checklist.check(close))
        ending.status = "refused" if ending.error else "checked"
        ending.folder = f"checks/{request.period}"
        last = request.workspace.root / ending.folder
        shutil.rmtree(last, ignore_errors=True)
        if last.exists():
            raise BusyError(f"A file in {ending.folder}/ is open in another program. Close it and check again.")
        pack = _pack(close, manifest, ending)
        close.run(report_on_data, site=close.site, pack=pack, draft=lay_out(pack), folder=ending.folder)
    return ending


def open_close(request: Request) -> Close:
    """A close with its settings archived and read, before any task."""
    workspace = request.workspace
    if not workspace.settings_file.is_file():
        raise SettingsError(f"There is no closing.toml in {workspace.root}. Put it back, then run again.")
    source = Site(workspace.root).archive(workspace.settings_file, "closing.toml")
    settings = parse_settings(Site(workspace.root).path(source).read_bytes())
    if settings.close.cluster:
        request.engine.use_cluster(settings.close.cluster)
    return Close(
        period=request.period,
        settings=settings,
        site=Site(workspace.root, settings.close.memory_limit),
        engine=request.engine,
        inputs=Inputs(source, {}),
        cache=Cache(workspace.private / "cache", trusted=request.reuse),
        earlier=earlier_runs(workspace, request.period),
        progress=request.progress,
    )


def archive_inputs(close: Close) -> None:
    archived = close.run(
        archive_extracts,
        site=close.site,
        period=close.period,
        settings_file=close.inputs.settings,
        settings=close.settings.extracts,
        delivered={run.period: run.inputs.extracts for run in close.earlier},
    )
    close.inputs = Inputs.from_json(archived.notes["inputs"])


def _stale_after(workspace: Workspace, ending: Ending) -> list[str]:
    history = History.read(workspace)
    return [history.advice(run) for run in history.stale() if ending.status == "published"]


def _opening(request: Request) -> dict[str, Any]:
    return {
        "run_id": f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(3)}",
        "period": str(request.period),
        "reason": request.reason,
        "trigger": dict(request.trigger),
        "versions": versions(),
    }


def _work(
    close: Close,
    manifest: dict[str, Any],
    ending: Ending,
    steps: Callable[[], None],
    refusal: ClotureError | None = None,
) -> None:
    try:
        if refusal:
            raise refusal
        archive_inputs(close)
        steps()
        ending.status = "published"
    except DataError as error:
        if not isinstance(error, RefusedError):
            close.note(Finding("data.refused", error.text, "error"))
        ending.status, ending.error = "refused", error
    company = close.settings.company
    ending.result = close.outcome()
    ending.currency = company.currency + (f" × {company.amounts_in:,}" if company.amounts_in > 1 else "")
    manifest.update(_facts(close, ending))


def _facts(close: Close, ending: Ending) -> dict[str, Any]:
    """What the manifest and the ledger both hold."""
    states = Counter(task["state"] for task in close.tasks.values())
    ending.computed, ending.reused = states["computed"], states["reused"]
    headline = {key: ending.result.value(key) for key in HEADLINE} if ending.status == "published" else {}
    return {
        "company": close.settings.company.name,
        "currency": close.settings.company.currency,
        "language": close.settings.company.language,
        "amounts_in": close.settings.company.amounts_in,
        "seed": close.settings.close.seed,
        "inputs": close.inputs.to_json(),
        "snapshots": {name: asdict(snapshot) for name, snapshot in ending.result.snapshots.items()},
        "earlier_runs": [run.run_id for run in close.earlier],
        "signed_entries": list(signed_entries(close.settings)),
        "headline": {key: value for key, value in headline.items() if value is not None},
        "computed": ending.computed,
        "reused": ending.reused,
        "tasks": [dict(task) for task in close.tasks.values()],
    }


def _pack(close: Close, manifest: dict[str, Any], ending: Ending) -> Pack:
    manifest = {
        **manifest,
        "status": ending.status,
        "skipped": {subject: asdict(why) for subject, why in close.skipped.items()},
        "notes": {name: note for name, note in ending.result.notes.items() if name != "inputs"},
        "findings": [finding.to_row() for finding in ending.result.findings],
    }
    earlier = [(run.period, Result(run.figures)) for run in close.earlier if close.same_unit(run)]
    return Pack(close.period, close.settings, ending.result, manifest, earlier)


def _finish(workspace: Workspace, close: Close | None, ending: Ending) -> None:
    run = {"run_id": ending.run_id, "status": ending.status, **(_facts(close, ending) if close else {})}
    if error := ending.error:
        run["error"] = str(error) if isinstance(error, ClotureError) else f"{type(error).__name__}: {error}"
    finish_from_folder(workspace, run, ending.folder)
