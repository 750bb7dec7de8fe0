"""The price of the layers, the fits behind it, and the retention study."""

from __future__ import annotations

import pandas as pd

from cloture.catalogue import catalogue
from cloture.core.results import Result
from cloture.core.text import Text
from cloture.report.blocks import Axis, Block, Cards, Field, FigureTable, Group, Paragraph, Plot, Series, Table, fold
from cloture.report.pack import Pack
from cloture.steps.reinsurance.fit import NAMES

TITLE = Text("Pricing and retention", "Tarification et rétention")

_LAYER, _LINE = Text("Layer", "Tranche"), Field("line", Text("Line", "Branche"))
_YEAR, _NO_COVER = Field("year", Text("Year", "Exercice"), "years"), Text("No cover", "Sans couverture")
_MODEL = (
    "threshold",
    "losses",
    "frequency",
    "alpha",
    "shape",
    "scale",
    "mu",
    "sigma",
    "attritional_mean",
    "attritional_deviation",
)
_ROUTES = Text(
    "Prices are for 100% of each layer. The closed form leaves out annual terms and reinstatement premiums; the other "
    "methods allow for them. The burning cost rests on past years alone, and the other three on one model of the "
    "losses.",
    "Les prix portent sur 100 % de chaque tranche. La formule fermée ignore les clauses annuelles et les primes de "
    "reconstitution ; les autres méthodes en tiennent compte. Le burning cost ne repose que sur le passé, les trois "
    "autres sur un même modèle de sinistres.",
)


def blocks(pack: Pack) -> list[Block]:
    result = pack.result
    lines = list(result.by_line("xl.model.threshold"))
    if not lines:
        return []
    model = FigureTable(
        Text("The model of each line", "Le modèle de chaque branche"), [f"xl.model.{key}" for key in _MODEL]
    )
    fits = [
        Group(line, fit, folded=True)
        for line in lines
        if (fit := _fit(result.select("xl_fits", "xl_plots", line=line)))
    ]
    layers = Group(Text("Price of the layers", "Tarif des tranches"), _layers(result))
    return [layers, *_study(pack), fold("Models of the losses", "Modèles de sinistres", model, *fits)]


def _layers(result: Result) -> list[Block]:
    if not any(figure.key.startswith("xl.") and figure.segment for figure in result.figures):
        return []
    tables = (
        (
            Text("The premium paid against the price", "La prime payée face au prix"),
            "hits pure_premium loaded_premium premium_paid paid_over_pure",
        ),
        (
            Text("Pure premium by four methods", "Prime pure selon quatre méthodes"),
            "burning_cost closed_form fft simulated simulation_error",
        ),
        (
            Text("Rates on subject premium", "Taux sur l'assiette"),
            "pure_rate loaded_rate rate_paid burning_cost_rate sliding_maximum",
        ),
    )
    shown: list[Block] = [Paragraph(_ROUTES)]
    shown += [
        FigureTable(title, [f"xl.{key}" for key in keys.split()], "segment", row_title=_LAYER) for title, keys in tables
    ]
    if (burning := result.tables.get("xl_burning_cost")) is not None:
        fields = (
            *(_LINE, _YEAR),
            Field("exposure", Text("Volume, year priced = 1", "Volume, exercice tarifé = 1"), "factor"),
            Field("recoveries", Text("Indexed recoveries", "Récupérations indexées"), "money"),
            Field("developed", Text("Developed", "Développées"), "money"),
        )
        by_layer = [
            Table(Text("{n}", "{n}", n=n), rows, fields, 80) for n, rows in burning.groupby("layer", sort=False)
        ]
        shown.append(Group(Text("Burning cost by year", "Burning cost par exercice"), by_layer, folded=True))
    return shown


def _fit(line: Result) -> list[Block]:
    tests, points = line.tables.get("xl_fits"), line.tables.get("xl_plots")
    if tests is None or tests.empty:
        return []
    fields = (
        Field("variable", Text("Fitted", "Variable")),
        Field("law", Text("Law", "Loi")),
        Field("used", Text("Used", "Retenue")),
        Field("size", Text("Sample", "Effectif"), "count"),
        Field("aic", "AIC", "factor"),
        Field("chi_square", "χ²", "factor"),
        Field("p_value", Text("p-value", "p-valeur"), "factor"),
        Field("distance", Text("KS distance", "Distance KS"), "factor"),
    )
    named = tests.assign(variable=tests["variable"].map(NAMES), law=tests["law"].map(NAMES))
    plots = [] if points is None else [_plot(str(name), rows) for name, rows in points.groupby("plot", sort=False)]
    return [Table(Text("Goodness of fit", "Qualité de l'ajustement"), named, fields), *plots]


