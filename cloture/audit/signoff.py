"""Fixing a period's official run, and undoing that."""

from __future__ import annotations

from cloture.audit.verify import check_files, needed_by
from cloture.core.errors import ClotureError, SettingsError
from cloture.store.history import History, Run
from cloture.store.ledger import Entry, Ledger
from cloture.store.recovery import recover
from cloture.store.workspace import Workspace


def sign_off(workspace: Workspace, name: str, by: str | None = None, reason: str | None = None) -> Entry:
    """The entry's hash is the digest: it depends on the run's every file, and on the whole ledger before it."""
    with workspace.locked():
        recover(workspace)
        history = History.read(workspace)
        run = history.find(name)
        if run["status"] != "published":
            raise SettingsError(f"Run {run['run_id']} is {run['status']}. Only a published run can be signed off.")
        history.require_open(run["period"])
        if name in (run["period"], "latest"):
            _require_last(history, run)
        require_whole(workspace, history, run)
        facts = {key: run[key] for key in ("run_id", "period", "manifest_sha256")}
        return Ledger(workspace).append("signed_off", **facts, by=by, reason=reason)


def _require_last(history: History, run: Run) -> None:
    """After a fix that did not publish, the period's name still leads to the figures from before the fix."""
    *_, last = (r for r in history.runs.values() if r["period"] == run["period"] and r["status"] != "blocked")
    if last["status"] != "published":
        raise SettingsError(
            f"The last run of {run['period']}, {last['run_id']}, is {last['status']}: its changes are in no published "
            f"figure. Run the period again, or sign the earlier run by name: cloture sign-off {run['run_id']}"
        )


def reopen(workspace: Workspace, name: str, reason: str) -> Entry:
    """`name` is the period, or its signed-off run."""
    if not reason.strip():
        raise SettingsError("Say why the period is reopened: --reason TEXT.")
    with workspace.locked():
        recover(workspace)
        history = History.read(workspace)
        period = history.find(name)["period"]
        if period not in history.signed:
            raise SettingsError(f"{period} is not signed off, so it can be run as it is.")
        return Ledger(workspace).append(
            "reopened", period=period, run_id=history.signed[period]["run_id"], reason=reason
        )


def require_whole(workspace: Workspace, history: History, run: Run) -> dict[str, str]:
    """The files that the run rests on, provided that none is missing or altered."""
    files, problems = check_files(workspace, needed_by(history, run))
    if problems:
        raise ClotureError(
            f"Run {run['run_id']} does not verify: {problems[0]}. `cloture verify` lists all the damage."
        )
    return files
