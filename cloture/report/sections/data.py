"""The data: what was read, how it was checked, and what the open claims look like."""

from __future__ import annotations

import pandas as pd

from cloture.core.text import Text
from cloture.intake.validation.checks import RISKS, listed_checks
from cloture.report.blocks import Block, Field, FigureTable, Group, Paragraph, Table
from cloture.report.pack import Pack
from cloture.report.sections.data_claims import LINE, amounts, company_or_line, portfolio, sampling, table_of
from cloture.report.summary import data_findings

TITLE = Text("Data and checks", "Données et contrôles")

_CHECK = Text("Check", "Contrôle")
_EXTRACT = Text("Extract", "Extraction")
_CASES = Text("Cases", "Cas")
_OUTCOME = Text("Outcome", "Résultat")
_SET_ASIDE = Text("Set aside", "Écartés")
_STATUSES = {
    "error": Text("Blocks", "Bloquant"),
    "waived": Text("Waived", "Dérogation"),
    "warning": Text("Warns", "Alerte"),
    "passed": Text("Passed", "Conforme"),
    "not_run": Text("No\u00a0data", "Sans\u00a0données"),
}
_COUNTS = {
    "error": ("{n} blocking", "{n} en blocage"),
    "waived": ("{n} waived", "{n} en dérogation"),
    "warning": ("{n} with a warning", "{n} en alerte"),
    "passed": ("{n} passed", "{n} sans anomalie"),
    "not_run": ("{n} with no data to work on", "{n} sans données à contrôler"),
}
_SIGNS = {
    ",": Text("Comma", "Virgule"),
    ";": Text("Semicolon", "Point-virgule"),
    ".": Text("Point", "Point"),
    "\t": Text("Tab", "Tabulation"),
}
_EFFECTS = {"kept": Text("Kept", "Conservées"), "set_aside": Text("Set aside", "Écartées"), "none": "–"}
_MEASURES = {
    "paid": Text("Paid, net of recoveries", "Règlements nets de recours"),
    "payments": Text("Payments", "Règlements"),
    "recoveries": Text("Recoveries", "Recours"),
    "case_reserve": Text("Case reserves", "Provisions dossier"),
    "reported_count": Text("Claims reported", "Sinistres déclarés"),
    "written_premium": Text("Written premium", "Primes émises"),
}
_CAUSES = {
    "added": Text("Added", "Ajouté"),
    "removed": Text("Removed", "Supprimé"),
    "moved": Text("Line or date changed", "Branche ou date modifiée"),
    "changed": Text("Amounts changed", "Montants modifiés"),
}


def blocks(pack: Pack) -> list[Block]:
    checks = table_of(pack, "checks")
    groups = [
        (Text("Files read, and where their rows went", "Fichiers lus et devenir de leurs lignes"), _files(pack), True),
        (Text("Ties to the ledger", "Rapprochement comptable"), _ledger(pack), True),
        (Text("History restated", "Historique modifié"), _restatements(pack), False),
        (Text("Review of claim files", "Contrôle des dossiers par sondage"), sampling(pack), False),
        (Text("Open claims", "Dossiers en cours"), portfolio(pack), False),
        (Text("Risk and control map", "Cartographie des risques et des contrôles"), _control_map(checks), True),
    ]
    return [
        *_checks(checks),
        *_other_warnings(pack, checks),
        *amounts(pack),
        *(Group(title, inner, folded) for title, inner, folded in groups if inner),
    ]


def _labelled(checks: pd.DataFrame) -> pd.DataFrame:
    """Worst first, each with the first sentence of its message: what is wrong, without the cure."""
    ranked = checks.sort_values("status", key=lambda status: status.map(list(_STATUSES).index), kind="stable")
    sentences = zip(ranked["message"], ranked["message_fr"], strict=True)
    return ranked.assign(
        outcome=ranked["status"].map(_STATUSES),
        fault=[Text(*(words.split(". ")[0].rstrip(".") for words in both)) for both in sentences],
        cases=ranked["rows"].where(ranked["rows"] > 0),
    )


