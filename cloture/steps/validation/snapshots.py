"""Keeping a query's rows as a snapshot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyarrow.parquet as pq

from cloture.core.results import Snapshot
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

_GROUP_ROWS = 122_880


def keep_rows(site: Site, name: str, rows: DuckDBPyRelation) -> Snapshot:
    """Written in groups of a fixed size, so that the same rows in the same order give the same bytes."""
    count = 0
    with site.scratch() as folder:
        reader = rows.to_arrow_reader(_GROUP_ROWS)
        with pq.ParquetWriter(folder / "rows.parquet", reader.schema) as writer:
            for batch in reader:
                writer.write_batch(batch)
                count += batch.num_rows
        return site.keep_snapshot(name, folder / "rows.parquet", count)
