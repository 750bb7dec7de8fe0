"""The report: a first screen, a section for each subject, then the annexes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from string import ascii_uppercase
from types import ModuleType

from markupsafe import Markup

from cloture.core.text import Text
from cloture.report import annexes, summary, trends
from cloture.report.attention import attention
from cloture.report.blocks import FigureTable
from cloture.report.figures import Figures
from cloture.report.formats import Style, in_words
from cloture.report.pack import Pack
from cloture.report.render import Renderer, page

SUBJECTS = (
    "movement",
    "data",
    "reserving",
    "ranges",
    "valuation",
    "annuities",
    "reinsurance",
    "pricing",
    "life",
    "solvency",
)

_KINDS = {
    "published": Text("Actuarial closing report", "Rapport actuariel d'arrêté"),
    "refused": Text("Refused close", "Arrêté refusé"),
    "checked": Text("Data check", "Contrôle des données"),
}
_BY_LINE = FigureTable(
    Text(
        "Claims reserves by line, gross of reinsurance", "Provisions pour sinistres par branche, brutes de réassurance"
    ),
    ("case_reserve", "reserve.selected", "reserve.statutory", "reserve.booked", "best_estimate.claims"),
)


Part = tuple[str, Text, Markup]


@dataclass(frozen=True)
class Section:
    """`mark` is a subject's number or an annex's letter."""

    id: str
    mark: str
    title: Text
    body: Markup


def report_html(pack: Pack, files: Sequence[tuple[str, Text]] = (), subjects: Sequence[Part] | None = None) -> str:
    """`files` are those beside the report, with the words of the link to each. `subjects` may be at hand already."""
    company, status = pack.settings.company, pack.manifest["status"]
    published = status == "published"
    renderer = _renderer(pack)
    figures, style = renderer.figures, renderer.style
    body = subject_sections(pack) if subjects is None else subjects
    sections = _marked(body, [str(n + 1) for n in range(len(body))]) + _marked(
        _annexes(pack, renderer), ascii_uppercase
    )
    cards = summary.headline_cards(pack, figures, style) if published else []
    month = style.day(pack.period.end, "LLLL y").capitalize()
    return page(
        "report.html",
        style,
        footer=f"\u2068{company.name[:60]}\u2069 · {month} · {pack.manifest['run_id']}",
        title=f"{company.name} · {style.say(_KINDS[status])} · {month}",
        company=company.name,
        month=month,
        kind=_KINDS[status],
        dateline=style.say(_dateline(pack, style)),
        run_id=pack.manifest["run_id"],
        refused=status == "refused",
        signable=published,
        banner=summary.banner(pack),
        cards=renderer.macros.cards(cards) if cards else "",
        verdicts=summary.verdicts(pack, figures, style) if published else [],
        attention=attention(pack, figures),
        overview=renderer.block(_BY_LINE) if published else "",
        sections=sections,
        ids={section.id for section in sections},
        files=files,
    )


def subject_sections(pack: Pack) -> list[Part]:
    """A run that is not published shows its data, and nothing calculated from them."""
    published, renderer = pack.manifest["status"] == "published", _renderer(pack)
    tables = {name: table for name, table in pack.result.tables.items() if not name.startswith("_")}
    pack = replace(pack, result=replace(pack.result, tables=tables))
    body = [
        (name, subject.TITLE, renderer.blocks(subject.blocks(pack)))
        for name, subject in _subjects().items()
        if published or name == "data"
    ]
    if published:
        body.insert(1, ("trends", trends.TITLE, trends.trends(pack, renderer)))
    return body


def _renderer(pack: Pack) -> Renderer:
    figures = Figures(() if pack.manifest["status"] == "refused" else pack.result.figures)
    return Renderer(figures, Style.of(pack.settings.company))


def _subjects() -> Mapping[str, ModuleType]:
    return {name: import_module(f"cloture.report.sections.{name}") for name in SUBJECTS}


def _annexes(pack: Pack, renderer: Renderer) -> list[Part]:
    back = [("findings", Text("Findings", "Constats"), annexes.findings(pack, renderer))]
    if pack.manifest["status"] == "published":
        titles = {name: subject.TITLE for name, subject in _subjects().items()}
        titles["curve"] = Text("Yield curve", "Courbe des taux")
        back.append(("method", Text("Method", "Méthode"), annexes.method(pack, renderer, titles)))
    return [
        *back,
        ("judgement", Text("Judgement and waivers", "Jugements et dérogations"), annexes.judgement(pack, renderer)),
        ("rules", Text("Rules applied", "Règles appliquées"), annexes.rules(pack, renderer)),
        ("provenance", Text("Provenance", "Traçabilité"), annexes.provenance(pack, renderer)),
    ]


def _marked(parts: Sequence[Part], marks: Sequence[str]) -> list[Section]:
    filled = [part for part in parts if part[2]]
    return [Section(name, mark, title, body) for (name, title, body), mark in zip(filled, marks, strict=False)]


def _dateline(pack: Pack, style: Style) -> Text:
    return Text(
        "Valuation at {day} · Amounts in {unit} unless stated",
        "Arrêté au {day} · Montants en {unit} sauf mention contraire",
        day=in_words(pack.period.end),
        unit=style.money_unit(),
    )