def _checks(checks: pd.DataFrame) -> list[Block]:
    if checks.empty:
        return []
    counts = checks["status"].value_counts()
    parts = [Text(*words, n=int(counts[status])) for status, words in _COUNTS.items() if status in counts]
    listed = Text(", ".join(part.en for part in parts), ", ".join(part.fr for part in parts))
    summary = Text("Of {n} checks: {listed}.", "Sur {n} contrôles : {listed}.", n=len(checks), listed=listed)
    failed = _labelled(checks[checks["rows"] > 0])
    waived = failed[failed["status"] == "waived"]
    name, cases = Field("check", _CHECK, "code"), Field("cases", _CASES, "count")
    return [
        Paragraph(summary),
        Table(
            Text("Checks that failed", "Contrôles en anomalie"),
            failed,
            [Field("fault", Text("What is wrong", "Anomalie")), Field("outcome", _OUTCOME), cases, name],
            limit=200,
        ),
        Table(
            Text("Waivers applied", "Dérogations appliquées"),
            waived.assign(effect=waived["effect"].map(_EFFECTS)),
            [
                name,
                cases,
                Field("effect", Text("The rows are", "Lignes")),
                Field("author", Text("Author", "Auteur")),
                Field("reason", Text("Reason", "Motif")),
            ],
            limit=200,
        ),
    ]


def _other_warnings(pack: Pack, checks: pd.DataFrame) -> list[Block]:
    """Those that count in the verdict on the data, and come from no check."""
    listed = set(checks.get("check", ()))
    found = [f for f in data_findings(pack) if f.severity == "warning" and f.code not in listed]
    frame = pd.DataFrame({"line": [f.line for f in found], "message": [f.message for f in found]})
    fields = [*[Field("line", LINE)] * any(f.line for f in found), Field("message", Text("Finding", "Constat"))]
    return [Table(Text("Other warnings on the data", "Autres alertes sur les données"), frame, fields)]


def _files(pack: Pack) -> list[Block]:
    files, read, account = (table_of(pack, name) for name in ("files_read", "totals_read", "totals_checked"))
    found: list[Block] = []
    if len(files):
        fields = [
            Field("file", Text("File", "Fichier")),
            Field("encoding", Text("Encoding", "Encodage")),
            Field("delimiter", Text("Delimiter", "Séparateur")),
            Field("decimal", Text("Decimal sign", "Décimale")),
            Field("date_order", Text("Dates", "Dates")),
            Field("rows", Text("Rows", "Lignes"), "count"),
            Field("columns", Text("Columns mapped", "Colonnes associées")),
        ]
        files = files.assign(
            **{name: [_SIGNS.get(sign, sign) for sign in files[name]] for name in ("delimiter", "decimal")}
        )
        found.append(Table(Text("How each file was read", "Lecture de chaque fichier"), files, fields, limit=200))
    if len(read):
        parts = {"read": Text("Read", "Lus"), "kept": Text("Kept", "Gardés"), "set_aside": _SET_ASIDE}
        rows = read["counted"] == "rows"
        title = Text(
            "On reading: rows set aside were filtered out, superseded, later or unreadable",
            "À la lecture : les lignes écartées étaient filtrées, remplacées, postérieures ou illisibles",
        )
        found += _account(title, read[rows], read[~rows].rename(columns={"counted": "column"}), parts, "{}", "{}")
    if len(account):
        parts = {
            "read": Text("Loaded", "Chargés"),
            "kept": Text("Used", "Utilisés"),
            "later": Text("After the valuation date", "Après l'arrêté"),
            "set_aside": _SET_ASIDE,
        }
        title = Text(
            "On checking: only a waiver sets rows aside", "Au contrôle : seule une dérogation écarte des lignes"
        )
        money = account.dropna(subset="column")
        found += _account(title, account.drop_duplicates("extract"), money, parts, "rows_{}", "amount_{}")
    return found


