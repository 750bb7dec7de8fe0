"""The first screen: headline figures and their movement, verdicts, and what needs attention."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Literal

from cloture.catalogue import catalogue
from cloture.core.findings import SEVERITIES, Finding
from cloture.core.results import Figure
from cloture.core.text import Text
from cloture.report.figures import Card, Figures, card_for, short_amount
from cloture.report.formats import Style
from cloture.report.pack import Pack

Tone = Literal["good", "warning", "error", "info"]

HEADLINE = (
    "reserve.selected",
    "best_estimate.claims",
    "own_funds",
    "solvency_ratio",
    "annuity.statutory",
    "life.best_estimate",
    "reserve.statutory",
    "scr",
)
SEVERITY: dict[str, tuple[Text, Tone]] = {
    "error": (Text("Error", "Erreur"), "error"),
    "waived": (Text("Waived", "Dérogation"), "warning"),
    "warning": (Text("Warning", "Alerte"), "warning"),
    "info": (Text("Note", "Remarque"), "info"),
}

_FOREMOST = ("solvency", "valuation", "statutory", "reserving", "movement")
_LONGEST = 210
_MOST_POINTS = 5
_MOST_ERRORS = 50
_DATA = Text("Data", "Données")
_NOT_TESTED = Text("Not tested", "Non testé")


@dataclass(frozen=True)
class Verdict:
    """`card` is the figure that ends `detail`; `link` is the section that argues the verdict."""

    question: Text
    word: Text
    tone: Tone
    detail: Text
    link: str = ""
    card: Card | None = None


@dataclass(frozen=True)
class Point:
    badge: Text
    tone: Tone
    message: Text
    line: str | None = None
    more: Text | None = None
    link: str = "findings"


def headline_cards(pack: Pack, figures: Figures, style: Style) -> list[Card]:
    """The first four headline figures that the run has, the solvency ratio last."""
    found = [figure for key in HEADLINE if (figure := figures.get(key))][:4]
    return [_with_change(f, pack, style) for f in sorted(found, key=lambda figure: figure.key == "solvency_ratio")]


def verdicts(pack: Pack, figures: Figures, style: Style) -> list[Verdict]:
    statutory = _surplus(
        "statutory.surplus",
        Text("Statutory certification", "Certification réglementaire"),
        (Text("Minimum met", "Minimum respecté"), Text("Below the minimum", "Inférieur au minimum")),
        Text("No booked reserve was set against a legal minimum.", "Aucune provision comparée à un minimum légal."),
        "reserving",
        figures,
        style,
    )
    adequacy = _surplus(
        "lat.surplus",
        Text("Liability adequacy", "Suffisance des provisions"),
        (Text("Adequate", "Suffisantes"), Text("Deficient", "Insuffisantes")),
        Text("The adequacy test was not run.", "Le test de suffisance n'a pas été effectué."),
        "valuation",
        figures,
        style,
    )
    return [data_verdict(pack), statutory, adequacy]


def data_verdict(pack: Pack) -> Verdict:
    """A finding is on the data if its code starts with an extract's name, or with a step that reads or checks them."""
    sources = {"data", "intake", "validation", "triangles", *pack.result.snapshots}
    counts = Counter(
        finding.severity
        for finding in pack.result.findings
        if finding.severity == "waived" or finding.code.partition(".")[0] in sources
    )
    detail = Text(
        "Waived errors: {waived}. Warnings: {warnings}.",
        "Erreurs sous dérogation : {waived}. Alertes : {warnings}.",
        waived=counts["waived"],
        warnings=counts["warning"],
    )
    if counts["waived"]:
        return Verdict(_DATA, Text("Accepted with waivers", "Acceptées sous dérogation"), "warning", detail, "data")
    if counts["warning"]:
        detail = Text("No error. Warnings: {n}.", "Aucune erreur. Alertes : {n}.", n=counts["warning"])
        return Verdict(_DATA, Text("Accepted with warnings", "Acceptées avec alertes"), "warning", detail, "data")
    return Verdict(
        _DATA, Text("Accepted", "Acceptées"), "good", Text("No check failed.", "Aucun contrôle en échec."), "data"
    )


def banner(pack: Pack) -> Verdict | None:
    """What a run with no figures says in their place."""
    if pack.manifest["status"] == "refused":
        detail = Text(
            "No figure was published. Mend what is listed below, then run again.",
            "Aucun chiffre n'a été publié. Corrigez les points ci-dessous, puis relancez.",
        )
        return Verdict(_DATA, Text("The data are refused", "Les données sont refusées"), "error", detail)
    if pack.manifest["status"] == "checked":
        verdict = data_verdict(pack)
        detail = Text(
            "{detail} The extracts were read and checked; no reserve was calculated.",
            "{detail} Les extractions ont été lues et contrôlées ; aucune provision n'a été calculée.",
            detail=verdict.detail,
        )
        return replace(verdict, detail=detail)
    return None


