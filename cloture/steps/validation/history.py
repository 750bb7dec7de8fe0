"""History restated since the previous close, traced to the claims."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cloture.core.results import Figure, Result, Snapshot, merge
from cloture.intake.validation.register import Register, Rulings
from cloture.resources import query
from cloture.steps.triangles.as_at import Valuation, as_at, materialise, order_transactions
from cloture.store.site import Site, literal_path

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SOURCES = ("claims", "transactions", "triangles", "valuations")
LISTED_CLAIMS = 10_000


def compare_history(
    site: Site, snapshots: Mapping[str, Snapshot], previous: Result, then: Valuation, rulings: Rulings
) -> Result:
    """Today's extracts and the previous close's, both as at the previous valuation date."""
    register, earlier = Register(rulings), previous.snapshots
    has_claims = "claims" in earlier and "claims" in snapshots
    with site.scratch() as folder:
        with as_at(site, earlier, then) as connection:
            order_transactions(connection)
            connection.sql(query("checks/claim_positions")).to_parquet(str(folder / "positions_then"))
            connection.table("known_triangles").to_parquet(str(folder / "cells_then"))
        with as_at(site, snapshots, then) as connection:
            for name in ("positions_then", "cells_then"):
                connection.read_parquet(literal_path(folder / name), hive_partitioning=False).create_view(name)
            if "valuations" in snapshots:  # snapshots say nothing of a date at which none was taken
                taken = "FROM valuations WHERE month_of(date) = month_of(valuation_date())"
                has_claims = has_claims and bool(connection.execute(taken).fetchall())
            traced = _trace(connection) if has_claims else Result()
            register.listed(connection, "history.claims_restated", has_claims)
            register.listed(connection, "history.cells_restated", "triangles" in earlier and "triangles" in snapshots)
    return merge([register.result(), traced])


def _trace(connection: DuckDBPyConnection) -> Result:
    order_transactions(connection)
    connection.execute(f"CREATE VIEW claim_positions AS {query('checks/claim_positions')}")
    materialise(connection, "checks/restated_claims")
    totals = connection.execute(query("checks/restated_totals")).fetchall()
    return Result(
        figures=[
            Figure(key, value, line)
            for line, *values in totals
            for key, value in zip(("restated.paid", "restated.case_reserve"), values, strict=True)
        ],
        tables={"restatements": connection.execute(query("checks/restatements"), {"most": LISTED_CLAIMS}).df()},
    )
