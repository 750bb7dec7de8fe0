"""A run's last ledger entry, written by the run itself or, if it was killed, by the next writer."""

from __future__ import annotations

import json
import shutil
from collections.abc import Mapping
from typing import Any

from cloture.store.files import sha256_of
from cloture.store.history import History
from cloture.store.ledger import Ledger
from cloture.store.workspace import Workspace

_MANIFEST_ONLY = ("format", "files", "findings", "notes", "skipped")
_TASK_FACTS = ("name", "state", "started", "seconds", "fingerprint", "output", "error")


def finish_from_folder(workspace: Workspace, run: Mapping[str, Any], folder: str | None) -> None:
    """The entry holds the hash of the manifest, which holds the hash of every other file of the run."""
    facts = {name: value for name, value in run.items() if name not in _MANIFEST_ONLY}
    facts["tasks"] = [{name: task[name] for name in _TASK_FACTS if name in task} for task in run.get("tasks", ())]
    if folder:
        facts.update(folder=folder, manifest_sha256=sha256_of(workspace.root / folder / "manifest.json"))
    Ledger(workspace).append("finished", run=facts)


def recover(workspace: Workspace) -> None:
    """Close the entries of runs that never ended. The caller holds the lock, so none of them is alive.

    A folder only ever appears whole. If one is there, its run was killed after publishing, and stands.
    """
    for run_id, run in History.read(workspace).runs.items():
        if run["status"] != "running":
            continue
        folders = [f"{status}/{run['period']}/{run_id}" for status in ("published", "refused")]
        folder = next((name for name in folders if (workspace.root / name / "manifest.json").is_file()), None)
        if folder:
            facts = json.loads((workspace.root / folder / "manifest.json").read_bytes())
        else:
            facts = {"run_id": run_id, "status": "interrupted"}
        finish_from_folder(workspace, {**facts, "interrupted": True}, folder)
    shutil.rmtree(workspace.private / "scratch", ignore_errors=True)
