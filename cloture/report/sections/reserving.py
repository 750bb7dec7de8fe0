"""Claims reserves: the methods side by side, the judgement, the statutory certification and the uncertainty."""

from __future__ import annotations

from cloture.catalogue import catalogue
from cloture.core.results import Result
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
)
from cloture.report.formats import in_words, percent
from cloture.report.pack import Pack
from cloture.report.sections.reserving_triangles import AGE, ORIGIN, development, diagnostics, rows_of

TITLE = Text("Claims reserves", "Provisions pour sinistres")

_METHODS = tuple(
    f"reserve.{name}"
    for name in (
        "selected",
        "statutory",
        "chain_ladder",
        "chain_ladder_no_tail",
        "selected_factors",
        "incurred_chain_ladder",
        "london_chain",
        "munich_paid",
        "munich_incurred",
        "expected_loss_ratio",
        "bornhuetter_ferguson",
        "benktander",
        "cape_cod",
        "glm_odp",
        "glm_gamma",
        "glm_lognormal",
    )
)
_LEGAL = tuple(f"statutory.{name}" for name in ("case_basis", "average_cost", "payment_pattern", "top_up", "loading"))
_ERRORS = ("reserve.selected", "mack.se", "cdr.se", "glm_odp.se", "bootstrap.sd")
_QUANTILES = ("bootstrap.quantile", "bootstrap.tvar", "bootstrap.discounted_quantile", "bootstrap.discounted_tvar")
_LINE = Field("line", Text("Line", "Branche"))


def blocks(pack: Pack) -> list[Block]:
    result = pack.result
    lines = list(result.by_line("reserve.selected"))
    if not lines:
        return []
    summary = ("paid", "case_reserve", "reserve.chain_ladder", "reserve.selected", "reserve.statutory", "mack.se")
    scope = Text(
        "Reserves are ultimate costs less payments, for accidents up to {day}. They are undiscounted and gross of "
        "reinsurance.",
        "Les provisions sont la charge ultime moins les règlements, pour les sinistres survenus jusqu'au {day}. "
        "Elles sont non actualisées et brutes de réassurance.",
        day=in_words(pack.period.end),
    )
    details = [Group(line, _line(result, line, alone=len(lines) == 1), folded=len(lines) > 1) for line in lines]
    return [
        Cards(("reserve.selected", "reserve.statutory", "mack.se", "statutory.surplus")),
        Paragraph(scope),
        FigureTable(Text("Reserves by line", "Provisions par branche"), summary),
        *_methods(result, None),
        _judgement(result),
        *_certification(result, lines),
        *_uncertainty(result),
        *(details if len(lines) == 1 else [Group(BY_LINE, details)]),
    ]


def _methods(result: Result, line: str | None) -> list[Block]:
    values = {key: value for key in _METHODS if (value := result.value(key, line)) is not None}
    title = Text("The reserve by each method", "La provision selon chaque méthode")
    labels = [catalogue()[key].label for key in values]
    return [Bars(title, labels, [(Text("Reserve", "Provision"), list(values.values()))])] if len(values) > 1 else []


def _judgement(result: Result) -> Group:
    title, table = Text("Judgement", "Jugement d'expert"), result.tables.get("reserving_judgement")
    if table is None:
        words = Text(
            "None is recorded: the selected reserve is the paid chain ladder, with the case reserves of any origins "
            "that it cannot project.",
            "Aucun n'est enregistré : la provision retenue est le chain ladder sur règlements, plus les provisions "
            "dossier par dossier des éventuels exercices qu'il ne peut projeter.",
        )
        return Group(title, [Paragraph(words)])
    fields = [
        _LINE,
        Field("what", Text("Judgement", "Jugement")),
        Field("reason", Text("Reason", "Justification")),
        Field("author", Text("Author", "Auteur")),
        Field("effect", Text("Effect", "Effet"), "money"),
    ]
    caption = Text(
        "Effect of each judgement on the selected reserve, after those above it",
        "Effet de chaque jugement sur la provision retenue, après ceux qui le précèdent",
    )
    return Group(title, [Table(caption, table, fields, limit=len(table))])


