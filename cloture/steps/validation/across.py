"""The checks that compare claims with their transactions, policies and reviews."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cloture.core.results import Result, Snapshot, merge
from cloture.intake.validation.register import Register, Rulings
from cloture.resources import query
from cloture.steps.triangles.as_at import Valuation, as_at, materialise, order_transactions
from cloture.steps.validation.snapshots import keep_rows
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SOURCES = ("claims", "transactions", "policies", "reviews")


def check_across(
    site: Site,
    snapshots: Mapping[str, Snapshot],
    valuation: Valuation,
    rulings: Rulings,
    late_report_months: int,
    dormant_months: int,
) -> Result:
    """The checks, and the claims' totals that come with them."""
    register, moves = Register(rulings), "transactions" in snapshots
    with as_at(site, snapshots, valuation) as connection:
        totals = total_claims(site, connection, valuation)
        [(reserves, closures, policies)] = connection.execute(query("checks/columns_given")).fetchall()
        register.listed(connection, "claims.accident_after_valuation")
        register.listed(connection, "claims.late_report", months=late_report_months)
        register.listed(connection, "claims.negative_paid", moves)
        register.listed(connection, "claims.closed_with_reserve", reserves and closures)
        register.listed(connection, "claims.dormant", reserves, months=dormant_months)
        register.listed(connection, "claims.no_transaction", reserves and closures)
        materialise(connection, "checks/uncovered_claims")
        register.listed(connection, "claims.unknown_policy", policies)
        register.listed(connection, "claims.outside_cover", policies)
        materialise(connection, "checks/suspect_transactions")
        for name in ("stale", "orphan", "before_accident", "before_report"):
            register.listed(connection, f"transactions.{name}", moves)
        register.listed(connection, "transactions.after_close", moves and closures)
        register.listed(connection, "transactions.same_day_order", reserves)
        if "reviews" in snapshots:
            register.listed(connection, "reviews.unknown_claim")
    return merge([register.result(), totals])


def total_claims(site: Site, connection: DuckDBPyConnection, valuation: Valuation) -> Result:
    """The table `_control_totals` and the snapshot `open_claims`, from one pass over the transactions."""
    order_transactions(connection)
    materialise(connection, "checks/claim_states")
    open_claims = connection.sql(query("portfolio/open_claims"), params={"fiscal_year_end": valuation.fiscal_year_end})
    return Result(
        snapshots={"open_claims": keep_rows(site, "open_claims", open_claims)},
        tables={"_control_totals": connection.execute(query("checks/control_totals")).df()},
    )
