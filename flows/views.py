"""The warehouse and the index page: views of the record, which never fail a close."""

from __future__ import annotations

from cloture.core.errors import ClotureError
from cloture.store.history import History
from cloture.store.site import Site
from cloture.store.workspace import Workspace


def refresh_views(workspace: Workspace, site: Site) -> list[str]:
    """Bring both up to date, and say which could not be. The caller holds the workspace's lock."""
    import duckdb

    from cloture.report.write import write_index
    from cloture.store.warehouse import update_warehouse

    warnings = []
    try:
        write_index(workspace.root, History.read(workspace).summaries())
    except OSError as error:
        warnings.append(f"index.html was not updated ({error}). The next run will write it.")
    try:
        update_warehouse(workspace, site)
    except ClotureError as error:
        warnings.append(f"warehouse.duckdb was not updated: {error}")
    except (duckdb.Error, OSError) as error:
        warnings.append(
            f"warehouse.duckdb was not updated ({str(error).splitlines()[0]}). The close is not affected. "
            "Close the program that holds the file, or delete it if it is damaged; `cloture warehouse` or the next "
            "run will catch up."
        )
    return warnings
