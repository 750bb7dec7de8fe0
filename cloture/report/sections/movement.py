"""The analysis of change, run-off, the claims that moved most, the IFRS 17 reconciliation and the journal."""

from __future__ import annotations

from cloture.core.text import Text
from cloture.report.blocks import BY_LINE, Bars, Block, Field, FigureTable, Group, Paragraph, Table, Waterfall, fold
from cloture.report.formats import in_words
from cloture.report.pack import Pack

TITLE = Text("Movement since the last close", "Variation depuis le dernier arrêté")

_STEPS = {
    "opening": Text("Opening", "Ouverture"),
    "scope": Text("Lines or origins added or removed", "Variation de périmètre"),
    "restated": Text("Restated data", "Données retraitées"),
    "payments": Text("Payments", "Règlements"),
    "handling": Text("Handling expenses released", "Frais de gestion consommés"),
    "new_claims": Text("New claims", "Nouveaux sinistres"),
    "actual_vs_expected": Text("Actual against expected payments", "Écart entre règlements réels et attendus"),
    "re_estimation": Text("Re-estimation on the new data", "Réestimation sur les nouvelles données"),
    "assumptions": Text("Changes of assumption", "Changements d'hypothèses"),
    "judgement": Text("Changes of judgement", "Changements de jugement"),
    "unwinding": Text("Unwinding of the discount", "Désactualisation"),
    "curve": Text("Change of curve", "Changement de courbe"),
    "incurred": Text("Claims incurred in the period", "Sinistres survenus dans la période"),
    "past_service": Text("Changes that relate to past service", "Variations liées aux services passés"),
    "finance": Text("Insurance finance expenses", "Charges financières d'assurance"),
    "paid": Text("Claims and expenses paid", "Sinistres et frais payés"),
    "closing": Text("Closing", "Clôture"),
}
_KINDS = {
    "new": Text("Newly reported", "Nouveau déclaré"),
    "revised": Text("Revised", "Révisé"),
    "removed": Text("Removed", "Retiré"),
}
_BRIDGES = ("movement.reserve", "movement.best_estimate")
_IFRS17 = ("ifrs17.change.present_value", "ifrs17.change.risk_adjustment", "ifrs17.change.liability")
_LINE = Field("line", Text("Line", "Branche"))
_MOST_BARS = 24


def blocks(pack: Pack) -> list[Block]:
    lines = dict.fromkeys(f.line for f in pack.result.figures if f.key == "movement.reserve" and f.line is not None)
    shown: list[Block] = []
    if lines:
        shown += [_introduction(pack), *_waterfall(pack, None), _steps(None)]
        chart = _gains(pack)
        table = fold("Run-off by origin", "Liquidation par exercice", _run_off(None)) if chart else _run_off(None)
        title = Text("Run-off", "Liquidation des exercices antérieurs")
        shown.append(Group(title, [*chart, *_claims(pack, None), table]))
    if pack.result.by_segment(_IFRS17[0]):
        shown.append(Group("IFRS 17", [_reconciliation(None)]))
    if "journal" in pack.result.tables and len(pack.result.tables["journal"]):
        shown.append(Group(Text("Journal entries", "Écritures comptables"), [_journal(pack)], folded=bool(lines)))
    return [*shown, Group(BY_LINE, [_line(pack, line) for line in lines if len(lines) > 1])]


def _line(pack: Pack, line: str) -> Group:
    detail = [*_waterfall(pack, line), _steps(line), _run_off(line), _reconciliation(line), *_claims(pack, line)]
    return Group(line, detail, folded=True)


def _introduction(pack: Pack) -> Paragraph:
    return Paragraph(
        Text(
            "Claims reserves since {day}, gross of reinsurance. New claims and the re-estimation use the previous "
            "close's settings on today's data; assumptions, judgement and the curve are then changed in turn.",
            "Provisions pour sinistres depuis le {day}, brutes de réassurance. Les nouveaux sinistres et la "
            "réestimation appliquent les paramètres de l'arrêté précédent aux données actuelles ; les hypothèses, le "
            "jugement et la courbe sont ensuite modifiés tour à tour.",
            day=in_words(pack.earlier[-1][0].end),
        )
    )


