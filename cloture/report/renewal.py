"""The pricing section alone, as `cloture price` writes it."""

from __future__ import annotations

from cloture.core.text import Text
from cloture.report import annexes
from cloture.report.document import Section
from cloture.report.figures import Figures
from cloture.report.formats import Style
from cloture.report.pack import Pack
from cloture.report.render import Renderer, page
from cloture.report.sections import pricing


def renewal_html(pack: Pack) -> str:
    company, style = pack.settings.company, Style.of(pack.settings.company)
    renderer, month = Renderer(Figures(pack.result.figures), style), style.day(pack.period.end, "LLLL y").capitalize()
    sections = [
        Section("pricing", "1", pricing.TITLE, renderer.blocks(pricing.blocks(pack))),
        Section("findings", "A", Text("Findings", "Constats"), annexes.findings(pack, renderer)),
    ]
    dateline = Text(
        "A working paper, not part of a close · Amounts in {unit} unless stated",
        "Document de travail, hors arrêté · Montants en {unit} sauf mention contraire",
        unit=style.money_unit(),
    )
    return page(
        "report.html",
        style,
        footer=month,
        title=f"{company.name} · {style.say(pricing.TITLE)}",
        company=company.name,
        month=month,
        kind=pricing.TITLE,
        dateline=style.say(dateline),
        sections=sections,
        ids={section.id for section in sections},
        **dict.fromkeys(
            ("run_id", "refused", "signable", "banner", "cards", "verdicts", "attention", "overview", "files"), ""
        ),
    )