def _plot(name: str, points: pd.DataFrame) -> Plot:
    by_series = points.groupby("series", sort=False)
    series = [
        Series(NAMES[str(key)], list(rows["x"]), list(rows["y"]), "line" if name == "hill" else "points")
        for key, rows in by_series
    ]
    if name == "hill":
        title = Text(
            "Hill plot: level where the tail is Pareto", "Graphique de Hill : plat là où la queue est de Pareto"
        )
        return Plot(
            title,
            Axis(Text("Largest losses used", "Plus gros sinistres retenus"), "count"),
            Axis(Text("1/α", "1/α"), "factor"),
            series,
        )
    if name == "mean_excess":
        title = Text("Mean excess: it rises on a heavy tail", "Excès moyen : il croît sur une queue épaisse")
        return Plot(title, Axis(Text("Threshold", "Seuil")), Axis(Text("Mean excess", "Excès moyen")), series)
    ends, large = [points["y"].min(), points["y"].max()], name == "qq"
    series.append(Series(Text("Perfect fit", "Ajustement parfait"), ends, ends, "dashed"))
    what = Text("large losses", "sinistres graves") if large else Text("attritional ratios", "S/P attritionnels")
    title = Text(
        "Q-Q plot of {what}: observed against fitted", "Diagramme Q-Q des {what} : observé et ajusté", what=what
    )
    x, y = (Axis(label, "money" if large else "ratio") for label in (Text("Fitted", "Ajusté"), NAMES["observed"]))
    return Plot(title, x, y, series)


def _study(pack: Pack) -> list[Block]:
    table, settings = pack.result.tables.get("retention_study"), pack.settings.reinsurance.study
    if table is None or settings is None:
        return []
    table = table.assign(option=[_option(retention) for retention in table["retention"]])
    company = table[table["line"].isna() & (table["rate_basis"] == "own")]
    about = Text(
        "Each retention is tried on the same {years:,} simulated years, gross of proportional treaties. Risk is "
        "measured at {level:.1%}, and capital costs {cost:.1%} a year. A negative value at risk is a profit even in "
        "that year. Where the variance does not exist, the deviation shown is only the sample's.",
        "Chaque priorité est essayée sur les mêmes {years:,} années simulées, avant traités proportionnels. Le risque "
        "est mesuré à {level:.1%} et le capital coûte {cost:.1%} par an. Une VaR négative est un bénéfice "
        "même cette année-là. Quand la variance n'existe pas, l'écart type affiché n'est que celui de l'échantillon.",
        years=settings.simulations,
        level=settings.level,
        cost=settings.cost_of_capital,
    )
    verdict = (
        [Field("within_appetite", Text("Within appetite", "Dans l'appétence"))]
        if company["within_appetite"].notna().any()
        else []
    )
    risks = _fields(
        "value_at_risk", "tail_value_at_risk", *["ruin_probability"] * (settings.capital is not None), "after_capital"
    )
    by_line = [Group(str(line), _line_study(rows), folded=True) for line, rows in table.groupby("line", sort=False)]
    shown: list[Block] = [
        Cards(("retention.recommended",)),
        Paragraph(about),
        _risk_and_return(company),
        Table(
            Text("Bad years, and the cost of capital", "Mauvaises années et coût du capital"),
            company,
            [*risks, *verdict],
        ),
        _moments(
            Text("Mean and standard deviation of the net result", "Moyenne et écart type du résultat net"), company
        ),
        fold("Retentions by line", "Priorités par branche", *by_line),
    ]
    return [Group(Text("Retention study", "Étude de rétention"), shown)]


def _line_study(rows: pd.DataFrame) -> list[Block]:
    own, uniform = (rows[rows["rate_basis"] == basis] for basis in ("own", "uniform"))
    return [
        _moments(Text("At the line's own rate", "Au taux propre de la branche"), own),
        _moments(Text("At one rate for all lines", "À un taux uniforme"), uniform),
        Table(
            Text("Bad years, at its own rate", "Mauvaises années, au taux propre"),
            own,
            _fields("value_at_risk", "tail_value_at_risk", "after_capital"),
        ),
    ]


def _moments(title: Text, rows: pd.DataFrame) -> Table:
    exists = Field("has_variance", Text("Variance exists", "Variance finie"))
    return Table(title, rows, [*_fields("reinsurance_premium", "mean", "deviation", "variation"), exists])


def _fields(*names: str) -> list[Field]:
    keys = {name: catalogue()[f"retention.{name}"] for name in names}
    return [Field("option", Text("Retention", "Priorité")), *(Field(n, key.label, key.unit) for n, key in keys.items())]


def _option(retention: float) -> Text:
    return _NO_COVER if pd.isna(retention) else Text("{amount:,.12g}", "{amount:,.12g}", amount=retention)


def _risk_and_return(company: pd.DataFrame) -> Plot:
    """Going without cover is left to the tables when it is so much riskier that the retentions would overlap."""
    title = Text("Risk and return of each retention", "Risque et rendement de chaque priorité")
    risk, covered = company["tail_value_at_risk"], company["retention"].notna()
    spread = risk[covered].max() - risk[covered].min()
    if risk.max() - risk.min() > 5 * spread > 0 and company["recommended"][covered].any():
        title = Text("{t} (“No cover” is off the scale)", "{t} (« sans couverture » est hors échelle)", t=title)
        company = company[covered]
    groups = (
        (Text("Studied", "Étudiée"), company[~company["recommended"]]),
        (Text("Recommended", "Recommandée"), company[company["recommended"]]),
    )
    return Plot(
        title,
        Axis(catalogue()["retention.tail_value_at_risk"].label),
        Axis(catalogue()["retention.mean"].label),
        [
            Series(name, list(rows["tail_value_at_risk"]), list(rows["mean"]), "points", notes=list(rows["option"]))
            for name, rows in groups
            if len(rows)
        ],
    )
