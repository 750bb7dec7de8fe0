"""DuckDB, seeing the claims, transactions and policies as they were known at the valuation date."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from cloture.core.period import Period
from cloture.core.results import Snapshot
from cloture.intake.extracts import EXTRACTS
from cloture.resources import query
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DATED = ("claims", "transactions", "policies")
_TYPES = {"money": "DECIMAL(18, 4)", "number": "DOUBLE", "integer": "BIGINT", "date": "DATE"}


@contextmanager
def as_at(site: Site, snapshots: Mapping[str, Snapshot], period: Period) -> Iterator[DuckDBPyConnection]:
    """Adds the views `known_claims`, `known_transactions` and `known_policies`; an absent extract's is empty."""
    with site.connect(snapshots) as connection:
        for name in DATED:
            if name not in snapshots:
                columns = ", ".join(f'"{c.name}" {_TYPES.get(c.kind, "VARCHAR")}' for c in EXTRACTS[name].columns)
                connection.execute(f"CREATE TABLE {name} ({columns}, _file VARCHAR, _row BIGINT)")
        connection.execute("SET VARIABLE valuation_date = ?", [period.end])
        connection.execute(query("triangles/as_at"))
        yield connection


def materialise(connection: DuckDBPyConnection, name: str, **parameters: Any) -> None:
    """Keep the rows of `sql/<folder>/<table>.sql` as that table."""
    connection.execute(f"CREATE TABLE {name.rpartition('/')[2]} AS {query(name)}", parameters)


def files_of(connection: DuckDBPyConnection, view: str) -> list[str]:
    return [name for (name,) in connection.execute(f"SELECT DISTINCT _file FROM {view} ORDER BY 1").fetchall()] or [""]
