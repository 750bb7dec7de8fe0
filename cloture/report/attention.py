"""What needs attention: the few findings that a board should read, in the words that it needs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from cloture.core.findings import SEVERITIES, Finding
from cloture.core.text import Text
from cloture.report.figures import Figures
from cloture.report.pack import Pack

Tone = Literal["good", "warning", "error", "info"]

SEVERITY: dict[str, tuple[Text, Tone]] = {
    "error": (Text("Error", "Erreur"), "error"),
    "waived": (Text("Waived", "Dérogation"), "warning"),
    "warning": (Text("Warning", "Alerte"), "warning"),
    "info": (Text("Note", "Remarque"), "info"),
}

# Findings that put an amount in the accounts in doubt, gravest first.
_GRAVE = (
    "valuation.inadequate",
    "annuities.inadequate",
    "reserving.booked_short",
    "annuities.counted_twice",
    "ranges.selected_low",
    "reserving.below_case_reserves",
)
_FOREMOST = ("solvency", "valuation", "statutory", "reserving", "movement", "annuities", "reinsurance", "large_losses")
_TOPICS = {
    "solvency": Text("Solvency", "Solvabilité"),
    "valuation": Text("Valuation", "Évaluation"),
    "curve": Text("Yield curve", "Courbe des taux"),
    "movement": Text("Movement", "Variation"),
    "annuities": Text("Annuities", "Rentes"),
    "life": Text("Pension fund", "Retraite"),
    **dict.fromkeys(("reserving", "statutory", "ranges"), Text("Reserves", "Provisions")),
    **dict.fromkeys(("reinsurance", "large_losses", "pricing", "retention"), Text("Reinsurance", "Réassurance")),
}
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-ZÀ-Ý])")
_IDENTIFIER = re.compile(r"`|[a-z][_./][a-z]")
_LONGEST = 210
_MOST_POINTS = 5
_MOST_ERRORS = 50


@dataclass(frozen=True)
class Point:
    badge: Text
    tone: Tone
    message: Text
    line: str | None = None
    more: Text | None = None
    link: str = "findings"


def attention(pack: Pack, figures: Figures) -> list[Point]:
    """Every error of a refused run. Otherwise: uncovered capital, a finding of each kind, and unverified rules."""
    findings = sorted(pack.result.findings, key=lambda finding: SEVERITIES.index(finding.severity))
    if errors := [finding for finding in findings if finding.severity == "error"]:
        return _capped([_point([error]) for error in errors], _MOST_ERRORS)
    kinds: dict[str, list[Finding]] = {}
    for finding in findings:
        if finding.severity != "info" and not finding.code.endswith(".unverified_rules"):
            kinds.setdefault(finding.code, []).append(finding)
    points = _capped([_brief(kind) for kind in _by_priority(kinds)], _MOST_POINTS)
    if (ratio := figures.get("solvency_ratio")) and ratio.value < 1:
        short = Text(
            "Own funds do not cover the capital requirement.", "Les fonds propres ne couvrent pas le capital requis."
        )
        points.insert(0, Point(_TOPICS["solvency"], "error", short))
    if unverified := sum(rule.status == "unverified" for rule in pack.result.rules):
        message = Text(
            "Rules used that have not been checked against their legal text: {n}.",
            "Règles utilisées sans vérification dans le texte légal : {n}.",
            n=unverified,
        )
        points.append(
            Point(
                Text("Unverified", "Non vérifié"),
                "warning",
                message,
                None,
                Text("See the rules", "Voir les règles"),
                "rules",
            )
        )
    return points


def _by_priority(kinds: Mapping[str, list[Finding]]) -> list[list[Finding]]:
    """Waivers, then the grave. Then the subjects take turns, so that a talkative one cannot crowd out the others."""
    turns: Counter[str] = Counter()
    ranks = {}
    for code, kind in kinds.items():
        subject = code.partition(".")[0]
        turns[subject] += 1
        place = _FOREMOST.index(subject) if subject in _FOREMOST else len(_FOREMOST)
        gravity = _GRAVE.index(code) if code in _GRAVE else len(_GRAVE)
        ranks[code] = (SEVERITIES.index(kind[0].severity), gravity, turns[subject], place)
    return [kinds[code] for code in sorted(kinds, key=ranks.__getitem__)]


def _brief(kind: Sequence[Finding]) -> Point:
    """A warning is labelled with its subject. The annex holds all of its message."""
    point, first = _point(kind), kind[0]
    badge = _TOPICS.get(first.code.partition(".")[0], point.badge) if first.severity == "warning" else point.badge
    message = Text(_opening(first.message.en), _opening(first.message.fr))
    more = point.more or (Text("Details", "Détail") if message != first.message else None)
    return replace(point, badge=badge, message=message, more=more)


def _opening(message: str) -> str:
    """The first sentences, up to one that names a setting, a table or a file, or that would make it too long.

    A long first sentence loses the list that follows its colon.
    """
    kept, *rest = _SENTENCE_END.split(message)
    for sentence in rest:
        if len(kept) > _LONGEST // 6 and (_IDENTIFIER.search(sentence) or len(kept) + len(sentence) >= _LONGEST):
            break
        kept += f" {sentence}"
    if len(kept) <= _LONGEST:
        return kept
    clause = kept[:_LONGEST].rpartition(": ")[0].rstrip()
    return f"{clause}." if len(clause) > _LONGEST // 3 else kept[:_LONGEST].rpartition(" ")[0] + " …"


def _capped(points: list[Point], most: int) -> list[Point]:
    if len(points) <= most + 1:
        return points
    rest = Text("{n} other points are not shown here.", "{n} autres points ne figurent pas ici.", n=len(points) - most)
    link = Text("See all findings", "Voir tous les constats")
    return [*points[:most], Point(Text("More", "Suite"), "info", rest, more=link)]


def _point(kind: Sequence[Finding]) -> Point:
    more = Text("And {n} more like it", "Et {n} du même type", n=len(kind) - 1)
    return Point(*SEVERITY[kind[0].severity], kind[0].message, kind[0].line, more if len(kind) > 1 else None)
