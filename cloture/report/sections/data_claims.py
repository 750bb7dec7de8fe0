"""The data section's part on the claims themselves: amounts to date, the review of files, and the open claims."""

from __future__ import annotations

import pandas as pd

from cloture.core.text import Text
from cloture.report.blocks import Bars, Block, Field, FigureTable, Group, Label, Paragraph, Table, fold
from cloture.report.pack import Pack

LINE = Text("Line", "Branche")

_STATISTICS = [
    Field("claims", Text("Claims", "Dossiers"), "count"),
    Field("mean", Text("Mean", "Moyenne"), "money"),
    Field("deviation", Text("Standard deviation", "Écart type"), "money"),
    Field("maximum", Text("Maximum", "Maximum"), "money"),
    Field("total", Text("Total", "Total"), "money"),
]
_BREAKDOWNS = {
    "kind": (Text("Case reserves by kind of claim", "Provisions dossier par nature"), Text("Kind", "Nature")),
    "sector": (Text("Case reserves by sector", "Provisions dossier par secteur"), Text("Sector", "Secteur")),
}
_SAMPLE = ("reviewed", "errors", "unexplained", "error_rate", "error_rate_low", "error_rate_high", "misstated")


def table_of(pack: Pack, name: str) -> pd.DataFrame:
    return pack.result.tables.get(name, pd.DataFrame())


def company_or_line(table: pd.DataFrame) -> list[Label]:
    return [Text("Company", "Société") if pd.isna(line) else line for line in table["line"]]


def amounts(pack: Pack) -> list[Block]:
    keys = ["paid", "case_reserve", "open_claims", "premium.written", "premium.earned", "premium.unearned"]
    if not any(pack.result.by_line(key) for key in keys):
        return []
    title = Text(
        "Claims at the valuation date, and premiums of the last 12 months",
        "Sinistres à la date d'arrêté et primes des 12 derniers mois",
    )
    return [FigureTable(title, keys)]


def sampling(pack: Pack) -> list[Block]:
    found: list[Block] = [Paragraph(f.message) for f in pack.result.findings if f.code.startswith("sampling.")]
    if "sample_differences" not in pack.result.tables:
        return found
    keys = [f"sample.{name}" for name in (*_SAMPLE, "overstated", "overstated_projected")]
    fields = [
        Field("claim_id", Text("Claim", "Sinistre")),
        Field("system_reserve", Text("System", "Système"), "money"),
        Field("file_reserve", Text("File", "Dossier"), "money"),
        Field("difference", Text("Difference", "Écart"), "money"),
        Field("explanation", Text("Explanation", "Explication")),
    ]
    details: list[Block] = [
        FigureTable(Text("Outcome of the review", "Résultat du sondage"), keys, rows="key"),
        Table(Text("Files that differ", "Dossiers en écart"), table_of(pack, "sample_differences"), fields),
    ]
    return [*found, Group(Text("Differences found", "Écarts relevés"), details, folded=True)]


def portfolio(pack: Pack) -> list[Block]:
    table = table_of(pack, "portfolio")
    if table.empty:
        return []
    totals = table[table["breakdown"] == "all"].sort_values("line")
    title = Text("Case reserves by line", "Provisions dossier par branche")
    company = table[table["line"].isna()]
    details = [
        Group(name, _breakdowns(rows), folded=True)
        for name, (_, rows) in zip(company_or_line(totals), table.groupby("line", dropna=False), strict=True)
    ]
    by_line = Table(
        title, totals.assign(line=company_or_line(totals)), [Field("line", LINE), *_STATISTICS], totals=[-1]
    )
    breakdown = fold("Open claims by kind, year and size", "Dossiers par nature, exercice et tranche", *details)
    return [by_line, _size_chart(company[company["breakdown"] == "size"]), breakdown]


def _breakdowns(rows: pd.DataFrame) -> list[Block]:
    found: list[Block] = []
    for breakdown, (title, heading) in _BREAKDOWNS.items():
        groups = rows[rows["breakdown"] == breakdown]
        if groups["category"].notna().any():
            names = [Text("Not stated", "Non renseigné") if pd.isna(name) else name for name in groups["category"]]
            found.append(Table(title, groups.assign(category=names), [Field("category", heading), *_STATISTICS]))
    sizes = rows[rows["breakdown"] == "size"]
    title = Text("Case reserves by accident year and size", "Provisions dossier par année de survenance et par tranche")
    fields = [Field("origin", Text("Year", "Année")), Field("band", Text("Size", "Tranche")), *_STATISTICS]
    return [*found, Table(title, sizes.assign(band=_bands(sizes)), fields, limit=120)]


def _size_chart(sizes: pd.DataFrame) -> Bars:
    ordered = sizes.sort_values("above", na_position="first", kind="stable")
    origins = sorted(set(sizes["origin"]))
    series: dict[Text, list[float | None]] = {}
    for band, origin, total in zip(_bands(ordered), ordered["origin"], ordered["total"], strict=True):
        series.setdefault(band, [None] * len(origins))[origins.index(origin)] = total
    title = Text(
        "Case reserves by accident year and size of reserve",
        "Provisions dossier par année de survenance et par tranche",
    )
    return Bars(title, origins, list(series.items()), stacked=True)


def _bands(sizes: pd.DataFrame) -> list[Text]:
    return [
        Text("Over {a:,.10g}", "Plus de {a:,.10g}", a=above)
        if pd.isna(up_to)
        else Text("Up to {b:,.10g}", "Jusqu'à {b:,.10g}", b=up_to)
        if pd.isna(above)
        else Text("{a:,.10g} to {b:,.10g}", "{a:,.10g} à {b:,.10g}", a=above, b=up_to)
        for above, up_to in zip(sizes["above"], sizes["up_to"], strict=True)
    ]
