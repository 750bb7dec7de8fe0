"""Every line's triangles, latest amounts and calendar years."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.names import fold, match_name
from cloture.core.period import Period, month_of
from cloture.core.results import Figure, Result, Snapshot, company_totals
from cloture.core.text import Text
from cloture.resources import query
from cloture.settings.triangles import TrianglesSettings
from cloture.steps.triangles.as_at import Valuation, as_at
from cloture.steps.triangles.cells import LineCells, exact_sum
from cloture.steps.triangles.from_claims import ClaimTriangles
from cloture.steps.triangles.given import given_line
from cloture.steps.triangles.premiums import Premiums
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SOURCES = ("claims", "transactions", "valuations", "policies", "triangles")
_PREMIUM_KEYS = ("premium.written", "premium.earned", "premium.unearned")
_CELL_COLUMNS = ["line", "measure", "origin", "origin_start", "period", "age", "value"]
_YEAR_COLUMNS = ["line", "years_back", "paid", "case_reserve", "written_premium", "earned_premium"]


def build(site: Site, snapshots: Mapping[str, Snapshot], valuation: Valuation, settings: TrianglesSettings) -> Result:
    """The tables `triangles` and `calendar_years`, and the figures `paid`, `case_reserve` and `premium.*`."""
    _require_both(snapshots)
    now, fiscal_year_end = month_of(valuation.period), valuation.fiscal_year_end
    with as_at(site, snapshots, valuation) as connection:
        given = _given_rows(connection)
        from_claims = [line for (line,) in connection.execute(query("triangles/lines")).fetchall()]
        premium_only = {line: given.pop(line) for line in list(given) if _only_premiums(given[line], line, from_claims)}
        _require_one_source(from_claims, given)
        premiums = _premiums(connection, [*from_claims, *given], now)
        for name in settings.lines:
            match_name(name, {*from_claims, *given, *premiums}, f"triangles.lines.{name}")
        shapes = {line: settings.shape(line) for line in from_claims}
        observed = _observed(connection, now) if "valuations" in snapshots else None
        lines = ClaimTriangles(connection, shapes, now, fiscal_year_end, observed).build(premiums) if shapes else []
    lines += [given_line(line, rows, settings.shape(line), fiscal_year_end) for line, rows in given.items()]
    for line in lines:
        _add_premiums(line, premium_only, premiums.get(line.line))
    if not lines and snapshots.keys() - {"policies"}:
        raise DataError(_no_claims(valuation.period))
    return _publish(sorted(lines, key=lambda line: line.line), premiums)


def _given_rows(connection: DuckDBPyConnection) -> dict[str, pd.DataFrame]:
    rows = connection.execute("FROM known_triangles ORDER BY line, measure, origin, age").df()
    return {str(line): own for line, own in rows.groupby("line")}


def _only_premiums(rows: pd.DataFrame, line: str, from_claims: Collection[str]) -> bool:
    """A line with claims and no policies may still take its earned premiums from the triangles extract."""
    return fold(line) in map(fold, from_claims) and bool((rows["measure"] == "earned_premium").all())


def _add_premiums(line: LineCells, premium_only: Mapping[str, pd.DataFrame], premiums: Premiums | None) -> None:
    for name, rows in premium_only.items():
        if fold(name) == fold(line.line):
            labels = {line.label(origin): origin for origin in line.origins}
            pairs = zip(rows["origin"], rows["value"], strict=True)
            line.earned_premium = {labels[label]: float(value) for label, value in pairs if label in labels}
            if not line.earned_premium:
                line.findings.append(_unused_premiums(line, rows["origin"].iloc[0]))
    if premiums:
        premiums.add_to(line)


def _unused_premiums(line: LineCells, given: str) -> Finding:
    message = Text(
        "The earned premiums of the triangles extract are not used: their origins, such as {given}, are not this "
        "line's, such as {own}. Give them at the line's grain.",
        "Les primes acquises de l'extraction des triangles ne servent pas : leurs origines, comme {given}, ne sont pas "
        "celles de la branche, comme {own}. Donnez-les au pas de la branche.",
        given=given,
        own=line.label(line.origins[-1]),
    )
    return Finding("triangles.premiums_unused", message, line=line.line)


def _require_one_source(from_claims: Collection[str], given: Collection[str]) -> None:
    if both := [line for line in given if fold(line) in map(fold, from_claims)]:
        raise DataError(
            Text(
                "{lines}: in both the claims and the triangles extracts. A line comes from one of them: remove it from "
                "the other, or give it another name.",
                "{lines} : à la fois dans les sinistres et dans les triangles. Une branche vient d'une seule "
                "extraction : retirez-la de l'autre, ou renommez-la.",
                lines=", ".join(both),
            )
        )


def _require_both(extracts: Collection[str]) -> None:
    if "transactions" in extracts and "claims" not in extracts:
        raise DataError(
            Text(
                "There are transactions but no claims, so their lines and origins are unknown. Add claims.csv.",
                "Il y a des mouvements mais pas de sinistres : les branches sont inconnues. Ajoutez claims.csv.",
            )
        )
    if "claims" in extracts and "transactions" not in extracts:
        raise DataError(
            Text(
                "There are claims but no transactions, so what was paid is unknown. Add transactions.csv.",
                "Il y a des sinistres mais pas de mouvements : les règlements sont inconnus. Ajoutez transactions.csv.",
            )
        )


def _no_claims(period: Period) -> Text:
    return Text(
        "The extracts hold no claim and no cell up to {day}. Check the period, and their dates.",
        "Les extractions n'ont ni sinistre ni cellule jusqu'au {day}. Vérifiez la période et leurs dates.",
        day=period.end,
    )


def _observed(connection: DuckDBPyConnection, now: int) -> frozenset[int]:
    months = (month_of(day) for (day,) in connection.table("valuations").select("date").fetchall())
    return frozenset(month for month in months if month <= now)


def _premiums(connection: DuckDBPyConnection, lines: Collection[str], now: int) -> dict[str, Premiums]:
    """By line, spelt as the claims or triangles spell it."""
    spelling = {fold(line): line for line in lines}
    months = connection.execute(query("triangles/premiums"), {"valuation": now}).df()
    named = months["line"].map({line: spelling.get(fold(line), line) for line in months["line"].unique()})
    return {str(line): Premiums(str(line), own, now) for line, own in months.groupby(named)}


def _publish(lines: list[LineCells], premiums: Mapping[str, Premiums]) -> Result:
    cells = {line.line: line for line in lines}
    names = sorted({*cells, *premiums})
    years = [row for name in names for row in _calendar_years(name, cells.get(name), premiums.get(name))]
    figures = [figure for line in lines for figure in line.figures()]
    figures += [figure for line in premiums.values() for figure in line.figures()]
    figures += [
        Figure("premium.earned", earned, name)
        for name, back, *_, earned in years
        if back == 0 and name not in premiums and not np.isnan(earned)
    ]
    by_line = Result(figures)
    totals = company_totals(by_line, ("paid", "case_reserve"), cells) + company_totals(by_line, _PREMIUM_KEYS, names)
    tables = [line.table() for line in lines] or [pd.DataFrame(columns=_CELL_COLUMNS)]
    return Result(
        figures=[*figures, *(Figure(total.key, round(total.value, 6)) for total in totals)],
        tables={
            "triangles": pd.concat(tables, ignore_index=True),
            "calendar_years": pd.DataFrame(years, columns=_YEAR_COLUMNS),
        },
        findings=[*(finding for line in lines for finding in line.findings), *_unmatched(cells, premiums)],
    )


def _calendar_years(name: str, cells: LineCells | None, premiums: Premiums | None) -> list[tuple]:
    """Back to the first twelve months in which anything happened."""
    spans = [premiums.now - premiums.first] if premiums else []
    spans += [cells.now - cells.origins[0]] if cells else []
    years = max(spans) // 12 + 1
    paid = case_reserve = np.full(years + 1, np.nan)
    if cells:
        paid, case_reserve = (cells.year_end_totals(measure, years + 1) for measure in ("paid", "case_reserve"))
    return [
        (name, back, round(paid[back] - paid[back + 1], 6), case_reserve[back], *_year_premiums(back, cells, premiums))
        for back in range(years)
    ]


def _year_premiums(back: int, cells: LineCells | None, premiums: Premiums | None) -> tuple[float, float]:
    """Written and earned. Without policies, origins that make up the twelve months give the earned premium."""
    if premiums:
        end = premiums.now - 12 * back
        if back == 0 or end - 11 >= premiums.known_from(cells):
            return premiums.between("written", end - 11, end), premiums.between("earned", end - 11, end)
    elif cells and cells.basis != "underwriting":
        end = cells.now - 12 * back
        starts = range(end - 11, end + 1, cells.period)
        return np.nan, exact_sum(cells.earned_premium.get(start, np.nan) for start in starts)
    return np.nan, np.nan


def _unmatched(cells: Collection[str], premiums: Collection[str]) -> list[Finding]:
    no_policies = Text(
        "The policies hold nothing for this line: its written and unearned premiums, and the company's, are left out. "
        "Check how the line is named in each extract.",
        "Les polices ne contiennent rien pour cette branche : ses primes émises et non acquises, et celles de la "
        "société, ne sont pas publiées. Vérifiez le nom de la branche dans chaque extraction.",
    )
    no_claims = Text(
        "This line has policies but no claims and no triangles, so it has no reserve. Check how it is named in each "
        "extract.",
        "Cette branche a des polices mais ni sinistres ni triangles : elle n'a donc pas de provision. Vérifiez son nom "
        "dans chaque extraction.",
    )
    return [
        *(Finding("triangles.no_policies", no_policies, line=n) for n in cells if premiums and n not in premiums),
        *(Finding("triangles.no_claims", no_claims, line=n) for n in premiums if n not in cells),
    ]