def attention(pack: Pack, figures: Figures, style: Style) -> list[Point]:
    """Every error of a refused run. Otherwise: uncovered capital, a finding of each kind, and unverified rules."""
    findings = sorted(pack.result.findings, key=lambda finding: SEVERITIES.index(finding.severity))
    if errors := [finding for finding in findings if finding.severity == "error"]:
        return _capped([_point([error]) for error in errors], _MOST_ERRORS)
    kinds: dict[str, list[Finding]] = {}
    for finding in findings:
        if finding.severity != "info" and not finding.code.endswith(".unverified_rules"):
            kinds.setdefault(finding.code, []).append(finding)
    points = _capped([_brief(_point(kind)) for kind in _by_priority(kinds)], _MOST_POINTS)
    if (ratio := figures.get("solvency_ratio")) and ratio.value < 1:
        short = Text(
            "Own funds do not cover the capital requirement.", "Les fonds propres ne couvrent pas le capital requis."
        )
        points.insert(0, Point(Text("Solvency", "Solvabilité"), "error", short))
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
    """Waivers first. Then the subjects take turns, so that a talkative one cannot crowd out the others."""
    turns: Counter[str] = Counter()
    ranks = {}
    for code, kind in kinds.items():
        subject = code.partition(".")[0]
        turns[subject] += 1
        place = _FOREMOST.index(subject) if subject in _FOREMOST else len(_FOREMOST)
        ranks[code] = (SEVERITIES.index(kind[0].severity), turns[subject], place)
    return [kinds[code] for code in sorted(kinds, key=ranks.__getitem__)]


def _brief(point: Point) -> Point:
    """A long message is cut between words; the findings hold all of it."""
    en, fr = (m if len(m) <= _LONGEST else m[:_LONGEST].rpartition(" ")[0] + " …" for m in astuple(point.message))
    return replace(point, message=Text(en, fr))


def _capped(points: list[Point], most: int) -> list[Point]:
    if len(points) <= most + 1:
        return points
    rest = Text("{n} other points are not shown here.", "{n} autres points ne figurent pas ici.", n=len(points) - most)
    link = Text("See all findings", "Voir tous les constats")
    return [*points[:most], Point(Text("More", "Suite"), "info", rest, more=link)]


def _point(kind: Sequence[Finding]) -> Point:
    more = Text("And {n} more like it", "Et {n} du même type", n=len(kind) - 1)
    return Point(*SEVERITY[kind[0].severity], kind[0].message, kind[0].line, more if len(kind) > 1 else None)


def _with_change(figure: Figure, pack: Pack, style: Style) -> Card:
    card = card_for(figure, style)
    if not pack.earlier:
        return card
    period, result = pack.earlier[-1]
    month, before = style.day(period.end, "MMM y"), result.value(figure.key)
    if before is None:
        return replace(card, remark=style.say(Text("No figure for {month}", "Aucun chiffre pour {month}", month=month)))
    gap = figure.value - before
    if catalogue()[figure.key].unit == "ratio":
        change = f"{style.digits(gap * 100, 1, signed=True)}\u00a0pts"
    else:
        number, divisor = short_amount(gap, style, signed=True)
        if divisor < card.divisor <= abs(gap) * 100:
            number, divisor = style.digits(gap / card.divisor, 2, signed=True), card.divisor
        share = f" ({style.number(gap / before, 'ratio', 1, signed=True)})" if before > 0 else ""
        change = f"{number}\u00a0{style.money_unit(divisor)}{share}"
    return replace(
        card,
        change=change,
        remark=style.say(Text("since {month}", "depuis {month}", month=month)),
    )


def _surplus(
    key: str, question: Text, words: tuple[Text, Text], untested: Text, link: str, figures: Figures, style: Style
) -> Verdict:
    """A surplus for the company must not hide a line that falls short."""
    total, lines = figures.get(key), figures.lines([key])
    if total is None and not lines:
        return Verdict(question, _NOT_TESTED, "info", untested)
    card = card_for(total, style) if total else None
    short = [line for line in lines if (figure := figures.get(key, line)) and figure.value < 0]
    detail = (
        Text("Company surplus:", "Excédent de la société :")
        if total
        else Text("No company total.", "Pas de total société.")
    )
    if short:
        names = ", ".join(f"\u2068{line}\u2069" for line in short[:3]) + ("…" if len(short) > 3 else "")
        detail = Text("Shortfall in {names}. {rest}", "Insuffisance en {names}. {rest}", names=names, rest=detail)
    if (total.value < 0) if total else len(short) == len(lines):
        return Verdict(question, words[1], "error", detail, link, card)
    if short:
        some = Text(
            "Short in {n} of {all} lines", "Insuffisance : {n} des {all} branches", n=len(short), all=len(lines)
        )
        return Verdict(question, some, "warning", detail, link, card)
    if total is None:
        return Verdict(question, Text("Met where tested", "Respecté là où testé"), "warning", detail, link)
    return Verdict(question, words[0], "good", detail, link, card)
