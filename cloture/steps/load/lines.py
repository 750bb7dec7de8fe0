"""One spelling of each line across all the extracts."""

from __future__ import annotations

from collections.abc import Mapping

from cloture.core.results import Result, Snapshot
from cloture.steps.load.records import write_snapshot
from cloture.store.site import Site


def respell_lines(site: Site, snapshot: Snapshot, changes: Mapping[str, str]) -> Result:
    """The snapshot again, with each line in `changes` renamed."""
    select = "SELECT * REPLACE (coalesce($new[list_position($old, line)], line) AS line) FROM snapshot"
    with site.connect({"snapshot": snapshot}) as connection:
        respelled = write_snapshot(
            site, connection, snapshot.name, select, old=list(changes), new=list(changes.values())
        )
    return Result(snapshots={snapshot.name: respelled})
