"""DuckDB, seeing the extracts as they were known at the valuation date."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cloture.core.period import Period
from cloture.core.results import Snapshot
from cloture.intake.extracts import EXTRACTS
from cloture.resources import query
from cloture.steps.triangles.calendar import read_origin
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DATED = ("claims", "transactions", "policies", "triangles")
_TYPES = {"money": "DECIMAL(18, 6)", "number": "DOUBLE", "integer": "BIGINT", "date": "DATE"}


@dataclass(frozen=True)
class Valuation:
    """The month being closed, and the last month of the fiscal year, which places origins such as `2021`."""

    period: Period
    fiscal_year_end: int = 12


@contextmanager
def as_at(site: Site, snapshots: Mapping[str, Snapshot], valuation: Valuation) -> Iterator[DuckDBPyConnection]:
    """Adds a view `known_<extract>` for each of DATED, empty if the extract is absent, and for every other snapshot."""
    with site.connect(snapshots) as connection:
        for name in DATED:
            if name not in snapshots:
                columns = ", ".join(f'"{c.name}" {_TYPES.get(c.kind, "TEXT")}' for c in EXTRACTS[name].columns)
                connection.execute(f"CREATE TABLE {name} ({columns}, _file TEXT, _row BIGINT)")
        for name in snapshots.keys() - DATED:
            connection.execute(f'CREATE VIEW "known_{name}" AS FROM "{name}"')
        labels = [label for (label,) in connection.execute("SELECT DISTINCT origin FROM triangles").fetchall() if label]
        placed = [read_origin(label, valuation.fiscal_year_end) for label in labels]
        connection.execute(
            "CREATE TABLE origin_starts AS "
            "SELECT unnest(?::TEXT[]) AS origin, unnest(?::INT[]) AS start, unnest(?::INT[]) AS period",
            [labels, [start for start, _ in placed], [period for _, period in placed]],
        )
        connection.execute("SET VARIABLE valuation_date = ?", [valuation.period.end])
        connection.execute(query("triangles/as_at"))
        if {"claims", "transactions"} <= snapshots.keys():
            connection.execute(query("triangles/claims_paid_early"))
        yield connection


def materialise(connection: DuckDBPyConnection, name: str, **parameters: Any) -> None:
    """Keep the rows of `sql/<folder>/<table>.sql` as that table."""
    connection.execute(f"CREATE OR REPLACE TABLE {name.rpartition('/')[2]} AS {query(name)}", parameters)


def order_transactions(connection: DuckDBPyConnection) -> None:
    """Rank the files, for queries that ask which of a day's transactions came last."""
    connection.execute(
        "SET VARIABLE transaction_files = (SELECT list(DISTINCT _file ORDER BY _file) FROM transactions)"
    )
