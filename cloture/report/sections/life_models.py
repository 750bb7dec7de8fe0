"""The pension fund's models, each in a folded group: exits, mortality, markets and the scenarios' validation."""

from __future__ import annotations

from cloture.core.results import Result
from cloture.core.text import Text, as_text
from cloture.report.blocks import Axis, Block, Field, FigureTable, Group, Paragraph, Plot, Series, Table
from cloture.report.pack import Pack

_AGE = Axis(Text("Age", "Âge"), "years")
_CAUSES = {"surrender": Text("Surrender", "Rachat"), "retirement": Text("Retirement", "Départ en retraite")}
_KINDS = {
    "equity": Text("Equities or fund", "Actions ou OPCVM"),
    "bond": Text("Bonds, at their yield", "Obligations, à leur rendement"),
    "zero_coupon": Text("Bonds, revalued", "Obligations, réévaluées"),
}
_SOURCES = {
    "given": Text("Given", "Donnée"),
    "fitted": Text("Fitted", "Ajustée"),
    "assumed": Text("Assumed", "Supposée"),
}
_TESTS = {"curve": Text("Deflator", "Déflateur"), "bond": Text("Ten-year bond", "Obligation à dix ans")}


def models(pack: Pack) -> list[Block]:
    groups = (
        (Text("Exit rates", "Taux de sortie"), _exits),
        (Text("Mortality (Lee–Carter)", "Mortalité (Lee–Carter)"), _mortality),
        (Text("Rates and funds", "Taux et fonds"), _markets),
        (Text("Validation of the risk-neutral scenarios", "Validation des scénarios risque-neutre"), _validation),
    )
    return [Group(title, shown, folded=True) for title, build in groups if (shown := build(pack.result))]


def _exits(result: Result) -> list[Block]:
    if "life_exit_rates" not in result.tables:
        return []
    keys = ["life.exit_degree", "life.exit_error", "life.exit_jarque_bera", "life.exit_shapiro_wilk"]
    title = Text("Fits and tests of their errors", "Ajustements et tests de leurs erreurs")
    shown: list[Block] = [FigureTable(title, keys, "segment", row_title=Text("Exit", "Sortie"), labels=_CAUSES)]
    shown += [_rates_of(result, cause) for cause in _CAUSES]
    if "life_exit_pp" in result.tables:
        points = [
            Series(_CAUSES[str(cause)], list(rows["expected"]), list(rows["observed"]), "points")
            for cause, rows in result.tables["life_exit_pp"].groupby("cause", sort=False)
        ]
        plot = Plot(
            Text(
                "P-P plot: normal errors lie on the diagonal",
                "Diagramme P-P : des erreurs normales suivent la diagonale",
            ),
            Axis(Text("Rank of the residual", "Rang du résidu"), "ratio"),
            Axis(Text("Its normal probability", "Sa probabilité normale"), "ratio"),
            [*points, Series(Text("Diagonal", "Diagonale"), [0, 1], [0, 1], "dashed")],
        )
        shown.append(plot)
    return shown


def _rates_of(result: Result, cause: str) -> Plot:
    rates, seen = result.tables["life_exit_rates"], result.tables.get("life_exit_fit")
    rates, series = rates[rates["cause"] == cause], []
    if seen is not None and len(seen := seen[seen["cause"] == cause]):
        rates, observed = rates[rates["age"] >= seen["age"].min()], seen["exits"] / seen["exposure"]
        series.append(Series(Text("Observed", "Observé"), list(seen["age"]), list(observed), "points"))
    series.append(Series(Text("Used", "Retenu"), list(rates["age"]), list(rates["rate"])))
    title = Text("{cause}: yearly rate by age", "{cause} : taux annuel par âge", cause=_CAUSES[cause])
    return Plot(title, _AGE, Axis(Text("Rate", "Taux"), "ratio", includes=[0]), series)


