"""The parts of a close that a subject hands to its tasks."""

from __future__ import annotations

from cloture.core.results import Result, Snapshot
from flows.context import Close


def snapshots_of(close: Close, *names: str) -> dict[str, Snapshot]:
    """Those of these extracts that were delivered."""
    return {name: close.snapshots[name] for name in names if name in close.snapshots}


def part_of(close: Close, subject: str, *names: str) -> Result:
    """These figures and tables of an earlier subject; nothing if it was skipped."""
    return close.results.get(subject, Result()).select(*names)