def _account(
    title: Text, rows: pd.DataFrame, money: pd.DataFrame, parts: dict[str, Text], count: str, amount: str
) -> list[Block]:
    """`count` and `amount` turn a part into the name of its column."""
    extract, column = Field("extract", _EXTRACT), Field("column", Text("Column", "Colonne"))
    return [
        Table(title, rows, [extract, *(Field(count.format(part), parts[part], "count") for part in parts)]),
        Table(
            Text("The same, in money", "De même, en montants"),
            money,
            [extract, column, *(Field(amount.format(part), parts[part], "money") for part in parts)],
        ),
    ]


def _ledger(pack: Pack) -> list[Block]:
    ties = table_of(pack, "ledger_ties")
    if ties.empty:
        return []
    fields = [
        Field("line", LINE),
        Field("measure", Text("Total", "Total")),
        Field("since", Text("Since", "Depuis le"), "date"),
        Field("ledger", Text("Ledger", "Comptabilité"), "money"),
        Field("extracts", Text("Extracts", "Extractions"), "money"),
        Field("difference", Text("Difference", "Écart"), "money"),
    ]
    shown = ties.assign(line=company_or_line(ties), measure=[_MEASURES.get(name, name) for name in ties["measure"]])
    return [Table(Text("Control totals against the extracts", "Totaux de contrôle et extractions"), shown, fields, 200)]


def _restatements(pack: Pack) -> list[Block]:
    claims = table_of(pack, "restatements")
    if claims.empty:
        return []
    fields = [
        Field("claim_id", Text("Claim", "Sinistre")),
        Field("line", LINE),
        Field("accident_month", Text("Accident", "Survenance")),
        Field("cause", Text("Cause", "Cause")),
        Field("paid_before", Text("Paid, as closed", "Réglé, à l'arrêté"), "money"),
        Field("paid_now", Text("Paid, restated", "Réglé, corrigé"), "money"),
        Field("case_reserve_before", Text("Reserve, as closed", "Provision, à l'arrêté"), "money"),
        Field("case_reserve_now", Text("Reserve, restated", "Provision, corrigée"), "money"),
    ]
    return [
        FigureTable(
            Text("Change to the previous close's amounts", "Modification des montants de l'arrêté précédent"),
            ["restated.paid", "restated.case_reserve"],
        ),
        Table(
            Text("The claims most restated", "Sinistres les plus modifiés"),
            claims.assign(cause=claims["cause"].map(_CAUSES)),
            fields,
            limit=15,
        ),
    ]


def _control_map(checks: pd.DataFrame) -> list[Block]:
    """The checks that only ask for a filled, finite value are many and alike: they are listed where they fail."""
    if checks.empty:
        return []
    routine = checks["check"].str.endswith(("_missing", "_not_finite", ".empty")) & ~checks["check"].isin(
        listed_checks()
    )
    shown = _labelled(checks[~routine | (checks["rows"] > 0)])
    fields = [
        Field("fault", Text("Looks for", "Anomalie cherchée")),
        Field("outcome", _OUTCOME),
        Field("check", _CHECK, "code"),
    ]
    note = Text(
        "Each check is listed under the risk that it covers. Every extract is also checked for having rows, its "
        "required columns filled, and finite numbers. The review of claim files covers wrong reserves.",
        "Chaque contrôle figure sous le risque qu'il couvre. On vérifie en outre que chaque extraction a des lignes, "
        "ses colonnes obligatoires renseignées et des nombres finis. Le sondage des dossiers couvre les provisions "
        "erronées.",
    )
    return [
        Paragraph(note),
        *(Table(title, shown[shown["risk"] == risk], fields, 200) for risk, title in RISKS.items()),
    ]
