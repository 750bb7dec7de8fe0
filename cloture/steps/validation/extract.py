"""The checks that need only one extract: its suites, its key, and its own SQL checks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from cloture.core.results import Result, Snapshot, Source
from cloture.intake.extracts import EXTRACTS
from cloture.intake.spec import Extract
from cloture.intake.validation import checks
from cloture.intake.validation.batches import Batches
from cloture.intake.validation.register import Register, Rulings, record_of
from cloture.intake.validation.suites import expectations
from cloture.resources import query
from cloture.steps.triangles.as_at import Valuation, as_at
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OWN_CHECKS = {
    "claims": ("claims.reported_twice",),
    "transactions": ("transactions.duplicate_id", "transactions.duplicate_payment"),
    "triangles": ("triangles.age_missing", "triangles.stale", "triangles.looks_incremental"),
}
_NEEDS = {"claims.reported_twice": "policy_id", "transactions.duplicate_id": "transaction_id"}


def check_extract(
    site: Site,
    name: str,
    snapshots: Mapping[str, Snapshot],
    valuation: Valuation,
    suites: Sequence[Source],
    rulings: Rulings,
) -> Result:
    """`snapshots` holds the extract, and for claims the transactions too, which say what claims are known."""
    extract, view, register = EXTRACTS[name], f"known_{name}", Register(rulings)
    with as_at(site, snapshots, valuation) as connection:
        batches = Batches(connection, extract, view, snapshots[name].rows, register)
        for expectation in expectations(extract, read_suites(site, suites)):
            batches.run(expectation)
        if extract.key:
            _check_key(connection, extract, view, register)
        for check in _OWN_CHECKS.get(name, ()):
            register.listed(connection, check, check not in _NEEDS or batches.has_values(_NEEDS[check]))
    return register.result()


def read_suites(site: Site, suites: Sequence[Source]) -> dict[str, bytes]:
    return {source.name: site.path(source).read_bytes() for source in suites}


def _check_key(connection: DuckDBPyConnection, extract: Extract, view: str, register: Register) -> None:
    """An optional part of a key may be empty, and two empty ones are equal."""
    required = [c.name for c in extract.columns if c.required and c.name in extract.key]
    filled = [f'"{name}" IS NOT NULL' for name in required or extract.key]
    sql = query("checks/duplicate_key").format(
        view=view,
        key=", ".join(f'"{name}"' for name in extract.key),
        filled="(" + (" AND " if required else " OR ").join(filled) + ")",
        record=record_of(extract),
    )
    register.query(connection, checks.unique(extract), sql)
