"""The annuity fund."""

from __future__ import annotations

import pandas as pd

from cloture.core.text import Text
from cloture.report.blocks import (
    BY_LINE,
    Axis,
    Bars,
    Block,
    Cards,
    Field,
    FigureTable,
    Group,
    Paragraph,
    Plot,
    Series,
    Table,
    Waterfall,
    fold,
)
from cloture.report.pack import Pack

TITLE = Text("Annuities", "Rentes")

_RELATIONS = {
    "victim": Text("Victims", "Victimes"),
    "spouse": Text("Spouses", "Conjoints"),
    "orphan": Text("Orphans", "Orphelins"),
    "ascendant": Text("Ascendants", "Ascendants"),
}
_STEPS = {
    "basis": Text("Change of basis", "Changement de bases"),
    "interest": Text("Interest", "Intérêts techniques"),
    "annuities": Text("Annuities due", "Arrérages courus"),
    "survival": Text("Cost of survival", "Coût de la survie"),
    "deaths": Text("Deaths", "Décès"),
    "exits": Text("Other exits", "Autres sorties"),
    "unexplained_exits": Text("Unexplained exits", "Sorties inexpliquées"),
    "new": Text("New annuities", "Nouvelles rentes"),
    "revisions": Text("Revised amounts", "Montants révisés"),
    "corrections": Text("Corrected ages", "Âges corrigés"),
}
_FREQUENCIES = {
    1: Text("yearly", "annuels"),
    2: Text("half-yearly", "semestriels"),
    4: Text("quarterly", "trimestriels"),
    12: Text("monthly", "mensuels"),
}
_TIMINGS = {"arrears": Text("in arrears", "à terme échu"), "advance": Text("in advance", "d'avance")}
_RELATION = Text("Beneficiaries", "Bénéficiaires")
_YEAR = Text("Years after the valuation date", "Années après l'arrêté")
_ANNUITANT = Field("annuitant_id", Text("Annuitant", "Rentier"))
_RECOMPUTED, _DIFFERENCE = Text("Recomputed", "Recalculé"), Field("difference", Text("Difference", "Écart"), "money")
_MARGIN = ("statutory", "best_estimate", "security_margin", "security_margin_rate")


def blocks(pack: Pack) -> list[Block]:
    tables = pack.result.tables
    if "annuity_assumptions" not in tables:
        return []
    lines = list(pack.result.by_line("annuity.statutory"))
    value_title = Text(
        "Reserve and best estimate by kind of beneficiary",
        "Provision et meilleure estimation par catégorie de bénéficiaires",
    )
    by_line = [Group(line, [_by_relation(value_title, *_MARGIN, line=line)], folded=True) for line in lines]
    return [
        Cards(_keys("statutory", "best_estimate", "security_margin", "count")),
        Paragraph(_bases(tables["annuity_basis"].iloc[0], tables["annuity_assumptions"].iloc[0])),
        _by_relation(value_title, *_MARGIN, "duration"),
        FigureTable(
            Text("Adequacy test", "Test de suffisance"),
            _keys("lat_carried", "lat_required", "lat_surplus", "lat_shortfall"),
        ),
        *_movement(pack),
        _by_relation(
            Text("The annuitants, and the booked reserve", "Les rentiers et la provision comptabilisée"),
            *("count", "mean_age", "annual_amount", "booked", "booked_difference"),
        ),
        fold("Other tables and rates", "Autres tables et autres taux", *_scenarios(pack)),
        fold("Mortality experience", "Mortalité observée", *_deaths(pack)),
        fold("Projected profit and loss", "Compte de résultat projeté", *_run_off(tables["annuity_profit_and_loss"])),
        *_differences(pack),
        fold("Annuity factors", "Francs de rente", _factors(tables["annuity_factors"])),
        Group(BY_LINE, by_line if len(lines) > 1 else []),
    ]


