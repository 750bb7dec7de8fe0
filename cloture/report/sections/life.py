"""The pension fund: its value, its capital by both approaches, and its projected balance sheet."""

from __future__ import annotations

import pandas as pd

from cloture.core.text import Text
from cloture.report.blocks import (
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
    fold,
)
from cloture.report.pack import Pack
from cloture.report.sections.life_models import models
from cloture.solvency.names import label
from cloture.steps.life.capital import CASES

TITLE = Text("Pension fund", "Fonds de retraite")

_YEAR = Axis(Text("Years after the valuation date", "Années après l'arrêté"), "years")
_AMOUNT = Axis(Text("Amount", "Montant"))
_PAID_YEARS = 60
_ASSET_YEARS = 20  # beyond, the compounding surplus flattens the years that matter
_CAUSES = {
    "deaths": Text("Deaths", "Décès"),
    "surrenders": Text("Surrenders", "Rachats"),
    "lump_sums": Text("Lump sums", "Sorties en capital"),
    "annuities": Text("Annuities", "Rentes"),
    "expenses": Text("Expenses", "Frais"),
}
_METHODS = {
    "monte_carlo": Text("Monte Carlo", "Monte-Carlo"),
    "parametric": Text("Parametric (normal)", "Paramétrique (normale)"),
    "historical": Text("Historical", "Historique"),
    "bootstrap": Text("Bootstrap", "Bootstrap"),
}
_FANS = {
    "surplus": Text("Assets less provisions", "Actifs moins provisions"),
    "assets": Text("Assets", "Actifs"),
    "provisions": Text("Provisions", "Provisions"),
    "outflow": Text("Yearly outflow", "Prestations annuelles"),
    "one_year_rate": Text("One-year rate", "Taux à un an"),
}
_ON_ITS_OWN = Text(
    "These amounts are for the fund on its own. The company's SCR takes the same life shocks under its own regime, "
    "and does not add them.",
    "Ces montants portent sur le fonds seul. Le SCR de la société reprend les chocs vie selon son propre régime, et "
    "ne les additionne pas.",
)


def blocks(pack: Pack) -> list[Block]:
    if "life_cash_flows" not in pack.result.tables:
        return models(pack)
    shown: list[Block] = [Cards(["life.best_estimate", "life.accounts", "life.surplus", "life.capital", "life.scr"])]
    shown += [Group(Text("Liabilities", "Engagements"), _liabilities(pack))]
    shown += [Group(Text("Standard formula", "Formule standard"), _standard(pack))]
    if "life_capital" in pack.result.tables:
        shown.append(Group(Text("Internal model", "Modèle interne"), _internal(pack)))
    return [*shown, *models(pack)]


def _liabilities(pack: Pack) -> list[Block]:
    flows = pack.result.tables["life_cash_flows"].groupby("time")[list(_CAUSES)].sum().loc[:_PAID_YEARS]
    paid = [
        Series(name, list(flows.index), list(flows[cause])) for cause, name in _CAUSES.items() if flows[cause].any()
    ]
    return [
        FigureTable(
            Text("Accounts and best estimate", "Épargne et meilleure estimation"),
            ["life.members", "life.accounts", "life.best_estimate", "life.duration", "life.capital_at_risk"],
        ),
        FigureTable(
            Text("The fund's balance sheet today", "Bilan du fonds à l'arrêté"),
            ["life.assets", "life.best_estimate", "life.projected_margin", "life.provisions", "life.surplus"],
            "key",
        ),
        Plot(Text("Expected outflows each year, by cause", "Prestations annuelles attendues"), _YEAR, _AMOUNT, paid),
    ]


def _standard(pack: Pack) -> list[Block]:
    rows = pack.result.tables["life_standard_formula"].query("parent != 'equity'")
    fields = [
        Field("name", Text("Risk", "Risque")),
        Field("revaluation", Text("By revaluation", "Par réévaluation"), "money"),
        Field("simplified", Text("Simplified formulas", "Formules simplifiées"), "money"),
        *[Field("minimum", Text("MCR", "MCR"), "money")] * bool(rows["minimum"].notna().any()),
    ]
    totals = [n for n, risk in enumerate(rows["risk"]) if risk in ("basic", "market", "life", "scr")]
    title = Text("Capital charges of the fund", "Besoins en capital du fonds")
    shown: list[Block] = [
        Paragraph(_ON_ITS_OWN),
        Table(title, rows.assign(name=[label(risk) for risk in rows["risk"]]), fields, totals=totals),
        FigureTable(Text("Margin and minimum", "Marge et minimum"), ["life.risk_margin", "life.mcr"], "key"),
    ]
    if tested := pack.result.by_segment("life.scr_correlated"):
        words = Text(
            "With a correlation of −0.25 between equity and interest, the SCR would be {low:,.0f}; with +0.25, "
            "{high:,.0f}.",
            "Avec une corrélation de −0,25 entre actions et taux, le SCR serait de {low:,.0f} ; avec +0,25, de "
            "{high:,.0f}.",
            low=tested["-0.25"],
            high=tested["0.25"],
        )
        shown.append(Paragraph(words))
    return shown


