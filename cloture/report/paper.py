"""One subject alone on a page, outside any close."""

from __future__ import annotations

from collections.abc import Sequence

from cloture.core.text import Text
from cloture.report import annexes
from cloture.report.attention import attention
from cloture.report.blocks import Block
from cloture.report.document import Section
from cloture.report.figures import Figures
from cloture.report.formats import Style
from cloture.report.pack import Pack
from cloture.report.render import Renderer, page


def paper_html(pack: Pack, name: str, title: Text, blocks: Sequence[Block], *, dated: bool = True) -> str:
    company, style = pack.settings.company, Style.of(pack.settings.company)
    renderer = Renderer(Figures(pack.result.figures), style)
    month = style.day(pack.period.end, "LLLL y").capitalize() if dated else ""
    sections = [Section(name, "1", title, renderer.blocks(blocks))]
    if pack.result.findings:
        sections.append(Section("findings", "A", Text("Findings", "Constats"), annexes.findings(pack, renderer)))
    dateline = Text(
        "A working paper, not part of a close · Amounts in {unit} unless stated",
        "Document de travail, hors arrêté · Montants en {unit} sauf mention contraire",
        unit=style.money_unit(),
    )
    absent = ("run_id", "refused", "signable", "banner", "cards", "verdicts", "overview", "files")
    return page(
        "report.html",
        style,
        footer=month,
        title=f"{company.name} · {style.say(title)}",
        company=company.name,
        month=month,
        kind=title,
        dateline=style.say(dateline),
        attention=attention(pack, renderer.figures),
        sections=sections,
        ids={section.id for section in sections},
        **dict.fromkeys(absent, ""),
    )