def _keys(*names: str) -> list[str]:
    return [f"annuity.{name}" for name in names]


def _by_relation(title: Text, *names: str, line: str | None = None) -> FigureTable:
    return FigureTable(title, _keys(*names), "segment", line, _RELATION, _RELATIONS)


def _bases(law: pd.Series, chosen: pd.Series) -> Text:
    flat = Text("at {rate:.2%}", "au taux de {rate:.2%}", rate=chosen["rate"])
    return Text(
        "The statutory reserve uses table {table} at {rate:.2%} with a loading of {loading:.1%}, and payments "
        "{frequency} {timing}; it holds each annuity at today's amount. The best estimate uses {mortality:.0%} of "
        "table {other}, revalues annuities by {revaluation:.2%} a year and discounts {discount}.",
        "La provision mathématique repose sur la table {table} à {rate:.2%}, un chargement de {loading:.1%} et des "
        "arrérages {frequency} {timing} ; chaque rente y garde son montant actuel. La meilleure estimation retient "
        "{mortality:.0%} de la table {other}, revalorise les rentes de {revaluation:.2%} par an et actualise "
        "{discount}.",
        table=law["table"],
        rate=law["rate"],
        loading=law["loading"],
        frequency=_FREQUENCIES[law["frequency"]],
        timing=_TIMINGS[law["timing"]],
        mortality=chosen["mortality"],
        other=chosen["table"],
        revaluation=chosen["revaluation"],
        discount=Text("on the period's curve", "sur la courbe de l'arrêté") if pd.isna(chosen["rate"]) else flat,
    )


def _movement(pack: Pack) -> list[Block]:
    steps = pack.result.by_segment("annuity.movement")
    if not steps:
        return []
    return [
        Waterfall(
            Text(
                "How the statutory reserve moved since the last close",
                "Variation de la provision depuis le dernier arrêté",
            ),
            (Text("Opening", "Ouverture"), steps["opening"]),
            [(label, steps[name]) for name, label in _STEPS.items() if steps[name]],
            (Text("Closing", "Clôture"), steps["closing"]),
        )
    ]


def _scenarios(pack: Pack) -> list[Block]:
    if "annuity_scenarios" not in pack.result.tables:
        return []
    grid = pack.result.tables["annuity_scenarios"]
    company = grid[grid["line"].isna()]
    rates = company.dropna(subset="relation").pivot(index="scenario", columns="relation", values="security_margin_rate")
    scenario = Field("scenario", Text("Scenario", "Scénario"))
    totals = company[company["relation"].isna()]
    fields = [
        scenario,
        Field("table", Text("Table", "Table")),
        Field("mortality", Text("Mortality", "Mortalité"), "ratio"),
        Field("rate", Text("Rate", "Taux"), "ratio"),
        Field("best_estimate", Text("Best estimate", "Meilleure estimation"), "money"),
        Field("security_margin", Text("Security margin", "Marge de sécurité"), "money"),
        Field("security_margin_rate", Text("Margin rate", "Taux de marge"), "ratio"),
    ]
    return [
        Table(
            Text("The security margin under other assumptions", "La marge de sécurité sous d'autres hypothèses"),
            totals,
            fields,
        ),
        Table(
            Text(
                "Margin rate by scenario and kind of beneficiary",
                "Taux de marge par scénario et catégorie de bénéficiaires",
            ),
            rates.reindex(totals["scenario"]).reset_index(),
            [scenario, *(Field(name, label, "ratio") for name, label in _RELATIONS.items() if name in rates)],
        ),
    ]


