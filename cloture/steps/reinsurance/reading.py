"""Claims and premiums by treaty year, out of DuckDB. Only the claims that can reach a treaty leave it one by one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.period import month_of
from cloture.core.results import Result, Snapshot
from cloture.core.text import Text
from cloture.resources import query
from cloture.steps.reinsurance.programme import Selection, TreatyYears
from cloture.steps.triangles.as_at import Valuation, as_at, materialise, order_transactions
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

CALENDAR_YEARS = 4
_LONGEST_HISTORY = 100
_IDENTITY = ["line", "year", "claim_id", "accident_date", "event_id", "sum_insured"]


@dataclass(frozen=True)
class Indexation:
    """Amounts are compared with thresholds at the prices of this treaty year."""

    year: int
    inflation: float = 0.0

    def parameters(self, years: TreatyYears) -> dict[str, float]:
        return {"price_year": self.year, "inflation": self.inflation, "renewal": years.renewal_month - 1}


@contextmanager
def with_history(
    site: Site,
    snapshots: Mapping[str, Snapshot],
    years: TreatyYears,
    selection: Sequence[Selection],
    depth: int,
    large_only: Indexation | None = None,
) -> Iterator[DuckDBPyConnection]:
    """DuckDB with the tables `selection`, `spellings` and `claim_history`.

    The history is that of every claim of the selected lines, or only of those that may be large or are on the list.
    """
    with as_at(site, snapshots, Valuation(years.period)) as connection:
        columns = "line VARCHAR, claim_above DOUBLE, event_above DOUBLE, retained_line DOUBLE"
        connection.execute(f"CREATE TABLE selection ({columns})")
        for row in selection:
            connection.execute("INSERT INTO selection VALUES (?, ?, ?, ?)", astuple(row))
        _match_spellings(connection, [name for name in ("policies", "large_losses") if name in snapshots], selection)
        order_transactions(connection)
        followed = "SELECT claim_id FROM known_claims JOIN selection USING (line)"
        if large_only:
            materialise(connection, "reinsurance/large_claims", **large_only.parameters(years))
            followed = "FROM large_claims" + " UNION SELECT claim_id FROM large_losses" * ("large_losses" in snapshots)
        connection.execute(f"CREATE VIEW followed AS {followed}")
        materialise(connection, "reinsurance/claim_history", valuation=years.now, depth=depth)
        yield connection


def _match_spellings(connection: DuckDBPyConnection, extracts: Sequence[str], selection: Sequence[Selection]) -> None:
    """Another extract may write a line with other case or accents than the claims do."""
    connection.execute("CREATE TABLE spellings (spelt VARCHAR, line VARCHAR)")
    lines = {fold(row.line): row.line for row in selection}
    found = {spelt for name in extracts for (spelt,) in connection.table(name).select("line").distinct().fetchall()}
    for spelt in sorted(name for name in found if name and fold(name) in lines):
        connection.execute("INSERT INTO spellings VALUES (?, ?)", [spelt, lines[fold(spelt)]])


def read_list(site: Site, snapshot: Snapshot, years: TreatyYears, lines: Sequence[str]) -> Result:
    """The large-loss list as the table `_listed`, with the columns of `_movements`. It has no history."""
    listed = site.read(snapshot)
    listed = listed[listed["accident_date"] <= pd.Timestamp(years.period.end)]
    day, spelling = listed["accident_date"].dt, {fold(line): line for line in lines}
    rows = listed.assign(
        line=listed["line"].map(lambda name: spelling.get(fold(name), name)),
        year=years.of(month_of(day)).astype(np.int64),
        years_back=0,
        paid=0.0,
        change=listed["incurred"],
    )
    return Result(tables={"_listed": rows[[*_IDENTITY[:4], "years_back", "paid", "change"]]})


def read(
    site: Site,
    snapshots: Mapping[str, Snapshot],
    years: TreatyYears,
    selection: Sequence[Selection],
    indexation: Indexation | None = None,
) -> Result:
    """Tables `_movements`, `_earned`, and `_unvalued`: the anniversaries that claims given as snapshots lack.

    For pricing, which gives an `indexation`, the whole history of large claims is read, and pools mean nothing.
    """
    indexed = (indexation or Indexation(years.current)).parameters(years)
    depth = _LONGEST_HISTORY if indexation else CALENDAR_YEARS
    with with_history(site, snapshots, years, selection, depth, indexation) as connection:
        materialise(connection, "reinsurance/sums_insured")
        materialise(connection, "reinsurance/listed_claims", with_surplus=indexation is None, **indexed)
        tables = {
            "_movements": connection.execute(query("reinsurance/movements"), {"renewal": indexed["renewal"]}).df(),
            "_earned": connection.execute(query("reinsurance/earned_premiums"), indexed).df(),
        }
        lacking = [] if indexation else connection.execute(query("reinsurance/without_sum_insured")).fetchall()
    unvalued: list[int] = []
    if "valuations" in snapshots:
        dates = site.read(snapshots["valuations"])["date"]
        months = set(month_of(dates.dt))
        unvalued = [back for back in range(1, depth + 1) if years.now - 12 * back not in months]
    tables["_unvalued"] = pd.DataFrame({"years_back": np.array(unvalued, np.int64)})
    return Result(tables=tables, findings=[_no_sum_insured(*row) for row in lacking])


@dataclass(frozen=True, eq=False)
class Positions:
    """Losses in order of occurrence, pools last, with a column per anniversary of the valuation date, going back."""

    rows: pd.DataFrame
    paid: Floats
    incurred: Floats


def positions(movements: pd.DataFrame, depth: int) -> Positions:
    """From rows like those of `_movements`; what they lack of a loss's identity is null."""
    ordered = movements.reindex(columns=[*_IDENTITY, "years_back", "paid", "change"])
    ordered = ordered.sort_values(["accident_date", "claim_id", "year", "line"], kind="stable", ignore_index=True)
    key = ordered[["line", "year", "claim_id"]]
    opens = (key.ne(key.shift()) & (key.notna() | key.shift().notna())).any(axis=1).to_numpy()
    place = (opens.cumsum() - 1, np.minimum(ordered["years_back"].to_numpy(int), depth))

    def to_date(moved: pd.Series) -> Floats:
        grid = np.zeros((opens.sum(), depth + 1))
        np.add.at(grid, place, moved.to_numpy(float))
        return grid[:, ::-1].cumsum(axis=1)[:, ::-1].round(6)

    rows = ordered.loc[opens, _IDENTITY].reset_index(drop=True)
    return Positions(rows, to_date(ordered["paid"]), to_date(ordered["paid"] + ordered["change"]))


def _no_sum_insured(line: str, claims: int, example: str) -> Finding:
    message = Text(
        "{claims:,} claims, such as {example}, have no sum insured, so the surplus takes nothing of them. Give their "
        "policy_id in the claims, and its sum_insured in the policies.",
        "{claims:,} sinistres, dont {example}, n'ont pas de capital assuré : l'excédent de plein n'en prend rien. "
        "Renseignez leur policy_id dans les sinistres et son sum_insured dans les polices.",
        claims=claims,
        example=example,
    )
    return Finding("reinsurance.no_sum_insured", message, line=line)
