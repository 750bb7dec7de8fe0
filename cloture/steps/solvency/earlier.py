"""What solvency reads of the subjects that ran before it."""

from __future__ import annotations

import pandas as pd

from cloture.core.names import fold, look_up
from cloture.core.results import Result
from cloture.settings.solvency import LineTerms, SolvencySettings
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.names import SEGMENTS

#: Figure keys and tables, by subject.
READS = {
    "triangles": ("paid", "premium.written", "premium.earned", "premium.unearned", "triangles", "calendar_years"),
    "curve": ("curve",),
    "reserving": ("reserve.selected", "reserve.statutory", "reserve.booked", "reserves"),
    "valuation": ("provision.claims", "claims_handling", "best_estimate.claims", "claim_cash_flows"),
    "provisions": ("provision.claims", "claims_handling"),  # the valuation, when there is no curve
    "annuities": ("annuity.statutory", "annuity.best_estimate", "annuity_cash_flows"),
    "life": ("life.best_estimate", "life.accounts", "life.capital_at_risk", "life_cash_flows"),
    "reinsurance": (
        "ceded.reserve",
        "ceded.premium",
        "recoverables",
        "ceded_cash_flows",
        "ceded_calendar_years",
        "ceded_treaties",
    ),
}
_USUAL = {fold(name): segment for segment, names in SEGMENTS.items() for name in (segment, *names)}


def terms_of(line: str, settings: SolvencySettings) -> LineTerms:
    return look_up(line, settings.lines, LineTerms())


def segment_of(line: str, settings: SolvencySettings) -> str | None:
    """The segment set in closing.toml, or the one that the line's name points to."""
    return terms_of(line, settings).segment or _USUAL.get(fold(line))


def rows_of(earlier: Result, table: str, line: str) -> pd.DataFrame | None:
    frame = earlier.tables.get(table)
    rows = None if frame is None else frame[frame["line"] == line]
    return rows if rows is not None and len(rows) else None


def flows_of(rows: pd.DataFrame | None) -> CashFlows:
    """One amount a date."""
    if rows is None:
        return CashFlows()
    amounts = rows.groupby("time")["amount"].sum(skipna=False)
    return CashFlows.of(amounts.index, amounts)