def _run_off(years: pd.DataFrame) -> list[Block]:
    if years.empty:
        return []
    amounts = {
        "investment_income": Text("Investment income", "Produits financiers"),
        "annuities": Text("Annuities", "Arrérages"),
        "expenses": Text("Expenses", "Frais"),
        "commission": Text("Commission", "Commissions"),
        "death_benefits": Text("Death benefits", "Capitaux décès"),
        "lump_sums": Text("Lump sums", "Rachats"),
        "change_in_reserve": Text("Change in reserve", "Variation de provision"),
        "profit": Text("Profit", "Résultat"),
        "tax": Text("Tax", "Impôt"),
    }
    fields = [
        Field("year", Text("Year", "Année"), "years"),
        Field("in_force", Text("In force", "En service"), "count"),
        *(Field(name, label, "money") for name, label in amounts.items() if years[name].any()),
    ]
    times = years["year"].tolist()
    return [
        Plot(
            Text("Annuities paid and profit, year by year", "Arrérages versés et résultat, année par année"),
            Axis(_YEAR, "years"),
            Axis(Text("Amount", "Montant")),
            [Series(amounts[name], times, years[name].tolist()) for name in ("annuities", "profit")],
        ),
        Table(
            Text("The whole fund, to extinction", "Ensemble du fonds, jusqu'à extinction"), years, fields, len(years)
        ),
    ]


def _deaths(pack: Pack) -> list[Block]:
    if "annuity_deaths" not in pack.result.tables:
        return []
    bands = pack.result.tables["annuity_deaths"]
    names = ("actual", "expected", "ratio", "ratio_low", "ratio_high")
    series = {"actual": Text("Actual", "Observés"), "expected": Text("Expected", "Attendus")}
    return [
        _by_relation(
            Text("Actual against expected deaths", "Décès observés et attendus"), *(f"deaths.{n}" for n in names)
        ),
        Bars(
            Text("Actual and expected deaths by age", "Décès observés et attendus par âge"),
            [f"{age}–{age + 9}" for age in bands["age_from"]],
            [(label, bands[name].tolist()) for name, label in series.items()],
            "count",
        ),
    ]


def _differences(pack: Pack) -> list[Block]:
    listings = {
        "annuity_reserves": (
            Text("Booked reserves that differ", "Provisions comptabilisées en écart"),
            Field("booked_reserve", Text("Booked", "Comptabilisé"), "money"),
            Field("reserve", _RECOMPUTED, "money"),
        ),
        "annuity_benefit_checks": (
            Text("Annuities that differ from the benefit rules", "Rentes en écart avec les règles d'indemnisation"),
            Field("annual_amount", Text("In payment", "En service"), "money"),
            Field("recomputed", _RECOMPUTED, "money"),
        ),
    }
    found: list[Block] = []
    if pack.result.value("annuity.checked"):
        found.append(Cards(_keys("checked", "differing", "amount_difference")))
    for name, (title, *fields) in listings.items():
        if (rows := pack.result.tables.get(name)) is not None and rows["differs"].any():
            worst = rows[rows["differs"]].sort_values("difference", key=abs, ascending=False, kind="stable")
            found.append(Table(title, worst, [_ANNUITANT, *fields, _DIFFERENCE], 20))
    return [Group(Text("Checks on each annuity", "Contrôles rente par rente"), found, folded=True)] if found else []


def _factors(factors: pd.DataFrame) -> Table:
    fields = [
        Field("age", Text("Age", "Âge"), "years"),
        Field("life_arrears", Text("For life, in arrears", "Viagère, à terme échu"), "factor"),
        Field("life_advance", Text("For life, in advance", "Viagère, d'avance"), "factor"),
        Field("statutory_life", Text("Statutory, for life", "Réglementaire, viagère"), "factor"),
        Field("statutory_orphan", Text("Statutory, orphan", "Réglementaire, orphelin"), "factor"),
    ]
    title = Text(
        "The value of 1 a year; statutory factors hold the loading",
        "Valeur de 1 par an ; les francs réglementaires sont chargés",
    )
    factors = factors.assign(statutory_orphan=factors["statutory_orphan"].where(factors["statutory_orphan"] > 0))
    return Table(title, factors, fields, len(factors))
