"""The extracts against the control totals of the accounts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cloture.core.names import fold, same_name
from cloture.core.period import month_of
from cloture.core.results import Result, Snapshot, merge
from cloture.intake.validation.register import Register, Rulings
from cloture.resources import query
from cloture.steps.triangles.as_at import Valuation, as_at
from cloture.steps.triangles.cells import exact_sum
from cloture.store.site import Site

SOURCES = ("ledger", "claims", "transactions", "policies")
_FRENCH = {
    "paid": "règlements nets",
    "payments": "règlements",
    "recoveries": "recours",
    "case_reserve": "provisions dossier",
    "reported_count": "sinistres déclarés",
    "written_premium": "primes émises",
}
_MEASURES = {fold(spelling): name for name, french in _FRENCH.items() for spelling in (name, french)}


def tie_to_ledger(
    site: Site,
    snapshots: Mapping[str, Snapshot],
    triangles: Result,
    valuation: Valuation,
    rulings: Rulings,
    tolerance: float,
) -> Result:
    """The table `ledger_ties`: each control total, what the extracts give, and the difference."""
    register = Register(rulings)
    with as_at(site, snapshots, valuation) as connection:
        books = Books(triangles, connection.execute(query("checks/daily_totals")).df(), month_of(valuation.period))
        ties = connection.execute("SELECT line, measure, since, amount AS ledger, _file, _row FROM ledger").df()
        ties["measure"] = [_MEASURES.get(fold(name), name) for name in ties["measure"]]
        asked = ties[["line", "measure", "since"]].astype(object).where(ties.notna(), None)
        ties["extracts"] = np.array([books.total(*row) for row in asked.itertuples(index=False)], float)
        ties["difference"] = (ties["extracts"] - ties["ledger"]).round(6)
        connection.register("ledger_ties", ties)
        register.listed(connection, "ledger.difference", tolerance=tolerance)
        register.listed(connection, "ledger.not_comparable")
    table = ties.drop(columns=["_file", "_row"]).astype({"line": "str"})
    return merge([register.result(), Result(tables={"ledger_ties": table})])


@dataclass(frozen=True, eq=False)
class Books:
    """What the extracts say: `daily` has the rows of sql/checks/daily_totals.sql, and `now` is the valuation month."""

    triangles: Result
    daily: pd.DataFrame
    now: int

    def total(self, line: str | None, measure: str, since: pd.Timestamp | None) -> float:
        """NaN where the extracts cannot say. A line that no extract holds has 0, so its total shows as a difference."""
        premiums = measure == "written_premium"
        if measure not in _FRENCH or not self.triangles.by_line("premium.written" if premiums else "paid"):
            return np.nan
        lines = self.triangles.by_line("paid") | (self.triangles.by_line("premium.written") if premiums else {})
        return exact_sum([self._of(name, measure, since) for name in lines if line is None or same_name(name, line)])

    def _of(self, line: str, measure: str, since: pd.Timestamp | None) -> float:
        if measure == "case_reserve" or (measure == "paid" and since is None):
            figure = self.triangles.value(measure, line)
            return np.nan if figure is None else figure
        spellings = [name for name in self.daily["line"].unique() if same_name(name, line)]
        days = self.daily[self.daily["line"].isin(spellings) & (self.daily["measure"] == measure)]
        if len(days):
            return exact_sum(days["amount"] if since is None else days.loc[days["date"] >= since, "amount"])
        return self._paid_in_years(line, since) if measure == "paid" and since is not None else np.nan

    def _paid_in_years(self, line: str, since: pd.Timestamp) -> float:
        """Triangles tell what was paid over whole years to the valuation date."""
        years, odd_months = divmod(self.now + 1 - month_of(since), 12)
        if odd_months or since.day != 1:
            return np.nan
        table = self.triangles.tables["calendar_years"]
        return exact_sum(table.loc[(table["line"] == line) & (table["years_back"] < years), "paid"])