def _mortality(result: Result) -> list[Block]:
    if "life_mortality_index" not in result.tables:
        return []
    index, table = result.tables["life_mortality_index"], result.tables["prospective_mortality"]
    past, ahead = index[~index["projected"]], index[index["projected"]]
    tables = (table[table["year"] == table["year"].min() + later] for later in (0, 30))
    return [
        FigureTable(
            Text("Trend of mortality", "Tendance de la mortalité"),
            ["life.mortality_drift", "life.mortality_deviation", "life.mortality_explained"],
            "key",
        ),
        Plot(
            Text("The mortality index k and its projection", "L'indice de mortalité k et sa projection"),
            Axis(Text("Year", "Année"), "years"),
            Axis(Text("k", "k"), "factor"),
            [
                Series(Text("Fitted", "Ajusté"), list(past["year"]), list(past["k"])),
                Series(Text("Projected", "Projeté"), list(ahead["year"]), list(ahead["k"]), "dashed"),
            ],
        ),
        Plot(
            Text("Death rates now and in thirty years", "Taux de décès aujourd'hui et dans trente ans"),
            _AGE,
            Axis(Text("Death rate", "Taux de décès"), "ratio", log=True),
            [Series(str(rows["year"].iloc[0]), list(rows["age"]), list(rows["q"])) for rows in tables],
        ),
    ]


def _markets(result: Result) -> list[Block]:
    shown: list[Block] = []
    if result.value("life.rate_speed") is not None:
        keys = ["life.rate_speed", "life.rate_volatility", "life.rate_level", "life.rate_start"]
        shown.append(FigureTable(Text("Short rate (Vasicek)", "Taux court (Vasicek)"), keys, "key"))
    title, fund = Text("Funds", "Fonds"), Text("Fund", "Fonds")
    if "life_funds" not in result.tables:
        fitted = FigureTable(title, ["life.fund_drift", "life.fund_volatility"], "segment", row_title=fund)
        return [*shown, fitted] if result.by_segment("life.fund_volatility") else shown
    funds, pairs = result.tables["life_funds"], result.tables["life_correlations"]
    bonds = funds["kind"] != "equity"
    funds = funds.assign(
        kind=[_KINDS[kind] for kind in funds["kind"]],
        drift=funds["drift"].mask(bonds),
        maturity=funds["maturity"].where(bonds),
        spread=funds["spread"].where(bonds),
    )
    fields = [
        Field("fund", fund),
        Field("kind", Text("Kind", "Nature")),
        Field("weight", Text("Weight", "Poids"), "ratio"),
        Field("drift", Text("Drift", "Tendance"), "ratio"),
        Field("volatility", Text("Own volatility", "Volatilité propre"), "ratio"),
        Field("maturity", Text("Maturity", "Maturité"), "years"),
        Field("spread", "Spread", "ratio"),
    ]
    shown.append(Table(title, funds, fields))
    if len(pairs := pairs[pairs["source"] != "unused"]):
        fields = [
            Field("one", Text("Of", "De")),
            Field("other", Text("With", "Avec")),
            Field("correlation", Text("Correlation", "Corrélation"), "factor"),
            Field("source", Text("Source", "Origine")),
        ]
        named = [Text("short rate", "taux court") if name == "rate" else as_text(name) for name in pairs["one"]]
        pairs = pairs.assign(one=named, source=[_SOURCES[source] for source in pairs["source"]])
        shown.append(Table(Text("Correlations", "Corrélations"), pairs, fields))
    return shown


def _validation(result: Result) -> list[Block]:
    if "life_scenario_tests" not in result.tables:
        return []
    tests = result.tables["life_scenario_tests"]
    words = Text(
        "Deflated prices must average today's price. {passed:,} tests out of {n:,} are within four standard errors of "
        "it. These scenarios are drawn apart from the real-world ones, and do not enter the capital.",
        "Les prix déflatés doivent redonner en moyenne le prix du jour. {passed:,} tests sur {n:,} en sont à moins de "
        "quatre erreurs types. Ces scénarios sont tirés à part de ceux du monde réel, et ne servent pas au capital.",
        passed=int(tests["passed"].sum()),
        n=len(tests),
    )
    series = [
        Series(_TESTS.get(str(test), str(fund)), list(rows["year"]), list(rows["mean"]))
        for (test, fund), rows in tests.groupby(["test", "fund"], sort=False)
    ]
    plot = Plot(
        Text("Mean deflated price over today's price", "Prix déflaté moyen rapporté au prix du jour"),
        Axis(Text("Years after the valuation date", "Années après l'arrêté"), "years"),
        Axis(Text("Ratio", "Rapport"), "ratio", includes=[0.95, 1.05]),
        series,
    )
    return [Paragraph(words), plot]