def _certification(result: Result, lines: list[str]) -> list[Block]:
    if not result.by_line("reserve.statutory"):
        return []
    surplus = result.by_line("statutory.surplus")
    short, untested = [line for line in surplus if surplus[line] < 0], [line for line in lines if line not in surplus]
    verdicts = (
        (short, "The booked reserve falls short of the statutory one for: {lines}.",
         "La provision comptabilisée est inférieure à la provision réglementaire pour : {lines}."),
        ([line for line in surplus if line not in short], "The booked reserve meets the statutory one for: {lines}.",
         "La provision comptabilisée couvre la provision réglementaire pour : {lines}."),
        (untested, "With no booked or no statutory reserve, nothing is certified for: {lines}.",
         "Faute de provision comptabilisée ou réglementaire, rien n'est certifié pour : {lines}."),
    )  # fmt: skip
    content: list[Block] = [Paragraph(Text(en, fr, lines=", ".join(names))) for names, en, fr in verdicts if names]
    if surplus:
        keys = ("reserve.booked", "reserve.statutory", "statutory.surplus")
        content.append(
            FigureTable(
                Text("Booked against statutory", "Provision comptabilisée face à la provision réglementaire"), keys
            )
        )
    content.append(
        FigureTable(Text("The statutory methods", "Les méthodes réglementaires"), (*_LEGAL, "reserve.statutory"))
    )
    return [Group(Text("Statutory reserve and certification", "Provision réglementaire et certification"), content)]


def _uncertainty(result: Result) -> list[Block]:
    if not result.by_line("mack.se") and not result.by_line("bootstrap.sd"):
        return []
    content: list[Block] = [
        FigureTable(Text("Standard errors of the reserve", "Erreurs types de la provision"), _ERRORS),
        *_distribution(result, None),
    ]
    if (pairs := result.tables.get("reserving_correlations")) is not None:
        fields = [
            _LINE,
            Field("other_line", Text("With", "Avec")),
            Field("correlation", Text("Correlation", "Corrélation"), "ratio"),
        ]
        title = Text("Correlations assumed between lines", "Corrélations supposées entre branches")
        content.append(Group(title, [Table(title, pairs, fields, limit=200)], folded=True))
    return [Group(Text("Uncertainty", "Incertitude"), content)]


def _distribution(result: Result, line: str | None) -> list[Block]:
    bars = rows_of(result, "reserving_distribution", line)
    if bars.empty:
        return []
    quantiles = result.by_segment("bootstrap.quantile", line)
    marks = [(percent(level), quantiles[level]) for level in ("0.75", "0.995")]
    share = Text("Share of draws", "Part des tirages")
    plot = Plot(
        Text("Distribution of the reserve by bootstrap", "Distribution de la provision par bootstrap"),
        Axis(Text("Reserve", "Provision")),
        Axis(share, "ratio"),
        [Series(share, list((bars["low"] + bars["high"]) / 2), list(bars["share"]), "columns")],
        [(Text("Selected", "Retenue"), result.value("reserve.selected", line) or 0.0), *marks],
    )
    title = Text("Quantiles of the bootstrap", "Quantiles du bootstrap")
    table = FigureTable(
        Text("VaR and TVaR of the reserve", "VaR et TVaR de la provision"),
        _QUANTILES,
        "segment",
        line,
        Text("Probability", "Probabilité"),
    )
    return [plot, Group(title, [table], folded=True)]


def _line(result: Result, line: str, alone: bool) -> list[Block]:
    def by_origin(en: str, fr: str, *keys: str) -> FigureTable:
        return FigureTable(Text(en, fr), keys, "segment", line, ORIGIN)

    errors = ("mack.se", "mack.process_se", "mack.parameter_se", "mack.se_no_tail", *_ERRORS[2:])
    others: list[Block] = [
        by_origin("Reserves by method", "Provisions par méthode", *_METHODS[2:]),
        by_origin("Standard errors", "Erreurs types", *errors, "glm_gamma.se", "glm_lognormal.se"),
    ]
    shown: list[Block] = [
        by_origin(
            "Selected reserve by origin",
            "Provision retenue par exercice",
            "paid",
            "case_reserve",
            "reserve.ultimate",
            "reserve.selected",
            "mack.se",
        ),
        *([] if alone else [*_methods(result, line), *_distribution(result, line)]),
        *development(result, line),
    ]
    if result.value("reserve.statutory", line) is not None:
        shares = Text("Share of the charge paid, by age", "Cadence des règlements, par âge")
        legal: list[Block] = [
            by_origin(
                "Statutory reserve by origin",
                "Provision réglementaire par exercice",
                "statutory.late_claims",
                *_LEGAL,
                "reserve.statutory",
            ),
            Cards(("statutory.cost_per_claim",), line),
            FigureTable(shares, ("statutory.share_paid",), "segment", line, AGE),
        ]
        shown.append(Group(Text("Statutory reserve", "Provision réglementaire"), legal, folded=True))
    shown.append(Group(Text("Every method by origin", "Toutes les méthodes par exercice"), others, folded=True))
    if checks := diagnostics(result, line):
        shown.append(
            Group(Text("The chain ladder's assumptions", "Hypothèses du chain ladder"), checks, folded=not alone)
        )
    return shown
