"""What differs between two runs: files, rows, settings and figures."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from cloture.audit.explain import flatten
from cloture.core.results import Figure, Snapshot
from cloture.core.sql import identifiers
from cloture.intake.extracts import EXTRACTS
from cloture.resources import query
from cloture.store.published import PublishedRun
from cloture.store.site import Site

Place = tuple[str, str | None, str | None]

_UNSAID = "(personal)"
_SECRET = "schedule.webhook"


def by_place(figures: Iterable[Figure]) -> dict[Place, float]:
    return {(figure.key, figure.line, figure.segment): figure.value for figure in figures}


def moved_figures(before: Iterable[Figure], after: Iterable[Figure]) -> list[dict[str, Any]]:
    """A figure that only one side has is listed, with no `change`."""
    old, new = by_place(before), by_place(after)
    return [
        dict(zip(("key", "line", "segment"), place, strict=True))
        | {"before": old.get(place), "after": new.get(place)}
        | {"change": new[place] - old[place] if place in old and place in new else None}
        for place in new | old
        if old.get(place) != new.get(place)
    ]


def changed_settings(before: PublishedRun, after: PublishedRun) -> list[dict[str, Any]]:
    """By value, defaults included: a comment, or a default written out, is no change."""
    old, new = (flatten(run.settings.model_dump(mode="json")) for run in (before, after))
    return [
        {**change, "before": "…", "after": "…"} if change["name"] == _SECRET else change
        for change in _changes(old, new)
    ]


def changed_files(before: PublishedRun, after: PublishedRun) -> list[dict[str, Any]]:
    """Source files by name and hash, with the period taken out of the name."""
    old, new = (
        {source.name.replace(f"inbox/{run.period}/", "inbox/"): source.sha256 for source in run.inputs.sources()}
        for run in (before, after)
    )
    return _changes(old, new)


def changed_versions(before: Mapping[str, str], after: Mapping[str, str]) -> list[dict[str, Any]]:
    return _changes(before, after)


def changed_rows(before: PublishedRun, after: PublishedRun, most: int) -> list[dict[str, Any]]:
    """For each extract, how many rows only one run has, and the first `most` on each side. Order does not count.

    A corrected row is on both sides; `changed` counts the records whose key is.
    """
    names = tuple(after.snapshots | before.snapshots)
    old, new = (run.result(snapshots=names).snapshots for run in (before, after))
    site = Site(after.workspace.root)
    found = [_rows(site, name, old.get(name), new.get(name), most) for name in names if old.get(name) != new.get(name)]
    return [rows for rows in found if rows["removed"] or rows["added"] or rows["changed"]]


def _rows(site: Site, name: str, old: Snapshot | None, new: Snapshot | None, most: int) -> dict[str, Any]:
    if old is None or new is None:
        counts = {"removed": old.rows if old else 0, "added": new.rows if new else 0, "changed": 0}
        return {"extract": name, **counts, "rows": []}
    extract = EXTRACTS.get(name)
    with site.connect({"old": old, "new": new}) as connection:
        shared = [c for c in connection.table("new").columns if c in connection.table("old").columns]
        columns = [column for column in shared if not column.startswith("_")]
        key = (extract.key if extract else ()) or [c for c in ("claim_id", "date") if c in columns] or columns
        place = "_file, _row" if "_row" in shared else "NULL AS _file, NULL AS _row"
        connection.execute(
            query("audit/changed_rows").format(columns=identifiers(columns), key=identifiers(key), place=place)
        )
        removed, added, changed = connection.execute(
            query("audit/count_changes").format(key=identifiers(key))
        ).fetchall()[0]
        rows = connection.execute(f"FROM changed_rows ORDER BY {identifiers(key)}, side DESC, _row LIMIT ?", [most])
        header = [column[0] for column in rows.description]
        examples = [dict(zip(header, row, strict=True)) for row in rows.fetchall()]
    hidden = {column.name: _UNSAID for column in extract.columns if column.personal} if extract else {}
    shown = [{n: hidden.get(n, value) for n, value in row.items() if value is not None} for row in examples]
    return {"extract": name, "removed": removed, "added": added, "changed": changed, "rows": shown}


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {"name": name, "before": old.get(name), "after": new.get(name)}
        for name in {**new, **old}
        if old.get(name) != new.get(name)
    ]
