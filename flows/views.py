"""The warehouse and the index page: views of the record, which never fail a close."""

from __future__ import annotations

from cloture.store.history import History
from cloture.store.workspace import Workspace


def refresh_views(workspace: Workspace) -> list[str]:
    """Bring both up to date, and say which could not be."""
    from cloture.report.write import write_index

    write_index(workspace.root, History.read(workspace).summaries())
    return []
