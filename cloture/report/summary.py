"""The first screen: headline figures and their movement, and the verdicts."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from cloture.catalogue import catalogue
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.report.attention import Tone
from cloture.report.figures import Card, Figures, card_for, short_amount
from cloture.report.formats import Style
from cloture.report.pack import Pack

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
OF_SOLVENCY = ("own_funds", "scr", "solvency_ratio")

_DATA = Text("Data", "Données")
_NOT_TESTED = Text("Not tested", "Non testé")
_ADEQUACY = (Text("Adequate", "Provisions suffisantes"), Text("Deficient", "Provisions insuffisantes"))
_NO_TEST = Text("The adequacy test was not run.", "Le test de suffisance n'a pas été effectué.")


@dataclass(frozen=True)
class Verdict:
    """`card` is the figure that ends `detail`; `link` is the section that argues the verdict."""

    question: Text
    word: Text
    tone: Tone
    detail: Text
    link: str = ""
    card: Card | None = None


def headline_cards(pack: Pack, figures: Figures, style: Style) -> list[Card]:
    """The first four headline figures that the run has, the solvency ratio last."""
    found = [figure for key in HEADLINE if (figure := figures.get(key))][:4]
    return [_with_change(f, pack, style) for f in sorted(found, key=lambda figure: figure.key == "solvency_ratio")]


def comparable(key: str, close: Result, pack: Pack) -> float | None:
    """A close's headline figure. One of solvency is that of today's lead regime, whichever regime led then."""
    return close.value(key, segment=pack.settings.solvency.regime if key in OF_SOLVENCY else None)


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
        Text("Liability adequacy: claims", "Suffisance : sinistres"),
        _ADEQUACY,
        _NO_TEST,
        "valuation",
        figures,
        style,
    )
    question = Text("Liability adequacy: annuities", "Suffisance : rentes")
    annuities = _surplus("annuity.lat_surplus", question, _ADEQUACY, _NO_TEST, "annuities", figures, style)
    return [data_verdict(pack), statutory, adequacy, *([annuities] if figures.get("annuity.statutory") else [])]


def data_findings(pack: Pack) -> list[Finding]:
    """A finding is on the data if its code starts with an extract's name, or with a step that reads or checks them."""
    sources = {"data", "intake", "validation", "triangles", *pack.result.snapshots}
    return [f for f in pack.result.findings if f.severity == "waived" or f.code.partition(".")[0] in sources]


def data_verdict(pack: Pack) -> Verdict:
    counts = Counter(finding.severity for finding in data_findings(pack))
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


def _with_change(figure: Figure, pack: Pack, style: Style) -> Card:
    card = card_for(figure, style)
    if not pack.earlier:
        return card
    period, result = pack.earlier[-1]
    month, before = style.day(period.end, "MMM y"), comparable(figure.key, result, pack)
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


def _quoted(line: str) -> Text:
    return Text("“\u2068{line}\u2069”", "« \u2068{line}\u2069 »", line=line)


def _is_short(surplus: Figure | None, style: Style) -> bool:
    """By a cent or more: two equal amounts, reached by different sums, can differ by less."""
    return surplus is not None and round(surplus.value * style.amounts_in, 2) < 0


def _surplus(
    key: str, question: Text, words: tuple[Text, Text], untested: Text, link: str, figures: Figures, style: Style
) -> Verdict:
    """A surplus for the company must not hide a line that falls short."""
    total, lines = figures.get(key), figures.lines([key])
    if total is None and not lines:
        return Verdict(question, _NOT_TESTED, "info", untested)
    card = card_for(total, style) if total else None
    short = [line for line in lines if _is_short(figures.get(key, line), style)]
    detail = (
        Text("Company surplus:", "Excédent de la société :")
        if total
        else Text("No company total.", "Pas de total société.")
    )
    if short:
        names = ", ".join(style.say(_quoted(line)) for line in short[:3]) + ("…" if len(short) > 3 else "")
        detail = Text("Shortfall in {names}. {rest}", "Insuffisance sur {names}. {rest}", names=names, rest=detail)
    if _is_short(total, style) if total else len(short) == len(lines):
        return Verdict(question, words[1], "error", detail, link, card)
    if short:
        some = Text("Short in {n} of {all} lines", "Insuffisance partielle", n=len(short), all=len(lines))
        return Verdict(question, some, "warning", detail, link, card)
    if total is None:
        return Verdict(question, Text("Met where tested", "Respecté là où testé"), "warning", detail, link)
    return Verdict(question, words[0], "good", detail, link, card)
