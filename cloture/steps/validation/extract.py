"""The checks that need only one extract: its suites, its key, and its own SQL checks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from cloture.core.results import Result, Snapshot, Source
from cloture.core.sql import identifiers
from cloture.intake.extracts import EXTRACTS
from cloture.intake.spec import Extract
from cloture.intake.validation import checks
from cloture.intake.validation.batches import Batches
from cloture.intake.validation.register import Register, Rulings, record_of
from cloture.intake.validation.repeats import find_repeats
from cloture.intake.validation.suites import expectations
from cloture.resources import query
from cloture.steps.triangles.as_at import Valuation, as_at
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OWN_CHECKS = {
    "policies": ("policies.stale",),
    "triangles": ("triangles.stale", "triangles.prior_later", "triangles.incurred_mismatch"),
}
# The columns that two rows must share, of which the first has to be filled in.
_REPEATS: dict[str, dict[str, tuple[str, ...]]] = {
    "claims": {"claims.reported_twice": ("policy_id", "accident_date")},
    "transactions": {
        "transactions.duplicate_id": ("transaction_id", "claim_id"),
        "transactions.duplicate_payment": ("nullif(paid, 0)", "claim_id", "date"),
    },
}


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
            _check_key(connection, extract, snapshots[name].rows, register)
        for check, key in _REPEATS.get(name, {}).items():
            filled = f"(FROM {view} WHERE {key[0]} IS NOT NULL)"
            find_repeats(connection, filled, ", ".join(key), snapshots[name].rows)
            register.listed(connection, check, bool(connection.execute(f"FROM {filled} LIMIT 1").fetchall()))
        if name == "transactions":  # straight after duplicate_payment, whose rows it counts
            paying = connection.execute(f"FROM {view} WHERE paid <> 0 LIMIT 1").fetchall()
            register.listed(connection, "transactions.mostly_duplicates", bool(paying))
        for check in _OWN_CHECKS.get(name, ()):
            register.listed(connection, check)
    return register.result()


def read_suites(site: Site, suites: Sequence[Source]) -> dict[str, bytes]:
    return {source.name: site.path(source).read_bytes() for source in suites}


def _check_key(connection: DuckDBPyConnection, extract: Extract, rows: int, register: Register) -> None:
    """An optional part of a key may be empty, and two empty ones are equal."""
    required = [c.name for c in extract.columns if c.required and c.name in extract.key]
    filled = (" AND " if required else " OR ").join(f'"{name}" IS NOT NULL' for name in required or extract.key)
    source, key = f"(FROM known_{extract.name} WHERE {filled})", identifiers(extract.key)
    find_repeats(connection, source, key, rows)
    sql = query("checks/duplicate_key").format(source=source, key=key, record=record_of(extract))
    register.query(connection, checks.unique(extract), sql)
