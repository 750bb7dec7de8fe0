"""Setting waived rows aside, and accounting for every row and amount that was loaded."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING

import pandas as pd

from cloture.core.errors import ClotureError
from cloture.core.findings import Finding
from cloture.core.results import Result, Snapshot, merge
from cloture.core.text import Text
from cloture.intake.extracts import EXTRACTS
from cloture.resources import query
from cloture.steps.triangles.as_at import DATED, Valuation, as_at
from cloture.steps.validation.across import total_claims
from cloture.steps.validation.snapshots import keep_rows
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_PARTS = ("read", "kept", "later", "set_aside")
_NOT_ADDED = {("transactions", "case_reserve"), ("triangles", "value"), ("ledger", "amount")}
Totals = tuple[int | Decimal, ...]


def account(site: Site, snapshots: Mapping[str, Snapshot], valuation: Valuation, set_aside: Result) -> Result:
    """The table `totals_checked`. An extract losing rows gets a new snapshot, and the old is `<name>_as_read`."""
    names = [name for name in EXTRACTS if name in snapshots]
    with as_at(site, snapshots, valuation) as connection:
        connection.register("waived_rows", set_aside.tables["rows_set_aside"])
        connection.execute(
            "CREATE TABLE set_aside AS "
            "SELECT extract::TEXT AS extract, file::TEXT AS _file, row::BIGINT AS _row FROM waived_rows"
        )
        followed = connection.execute(query("checks/transactions_of_lost_claims")).df()
        connection.from_df(followed[["extract", "file", "row"]]).insert_into("set_aside")
        reduced = {name: _without_rows(site, connection, name) for name in names if _loses_rows(connection, name)}
        read = {name: _totals(connection, name, f'"{name}"') for name in names}
        aside = {name: _totals(connection, name, _rows(name, "SEMI")) for name in reduced}
    with as_at(site, {**snapshots, **reduced}, valuation) as connection:
        left = read | {name: _totals(connection, name, f'"{name}"') for name in reduced}
        kept = left | {name: _totals(connection, name, f"known_{name}") for name in names if name in DATED}
        parts = [total_claims(site, connection, valuation)] if reduced.keys() & {"claims", "transactions"} else []
    rows = [row for name in names for row in _balance(name, read[name], left[name], kept[name], aside.get(name))]
    columns = ["extract", *(f"rows_{part}" for part in _PARTS), "column", *(f"amount_{part}" for part in _PARTS)]
    table = pd.DataFrame(rows, columns=columns).astype({"column": "str", **dict.fromkeys(columns[-4:], float)})
    result = Result(
        tables={"totals_checked": table, **({"rows_set_aside": followed} if len(followed) else {})},
        findings=[_set_aside(name, totals) for name, totals in aside.items()],
        snapshots={**reduced, **{f"{name}_as_read": snapshots[name] for name in reduced}},
    )
    return merge([result, *parts])


def _amounts(name: str) -> list[str]:
    return [c.name for c in EXTRACTS[name].columns if c.kind == "money" and (name, c.name) not in _NOT_ADDED]


def _totals(connection: DuckDBPyConnection, name: str, source: str) -> Totals:
    terms = ["count(*)", *(f'coalesce(sum("{column}"), 0)' for column in _amounts(name))]
    return connection.execute(f"SELECT {', '.join(terms)} FROM {source}").fetchall()[0]


def _rows(name: str, join: str) -> str:
    """A row of a wide file holds several records: those after the valuation date go with it."""
    return f"\"{name}\" {join} JOIN (FROM set_aside WHERE extract = '{name}') USING (_file, _row)"


def _loses_rows(connection: DuckDBPyConnection, name: str) -> bool:
    return bool(connection.execute("FROM set_aside WHERE extract = ? LIMIT 1", [name]).fetchall())


def _without_rows(site: Site, connection: DuckDBPyConnection, name: str) -> Snapshot:
    return keep_rows(site, name, connection.sql(f"FROM {_rows(name, 'ANTI')} ORDER BY _file, _row, COLUMNS(*)"))


def _balance(name: str, read: Totals, left: Totals, kept: Totals, aside: Totals | None) -> list[tuple]:
    """Read = kept + dated after the valuation + set aside, in rows and in money. `left` is read back from disk."""
    aside = aside or (0,) * len(read)
    parts = [(r, k, remaining - k, a) for r, remaining, k, a in zip(read, left, kept, aside, strict=True)]
    if any(whole != sum(rest) for whole, *rest in parts):
        raise ClotureError(f"The rows of {name} that were kept and set aside do not add up to those read: {parts}.")
    amounts: list[tuple] = [(column, *sums) for column, sums in zip(_amounts(name), parts[1:], strict=True)]
    return [(name, *parts[0], *amount) for amount in amounts or [(None,) * 5]]


def _set_aside(name: str, totals: Totals) -> Finding:
    amounts = [Text("{c} {v:,.2f}", "{c} {v:,.2f}", c=c, v=v) for c, v in zip(_amounts(name), totals[1:], strict=True)]
    listed = Text("".join(f"; {amount.en}" for amount in amounts), "".join(f" ; {amount.fr}" for amount in amounts))
    message = Text(
        "Set aside from {extract} under waivers, and counted in no figure: {rows:,} row(s){amounts}.",
        "Écarté de {extract} par dérogation, et absent de tous les chiffres : {rows:,} ligne(s){amounts}.",
        extract=name,
        rows=totals[0],
        amounts=listed,
    )
    return Finding("validation.rows_set_aside", message)
