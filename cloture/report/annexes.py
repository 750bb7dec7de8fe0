"""What an auditor reads: findings, method, judgement, rules and provenance."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from cloture.core.findings import SEVERITIES, Finding
from cloture.core.rules import Rule
from cloture.core.text import Text
from cloture.report.attention import SEVERITY
from cloture.report.blocks import Label, Paragraph
from cloture.report.formats import BLANK
from cloture.report.grids import LINE, Cell, Grid
from cloture.report.pack import Pack
from cloture.report.render import Renderer

STATUS = {
    "unverified": (Text("Unverified", "Non vérifiée"), "error"),
    "house": (Text("House choice", "Choix interne"), "info"),
    "study": (Text("From a study", "Tirée d'une étude"), "info"),
    "secondary": (Text("Secondary source", "Source secondaire"), "info"),
    "legal_text": (Text("Legal text", "Texte légal"), "good"),
}

_MOST_FINDINGS = 500
_SETTING = Text("Setting", "Paramètre")
_STATES = {
    "computed": Text("Computed", "Calculée"),
    "reused": Text("Reused", "Réutilisée"),
    "failed": Text("Failed", "En échec"),
}
_CONVENTIONS = (
    Text(
        "The extracts are archived and checked before any calculation. An error stops the close unless a signed waiver "
        "covers it. Each floor, cap or fallback that a calculation applies is listed among the findings.",
        "Les extractions sont archivées et contrôlées avant tout calcul. Une erreur bloque l'arrêté, sauf dérogation "
        "signée. Chaque plancher, plafond ou valeur de repli appliqué par un calcul figure parmi les constats.",
    ),
    Text(
        "A claims reserve is the ultimate cost less payments to date, undiscounted. A best estimate is the present "
        "value of expected payments. Amounts are gross of reinsurance unless they are called ceded or net. Figures "
        "are rounded for display only, so a total may differ from the sum of its rows in the last digit.",
        "Une provision pour sinistres est la charge ultime diminuée des règlements, sans actualisation. Une meilleure "
        "estimation est la valeur actuelle des flux attendus. Les montants sont bruts de réassurance, sauf mention "
        "« cédé » ou « net ». Seul l'affichage est arrondi : un total peut différer de la somme au dernier chiffre.",
    ),
)


def findings(pack: Pack, renderer: Renderer) -> Markup:
    listed = sorted(pack.result.findings, key=lambda finding: SEVERITIES.index(finding.severity))
    if not listed:
        return renderer.block(
            Paragraph(Text("This run has no findings.", "Cette exécution ne donne lieu à aucun constat."))
        )
    grave = _findings(renderer, [finding for finding in listed if finding.severity != "info"])
    notes = [finding for finding in listed if finding.severity == "info"]
    title = Text("Notes on the calculations ({n})", "Remarques sur les calculs ({n})", n=len(notes))
    return grave + _folded(renderer, title, _findings(renderer, notes))


def method(pack: Pack, renderer: Renderer, titles: Mapping[str, Text]) -> Markup:
    """The conventions, what was left out, and the settings. `titles` names the subjects."""
    say = renderer.style.say
    skipped = [
        [Cell(say(titles.get(subject, subject))), Cell(why[renderer.style.language])]
        for subject, why in pack.manifest.get("skipped", {}).items()
    ]
    left_out = _table(
        renderer,
        Text("Left out of this close", "Hors du périmètre de cet arrêté"),
        [Text("Subject", "Sujet"), Text("Why", "Motif")],
        skipped,
    )
    head: list[Label] = [
        "Section",
        Text("Set in closing.toml", "Fixé dans closing.toml"),
        Text("By default", "Par défaut"),
    ]
    settings = _table(renderer, "", head, _settings(pack))
    conventions = renderer.blocks(Paragraph(text) for text in _CONVENTIONS)
    return conventions + left_out + _folded(renderer, Text("Settings in force", "Paramètres en vigueur"), settings)


def judgement(pack: Pack, renderer: Renderer) -> Markup:
    rows = [
        [
            _code(entry["setting"]),
            Cell("; ".join(f"{k} = {v}" for k, v in _flatten(entry) if k not in ("setting", "author", "reason"))),
            Cell(entry["reason"]),
            Cell(entry["author"]),
        ]
        for entry in pack.manifest.get("signed_entries", [])
    ]
    none = Text("No judgement or waiver is recorded.", "Aucun jugement d'expert ni aucune dérogation n'est enregistré.")
    head = [_SETTING, Text("Decision", "Décision"), Text("Reason", "Justification"), Text("Author", "Auteur")]
    return _table(renderer, "", head, rows) or renderer.block(Paragraph(none))


def rules(pack: Pack, renderer: Renderer) -> Markup:
    """The unverified in the open, and the others folded."""
    unverified = [rule for rule in pack.result.rules if rule.status == "unverified"]
    others = [rule for rule in pack.result.rules if rule.status != "unverified"]
    if not unverified:
        return _rules(renderer, others)
    caution = Text(
        "An unverified rule has not been checked against its legal text. Check it before relying on the figures.",
        "Une règle non vérifiée n'a pas été contrôlée dans son texte légal. Vérifiez-la avant d'utiliser les chiffres.",
    )
    title = Text("Other rules ({n})", "Autres règles ({n})", n=len(others))
    flagged = renderer.block(Paragraph(caution)) + _rules(renderer, unverified)
    return flagged + _folded(renderer, title, _rules(renderer, others))


def provenance(pack: Pack, renderer: Renderer) -> Markup:
    style, manifest = renderer.style, pack.manifest
    facts: list[tuple[Label, Any]] = [
        (Text("Run", "Exécution"), manifest["run_id"]),
        (Text("Started", "Début"), style.moment(manifest.get("started"))),
        (Text("User", "Utilisateur"), manifest.get("user")),
        (Text("Reason", "Motif"), manifest.get("reason")),
        (Text("Random seed", "Graine aléatoire"), pack.settings.close.seed),
        (Text("Previous close", "Arrêté précédent"), "".join(manifest.get("earlier_runs", [])[-1:])),
        (Text("Software", "Logiciels"), ", ".join(f"{n} {v[:12]}" for n, v in _flatten(manifest.get("versions", {})))),
    ]
    run = [[Cell(style.say(name), "d"), Cell(str(value))] for name, value in facts if value not in (None, "")]
    files = [
        [Cell(source["name"]), Cell(style.digits(source["size"]), "n"), Cell(source["sha256"], "code")]
        for source in _sources(manifest.get("inputs", {}))
    ]
    tasks = [
        [
            Cell(task["name"]),
            Cell(style.say(_STATES[task["state"]])),
            Cell((task.get("fingerprint") or BLANK)[:16], "code"),
        ]
        for task in manifest.get("tasks", [])
        if task["state"] in _STATES
    ]
    states = Counter(task["state"] for task in manifest.get("tasks", []))
    title = Text(
        "Tasks: {computed} computed, {reused} reused",
        "Tâches calculées : {computed} ; réutilisées : {reused}",
        computed=states["computed"],
        reused=states["reused"],
    )
    head = [Text("Task", "Tâche"), Text("State", "État"), Text("Fingerprint", "Empreinte")]
    return (
        _table(renderer, "", [], run)
        + _table(
            renderer,
            Text("Files read", "Fichiers lus"),
            [Text("File", "Fichier"), Text("Bytes", "Octets"), "SHA-256"],
            files,
        )
        + _folded(renderer, title, _table(renderer, "", head, tasks))
    )


def _rules(renderer: Renderer, used: Sequence[Rule]) -> Markup:
    """Rules of one source share a row."""
    say = renderer.style.say
    names = defaultdict(list)
    for rule in sorted(used, key=lambda rule: list(STATUS).index(rule.status)):
        names[rule.status, rule.source, rule.effective].append(rule.name)
    rows = [
        [
            Cell(say(STATUS[status][0]), STATUS[status][1]),
            Cell("; ".join(listed)),
            Cell(source, "wide"),
            Cell(day or BLANK, "d"),
        ]
        for (status, source, day), listed in names.items()
    ]
    head: list[Label] = [Text("Status", "Statut"), Text("Rule", "Règle"), "Source", Text("From", "Depuis")]
    return _table(renderer, "", head, rows)


def _settings(pack: Pack) -> list[list[Cell]]:
    """A row for each table of closing.toml that bears on the calculations."""
    given = dict(_flatten(pack.settings.model_dump(mode="json", exclude_unset=True)))
    tables: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name, value in _flatten(pack.settings.model_dump(mode="json", exclude={"extracts", "schedule", "close"})):
        table, _, setting = name.rpartition(".")
        tables[table][name not in given].append(f"{setting}\u00a0=\u00a0{value}")
    return [[_code(table), *(Cell("; ".join(part)) for part in parts)] for table, parts in tables.items()]


def _code(name: str) -> Cell:
    return Cell(name, "code key")


def _findings(renderer: Renderer, listed: Sequence[Finding]) -> Markup:
    say = renderer.style.say
    rows = [
        [
            Cell(say(SEVERITY[f.severity][0]), SEVERITY[f.severity][1]),
            Cell(f.line or ""),
            Cell(say(f.message)),
            _code(f.code),
        ]
        for f in listed[:_MOST_FINDINGS]
    ]
    note = Text(
        "{n:,} more are in manifest.json.", "{n:,} autres figurent dans manifest.json.", n=len(listed) - len(rows)
    )
    head: list[Label] = [Text("Severity", "Gravité"), LINE, Text("Finding", "Constat"), "Code"]
    if not any(finding.line for finding in listed):
        head, rows = [head[0], *head[2:]], [[row[0], *row[2:]] for row in rows]
    return _table(renderer, "", head, rows, note if len(listed) > len(rows) else None)


def _table(
    renderer: Renderer, title: Label, head: Sequence[Label], rows: Sequence[Sequence[Cell]], note: Text | None = None
) -> Markup:
    if not rows:
        return Markup()
    say = renderer.style.say
    cells = [Cell(say(name), "n" * (first.css == "n")) for name, first in zip(head, rows[0], strict=False)]
    return renderer.macros.grid(Grid(say(title), cells, rows, note=note, css="long"))


def _folded(renderer: Renderer, title: Text, body: Markup) -> Markup:
    return renderer.macros.group(title, body, True, 3) if body else Markup()


def _flatten(node: Any, place: str = "") -> list[tuple[str, str]]:
    """Settings as dotted names and values, without those that are empty."""
    if isinstance(node, Mapping):
        return [pair for name, child in node.items() for pair in _flatten(child, f"{place}.{name}".lstrip("."))]
    if isinstance(node, list) and any(isinstance(child, Mapping) for child in node):
        return [pair for number, child in enumerate(node, 1) for pair in _flatten(child, f"{place}[{number}]")]
    if node is None or node == []:
        return []
    if isinstance(node, float):
        return [(place, f"{node:.15g}")]
    return [(place, node if isinstance(node, str) else json.dumps(node, ensure_ascii=False))]


def _sources(node: Any) -> list[Mapping[str, Any]]:
    """Each archived file under the manifest's `inputs`, once."""
    if isinstance(node, Mapping) and "sha256" in node:
        return [node]
    children = node.values() if isinstance(node, Mapping) else node if isinstance(node, list | tuple) else ()
    return list({(s["name"], s["sha256"]): s for child in children for s in _sources(child)}.values())