def _internal(pack: Pack) -> list[Block]:
    result, settings = pack.result, pack.settings.life.simulation
    capital, ruin = result.tables["life_capital"], result.tables["life_ruin"]
    about = Text(
        "{n:,} real-world scenarios over {years} years. Capital is the least surplus over provisions that keeps ruin "
        "under {risk:.2%}. Accounting ruin is assets below provisions; operational ruin, assets below the year's "
        "outflow. The probabilities start from the fund's own assets.",
        "{n:,} scénarios en monde réel sur {years} ans. Le capital est le plus petit surplus, au-delà des provisions, "
        "qui maintient la ruine sous {risk:.2%}. La ruine est comptable si les actifs passent sous les provisions, "
        "opérationnelle s'ils passent sous les prestations de l'année. Les probabilités partent des actifs du fonds.",
        n=settings.scenarios,
        years=len(ruin),
        risk=1 - settings.level,
    )
    fields = [
        Field("name", Text("Case", "Cas")),
        Field("capital", Text("Capital", "Capital"), "money"),
        Field("standard_error", Text("Sampling error", "Erreur d'échantillonnage"), "money"),
        Field("tvar", "TVaR", "money"),
        Field("ruin_probability", Text("Probability of ruin", "Probabilité de ruine"), "ratio"),
    ]
    names = [CASES[case] for case in capital["case"]]
    compared = Bars(
        Text("Capital under each approach, and the surplus held", "Capital selon chaque approche, et surplus détenu"),
        [*names, Text("Standard formula", "Formule standard"), Text("Surplus held", "Surplus détenu")],
        [(Text("Capital", "Capital"), [*capital["capital"], result.value("life.scr"), result.value("life.surplus")])],
    )
    fans = [_fan(result.tables["life_fans"], item) for item in _FANS]
    at_risk = FigureTable(
        Text("One-year loss on the assets", "Perte à un an sur les actifs"),
        ["life.asset_var", "life.asset_tvar"],
        "segment",
        row_title=Text("Method", "Méthode"),
        labels=_METHODS,
    )
    table = Table(Text("Capital and ruin", "Capital et ruine"), capital.assign(name=names), fields)
    return [
        Paragraph(about),
        table,
        compared,
        fans[0],
        fold("The other projections", "Les autres projections", *fans[1:], _ruin(ruin)),
        fold("Market risk over one year", "Risque de marché à un an", at_risk),
    ]


def _fan(fans: pd.DataFrame, item: str) -> Plot:
    grid = fans[fans["item"] == item].pivot(index="year", columns="probability", values="value")
    grid = grid.iloc[1:] if item == "outflow" else grid
    grid = grid.loc[:_ASSET_YEARS] if item in ("surplus", "assets") else grid
    years, bands = list(grid.index), []
    for low, high in zip(grid.columns[:3], grid.columns[:3:-1], strict=True):
        name = Text("{low:.1%} to {high:.1%}", "{low:.1%} à {high:.1%}", low=low, high=high)
        bands.append(Series(name, years, list(grid[low]), "band", list(grid[high])))
    axis = Axis(Text("Rate", "Taux"), "ratio") if item == "one_year_rate" else _AMOUNT
    title = Text("{item}, across scenarios", "{item}, selon les scénarios", item=_FANS[item])
    return Plot(title, _YEAR, axis, [*bands, Series(Text("Median", "Médiane"), years, list(grid[0.5]))])


def _ruin(ruin: pd.DataFrame) -> Block:
    if not ruin[["accounting", "operational"]].to_numpy().any():
        return Paragraph(
            Text(
                "From its own assets, the fund is ruined in no scenario.",
                "Avec ses actifs, le fonds n'est ruiné dans aucun scénario.",
            )
        )
    kinds = {"accounting": Text("Accounting", "Comptable"), "operational": Text("Operational", "Opérationnelle")}
    return Plot(
        Text("Probability of ruin up to each year", "Probabilité de ruine jusqu'à chaque année"),
        _YEAR,
        Axis(Text("Probability", "Probabilité"), "ratio", includes=[0, 0.005]),
        [Series(name, list(ruin["year"]), list(ruin[kind])) for kind, name in kinds.items()],
    )
