"""warehouse.duckdb: the record, copied for SQL. Nothing reads it back, and it can be deleted and made again.

Each Parquet file is copied once into the schema `stored`, under its content hash; views join it to its runs.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import duckdb
import pyarrow as pa

from cloture.core.errors import ClotureError
from cloture.core.sql import identifier
from cloture.resources import query
from cloture.store.files import sha256_of
from cloture.store.history import History
from cloture.store.ledger import Entry, Ledger
from cloture.store.published import PublishedRun
from cloture.store.site import Site, literal_path
from cloture.store.workspace import FORMAT, Workspace, require_known_format


class Part(NamedTuple):
    """A Parquet file of a run. `schema` is `main` for figures and tables, and `extracts` for snapshots."""

    schema: str
    name: str
    sha256: str
    path: Path


def update_warehouse(workspace: Workspace, site: Site) -> None:
    """Add every published run that it lacks, in one transaction. The caller holds the workspace's lock."""
    entries = Ledger(workspace).entries()
    history = History.of(entries)
    with site.connect(database=workspace.root / "warehouse.duckdb") as warehouse:
        warehouse.begin()
        warehouse.execute(query("warehouse/create"))
        warehouse.execute("INSERT INTO stored.format SELECT ? WHERE NOT EXISTS (FROM stored.format)", [FORMAT])
        require_known_format(warehouse.execute("FROM stored.format").fetchall()[0][0], "warehouse.duckdb")
        loaded = {row[0] for row in warehouse.execute("SELECT DISTINCT run_id FROM stored.parts").fetchall()}
        for run_id, run in history.runs.items():
            if run["status"] == "published" and run_id not in loaded:
                _add_run(warehouse, run_id, list(_parts(PublishedRun(workspace, run), site)))
        _replace_ledger(warehouse, entries, history)
        warehouse.commit()


def _parts(run: PublishedRun, site: Site) -> Iterator[Part]:
    for name, sha256 in run.manifest["files"].items():
        if name.endswith(".parquet"):
            yield Part("main", Path(name).stem, sha256, site.root / run.run["folder"] / name)
    for name, snapshot in run.snapshots.items():
        yield Part("extracts", name, snapshot.sha256, site.path(snapshot))


def _add_run(warehouse: duckdb.DuckDBPyConnection, run_id: str, parts: Sequence[Part]) -> None:
    known = {
        row[:3]: row[3] for row in warehouse.execute("SELECT schema, name, sha256, part FROM stored.parts").fetchall()
    }
    rows = []
    for part in parts:
        if part[:3] not in known:
            known[part[:3]] = len(known) + 1
            _copy(warehouse, part, known[part[:3]])
        rows.append(
            {"run_id": run_id, "schema": part.schema, "name": part.name, "sha256": part.sha256, "part": known[part[:3]]}
        )
    warehouse.from_arrow(pa.Table.from_pylist(rows)).insert_into("stored.parts")


def _copy(warehouse: duckdb.DuckDBPyConnection, part: Part, number: int) -> None:
    if not part.path.is_file() or sha256_of(part.path) != part.sha256:
        raise ClotureError(f"{part.path} is missing or was altered. Run `cloture verify`.")
    stored = f"{part.schema}_{part.name}"
    table = f"stored.{identifier(stored)}"
    rows = warehouse.read_parquet(literal_path(part.path), hive_partitioning=False).project(f"{number} AS _part, *")
    warehouse.register("incoming", rows)
    if warehouse.execute("SELECT 1 FROM stored.parts WHERE schema = ? AND name = ? LIMIT 1", part[:2]).fetchall():
        _widen(warehouse, table)
        warehouse.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    else:
        warehouse.execute(f"CREATE TABLE {table} AS FROM incoming")
    every = "all_runs" if part.schema == "main" else "all_extracts"
    views = query("warehouse/views").format(every=every, schema=part.schema, name=identifier(part.name), table=table)
    warehouse.execute(views)


def _widen(warehouse: duckdb.DuckDBPyConnection, table: str) -> None:
    """Make room for the columns of `incoming`. A side that holds only nulls has no say in a column's type."""
    held, incoming = (_types(warehouse, f"FROM {source}") for source in (table, "incoming"))
    for name, kind in incoming.items():
        column = identifier(name)
        if name not in held:
            warehouse.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
        elif held[name] != kind:
            sides = [f"SELECT {column} FROM {source} WHERE {column} IS NOT NULL" for source in (table, "incoming")]
            filled = [side for side in sides if warehouse.execute(f"{side} LIMIT 1").fetchall()]
            wide = _types(warehouse, " UNION ALL ".join(filled or sides))[name]
            cast = f"SELECT * REPLACE ({column}::{wide} AS {column}) FROM {table}"
            warehouse.execute(f"CREATE OR REPLACE TABLE {table} AS {cast}")


def _types(warehouse: duckdb.DuckDBPyConnection, select: str) -> dict[str, str]:
    return {row[0]: row[1] for row in warehouse.execute(f"DESCRIBE {select}").fetchall()}


def _replace_ledger(warehouse: duckdb.DuckDBPyConnection, entries: Sequence[Entry], history: History) -> None:
    documents = pa.table({"entry": pa.array([json.dumps(entry) for entry in entries], pa.string())})
    summaries = pa.table({"run": pa.array([json.dumps(run) for run in history.summaries()], pa.string())})
    warehouse.register("new_entries", documents)
    warehouse.register("new_runs", summaries)
    warehouse.execute(query("warehouse/ledger"))
