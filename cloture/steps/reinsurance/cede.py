"""The cession of a group of lines, and the company's net figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import fsum, isnan

import pandas as pd

from cloture.core.results import Figure, Result, company_totals
from cloture.settings.treaties import Reinsurer, Terms
from cloture.steps.reinsurance import accounts, cautions
from cloture.steps.reinsurance.ceding import Cession
from cloture.steps.reinsurance.gross import Gross
from cloture.steps.reinsurance.programme import TreatyYears, treaty_of
from cloture.steps.reinsurance.reading import CALENDAR_YEARS

_TWELVE_MONTHS = ("premium", "reinstatement_premium", "sliding_premium", "commission", "profit_share")
_KEY_OF_COLUMN = {"best_estimate": "claims_best_estimate"}
_CEDED = tuple(f"ceded.{_KEY_OF_COLUMN.get(name, name)}" for name in (*accounts.CLAIMS, *_TWELVE_MONTHS))
GROSS = {
    "paid": ("paid",),
    "case_reserve": ("case_reserve",),
    "incurred": ("paid", "case_reserve"),
    "reserve": ("reserve.selected",),
    "claims_best_estimate": ("best_estimate.claims",),
    "premium": ("premium.earned",),
}


def cede_lines(
    programme: Sequence[Terms],
    reinsurers: Sequence[Reinsurer],
    lines: Mapping[str, Result],
    years: TreatyYears,
    unreported: str,
) -> Result:
    """`lines` holds, for each line of a group, its claims, premiums, triangles, reserves and cash flows."""
    treaties = [treaty_of(terms) for terms in programme]
    gross = [Gross(line, given, years) for line, given in lines.items()]
    cautions.require_dates(treaties, gross)
    cession = Cession(treaties, gross, years)
    ceded = cession.by_cell(unreported == "experience")
    each = [accounts.by_year(cession, treaty, part) for treaty, part in zip(treaties, ceded, strict=True)]
    by_year = pd.concat(each, ignore_index=True)
    shares = [accounts.by_reinsurer(table, terms, reinsurers) for table, terms in zip(each, programme, strict=True)]
    by_reinsurer = pd.concat(shares, ignore_index=True)
    calendars = [accounts.calendar_years(cession, ceded, by_year, line) for line in gross]
    tables = {
        "ceded_claims": accounts.by_claim(cession),
        "ceded_treaties": by_year.drop(columns=list(accounts.WINDOWS)),
        "ceded_reinsurers": by_reinsurer,
        "recoverables": accounts.recoverables(by_reinsurer),
        "ceded_cash_flows": accounts.cash_flows(cession, ceded),
        "ceded_calendar_years": pd.concat(calendars, ignore_index=True),
    }
    figures: list[Figure] = []
    for line in lines:
        own = by_year[by_year["line"] == line]
        figures += _figures(own, line, None)
        for name in dict.fromkeys(treaty.name for treaty in treaties if line in treaty.lines):
            figures += _figures(own[own["treaty"] == name], line, name)
    return Result(figures, tables, list(cautions.about_cession(cession, ceded, by_year)))


def _figures(by_year: pd.DataFrame, line: str, treaty: str | None) -> Iterator[Figure]:
    values = [fsum(by_year[name]) for name in accounts.CLAIMS]
    values += [accounts.twelve_months(by_year, name) for name in _TWELVE_MONTHS]
    return (Figure(key, value, line, treaty) for key, value in zip(_CEDED, values, strict=True) if not isnan(value))


def net_down(
    programme: Sequence[Terms], ceded: Result, gross: Result, lines: Sequence[str], years: TreatyYears
) -> Result:
    """Net = gross − ceded for every line, the company's totals, and each treaty's. A line with no treaty cedes 0."""
    covered = {line for terms in programme for line in terms.lines}
    bare = [line for line in lines if line not in covered]
    figures = [Figure(key, 0.0, line) for line in bare for key in _CEDED]
    figures += company_totals(Result([*ceded.figures, *figures]), _CEDED, lines)
    known = Result([*ceded.figures, *figures])
    for line, (name, keys) in ((line, item) for line in (*lines, None) for item in GROSS.items()):
        parts = [known.value(f"ceded.{name}", line), *(gross.value(key, line) for key in keys)]
        if len(amounts := [part for part in parts if part is not None]) == len(parts):
            figures.append(Figure(f"net.{name}", fsum(amounts[1:]) - amounts[0], line))
    for name in dict.fromkeys(terms.name for terms in programme):
        own = {line for terms in programme if terms.name == name for line in terms.lines}
        by_key = {key: ceded.by_line(key, name) for key in _CEDED}
        figures += [Figure(key, fsum(part.values()), None, name) for key, part in by_key.items() if set(part) == own]
    nothing = [(line, back, 0.0, 0.0, 0.0) for line in bare for back in range(CALENDAR_YEARS)]
    shares = ceded.tables["ceded_reinsurers"]
    exposure = shares.groupby(["reinsurer", "rating", "credit_step"], dropna=False)[[*accounts.CLAIMS, "premium"]]
    tables = {
        "ceded_calendar_years": pd.DataFrame(
            nothing, columns=["line", "years_back", "paid", "case_reserve", "premium"]
        ),
        "ceded_exposure": exposure.sum(skipna=False).reset_index(),
    }
    findings = [
        *cautions.about_programme(programme, years),
        *cautions.about_silence(programme, ceded.tables["ceded_claims"], years),
        *cautions.about_placement(programme, tables["ceded_exposure"]),
    ]
    return Result(figures, tables, findings)