def _waterfall(pack: Pack, line: str | None) -> list[Block]:
    """Of the best estimate where both closes have one. Steps that are nil are left to the table."""
    if steps := pack.result.by_segment("movement.best_estimate", line):
        title = Text("What moved the best estimate of claims", "Ce qui a fait varier la meilleure estimation")
    else:
        steps = pack.result.by_segment("movement.reserve", line)
        title = Text("What moved the selected reserve", "Ce qui a fait varier la provision retenue")
    opening, *changes, closing = ((_STEPS[name], amount) for name, amount in steps.items())
    return [Waterfall(title, opening, [change for change in changes if round(change[1], 2)], closing)]


def _steps(line: str | None) -> FigureTable:
    title = Text("Analysis of change", "Analyse de la variation")
    return FigureTable(title, _BRIDGES, "segment", line, Text("Step", "Étape"), _STEPS, skip_nil=True)


def _gains(pack: Pack) -> list[Block]:
    gains = pack.result.by_segment("movement.run_off")
    origins = sorted(gains, key=lambda origin: (origin != "prior", len(origin), origin))
    title = Text("Run-off by origin: gains are positive", "Liquidation par exercice : les boni sont positifs")
    names = [Text("Prior", "Antérieurs") if origin == "prior" else origin for origin in origins]
    series = (Text("Gain or loss", "Boni ou mali"), [gains[origin] for origin in origins])
    return [Bars(title, names, [series])] if 1 < len(origins) <= _MOST_BARS else []


def _run_off(line: str | None) -> FigureTable:
    title = Text(
        "Accidents up to the previous close: payments since, and change in their ultimate cost",
        "Sinistres survenus jusqu'à l'arrêté précédent : règlements depuis, et variation de leur charge ultime",
    )
    keys = ("movement.expected_paid", "movement.actual_paid", "movement.run_off")
    return FigureTable(title, keys, "segment", line, Text("Origin", "Exercice"))


def _reconciliation(line: str | None) -> FigureTable:
    title = Text(
        "Reconciliation of the liability for incurred claims", "Rapprochement du passif au titre des sinistres survenus"
    )
    return FigureTable(title, _IFRS17, "segment", line, labels=_STEPS, skip_nil=True)


def _claims(pack: Pack, line: str | None) -> list[Block]:
    claims = pack.result.tables.get("movement_claims")
    if claims is None:
        return []
    rows = (claims if line is None else claims[claims["line"] == line]).head(10)
    fields = [
        Field("claim_id", Text("Claim", "Sinistre")),
        *([_LINE] if line is None else []),
        Field("accident_date", Text("Accident", "Survenance"), "date"),
        Field("kind", Text("Kind", "Nature")),
        Field("incurred_before", Text("Incurred before", "Charge précédente"), "money"),
        Field("incurred", Text("Incurred now", "Charge actuelle"), "money"),
        Field("change", Text("Change", "Variation"), "money"),
    ]
    title = Text("The claims whose incurred cost moved most", "Les sinistres dont la charge a le plus varié")
    return [Table(title, rows.assign(kind=[_KINDS[kind] for kind in rows["kind"]]), fields)]


def _journal(pack: Pack) -> Table:
    fields = [
        _LINE,
        Field("label", Text("Label", "Libellé")),
        Field("debit", Text("Debit", "Débit"), "money"),
        Field("credit", Text("Credit", "Crédit"), "money"),
        Field("account", Text("Account", "Compte"), "code"),
    ]
    title = Text(
        "Movement in provisions; the workbook has the cents",
        "Variation des provisions ; les centimes sont dans le classeur",
    )
    return Table(title, pack.result.tables["journal"], fields, limit=100)
