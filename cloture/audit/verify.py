"""Check the whole record against its hashes."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cloture.core.errors import ClotureError
from cloture.store.files import sha256_of
from cloture.store.history import History, Run
from cloture.store.inputs import Inputs
from cloture.store.ledger import Entry, Ledger
from cloture.store.published import PublishedRun
from cloture.store.site import Site
from cloture.store.workspace import Workspace

_LITTER = ("Thumbs.db", "desktop.ini", ".DS_Store")


@dataclass
class Verdict:
    """`head` is the hash of the last entry. `exported` names the one run that an export vouches for."""

    entries: int
    head: str | None
    exported: str | None
    runs: int = 0
    files: int = 0
    problems: list[str] = field(default_factory=list)


def verify(workspace: Workspace, digest: str | None = None) -> Verdict:
    """Every entry, input, snapshot and output. With `digest`, also that the chain still holds that sign-off."""
    folders = [path for top in ("published", "refused") for path in workspace.root.glob(f"{top}/*/*") if path.is_dir()]
    entries, problems = Ledger(workspace).audit()  # after the listing: a run enters the ledger before its folder exists
    history = History.of(entries)
    verdict = Verdict(len(entries), entries[-1]["hash"] if entries else None, _exported(workspace), problems=problems)
    if verdict.exported and verdict.exported not in history.runs:
        problems.append(f"the exported run {verdict.exported} is not in the ledger")
    else:
        _check_runs(workspace, history, verdict)
    problems += [
        f"{workspace.relative(folder)} is not a run of the ledger"
        for folder in sorted(folders)
        if not _accounted_for(history.runs.get(folder.name), workspace.relative(folder))
    ]
    if digest is not None:
        problems += _check_digest(entries, digest.strip().lower(), verdict.exported)
    return verdict


def files_of(workspace: Workspace, run: Run, *, inputs: bool = True) -> dict[str, str]:
    """The hash that each file of a run must have, by its path in the workspace."""
    site, files = Site(workspace.root), {}
    if run.get("folder"):
        files[f"{run['folder']}/manifest.json"] = run["manifest_sha256"]
        files |= {
            f"{run['folder']}/{n}": sha256 for n, sha256 in PublishedRun(workspace, run).manifest["files"].items()
        }
    if inputs and "inputs" in run:
        sources = Inputs.from_json(run["inputs"]).sources()
        snapshots = PublishedRun(workspace, run).snapshots.values() if run.get("folder") else ()
        files |= {workspace.relative(site.path(stored)): stored.sha256 for stored in (*sources, *snapshots)}
    return files


def needed_by(history: History, run: Run) -> list[tuple[Run, bool]]:
    """The runs that a replay of this one reads, each with whether it also reads that run's inputs."""
    earlier = [history.runs[run_id] for run_id in run.get("earlier_runs", ()) if run_id in history.runs]
    return [(run, True), *((other, other is earlier[-1]) for other in earlier)]


def check_files(workspace: Workspace, runs: Sequence[tuple[Run, bool]]) -> tuple[dict[str, str], list[str]]:
    """The files of these runs, and what is wrong with them."""
    expected: dict[str, str] = {}
    problems = []
    for run, inputs in runs:
        try:
            files = files_of(workspace, run, inputs=inputs)
        except ClotureError as error:
            problems.append(str(error))
            continue
        names = _original_names(run)
        for name, sha256 in files.items():
            if name not in expected and (fault := _fault(workspace.root / name, sha256)):
                origin = f" (the archived {names[sha256]})" if sha256 in names else ""
                problems.append(f"{name}{origin}, of run {run['run_id']}, {fault}")
        expected |= files
        problems += [f"{name} was added to run {run['run_id']}" for name in _added(workspace, run, files)]
    return expected, problems


def _check_runs(workspace: Workspace, history: History, verdict: Verdict) -> None:
    everything = [(run, True) for run in history.runs.values()]
    runs = needed_by(history, history.runs[verdict.exported]) if verdict.exported else everything
    files, problems = check_files(workspace, runs)
    verdict.runs, verdict.files = len(runs), len(files)
    verdict.problems += problems


def _fault(path: Path, sha256: str) -> str | None:
    if not path.is_file():
        return "is missing"
    return None if sha256_of(path) == sha256 else "was altered"


def _original_names(run: Run) -> dict[str, str]:
    return (
        {source.sha256: source.name for source in Inputs.from_json(run["inputs"]).sources()} if "inputs" in run else {}
    )


def _added(workspace: Workspace, run: Run, files: Mapping[str, str]) -> list[str]:
    """Excel's lock file and the system's folder notes appear just by looking."""
    found = (workspace.root / run["folder"]).rglob("*") if run.get("folder") else ()
    real = [
        path
        for path in found
        if path.is_file() and path.name not in _LITTER and not path.name.startswith(("~$", ".~lock"))
    ]
    return sorted(name for name in map(workspace.relative, real) if name not in files)


def _accounted_for(run: Run | None, folder: str) -> bool:
    return run is not None and (run.get("folder") == folder or run["status"] == "running")


def _check_digest(entries: Sequence[Entry], digest: str, exported: str | None) -> list[str]:
    signed = next((e for e in entries if e["hash"] == digest and e["event"] == "signed_off"), None)
    if signed is None:
        return ["no sign-off in the ledger has this digest: the record was rewritten, or the digest is another's"]
    if exported and signed["run_id"] != exported:
        return [f"this digest signs run {signed['run_id']}, but the export holds run {exported}"]
    return []


def _exported(workspace: Workspace) -> str | None:
    if not workspace.export_marker.is_file():
        return None
    try:
        return str(json.loads(workspace.export_marker.read_bytes())["run_id"])
    except (ValueError, KeyError, TypeError):
        raise ClotureError("record/export.json is damaged. Ask for the export again.") from None
