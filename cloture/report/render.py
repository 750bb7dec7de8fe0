"""From blocks to HTML, and from HTML to a page that can load nothing."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from cloture.core.text import Text
from cloture.report import blocks as b
from cloture.report.charts.bars import draw_bars
from cloture.report.charts.heat import SHADES, draw_picture, shades_of
from cloture.report.charts.plot import draw_plot
from cloture.report.charts.steps import draw_tree, draw_waterfall
from cloture.report.charts.svg import Chart
from cloture.report.figures import Figures, card_for
from cloture.report.formats import Style
from cloture.report.grids import Grid, figure_grid, heat_grid, split_wide, table_grid

_TEMPLATES = Path(__file__).with_name("templates")


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )


class Renderer:
    """A block with nothing to show gives no HTML, and neither does a group of such blocks."""

    def __init__(self, figures: Figures, style: Style) -> None:
        self.figures = figures
        self.style = style
        self.macros: Any = _environment().get_template("blocks.html").make_module({"say": style.say})

    def blocks(self, blocks: Iterable[b.Block], level: int = 3) -> Markup:
        return Markup().join(self.block(block, level) for block in blocks)

    def block(self, block: b.Block, level: int = 3) -> Markup:
        style = self.style
        match block:
            case b.Paragraph():
                return self.macros.paragraph(block.text)
            case b.Cards():
                cards = [card_for(f, style) for key in block.keys if (f := self.figures.get(key, block.line))]
                return self.macros.cards(cards) if cards else Markup()
            case b.FigureTable():
                return self.grid(figure_grid(block, self.figures, style))
            case b.Table():
                return self.grid(table_grid(block, style))
            case b.Heatmap():
                return self._heatmap(block)
            case b.Plot():
                return self.chart(block.title, draw_plot(block, style))
            case b.Bars():
                return self.chart(block.title, draw_bars(block, style))
            case b.Waterfall():
                return self.chart(block.title, draw_waterfall(block, style))
            case b.Tree():
                return self.chart(block.title, draw_tree(block, style))
            case b.Group():
                body = self.blocks(block.blocks, level + 1)
                return self.macros.group(block.title, body, block.folded, min(level, 6)) if body else Markup()
        raise TypeError(f"{type(block).__name__} is not a block")

    def chart(self, title: b.Label, chart: Chart | None) -> Markup:
        return self.macros.chart(title, chart) if chart else Markup()

    def grid(self, grid: Grid | None) -> Markup:
        return Markup().join(self.macros.grid(part) for part in split_wide(grid)) if grid else Markup()

    def _heatmap(self, heatmap: b.Heatmap) -> Markup:
        values = heatmap.grid.to_numpy(dtype=float, na_value=np.nan)
        if not np.isfinite(values).any():
            return Markup()
        shades = shades_of(values, heatmap.shade)
        grid, whole = heat_grid(heatmap, shades, self.style)
        if whole:
            return self.grid(grid)
        extract = Text("{title}: extract", "{title} : extrait", title=heatmap.title)
        picture = self.chart(heatmap.title, draw_picture(heatmap, shades, self.style))
        return picture + self.grid(replace(grid, title=self.style.say(extract)))


def page(template: str, style: Style, footer: str, **context: Any) -> str:
    """A whole page. Its policy allows its own stylesheet and script, by hash, and no request at all."""
    shades = "".join(f".h{index}{{--c:#{shade}}}" for index, shade in enumerate(SHADES))
    running = "".join(f"\\{ord(letter):06x}" for letter in footer)
    css = f'{_asset("screen.css")}{_asset("print.css")}{shades}@page{{@bottom-left{{content:"{running}"}}}}'
    script = _asset("page.js")
    policy = (
        f"default-src 'none'; style-src '{_hash(css)}'; script-src '{_hash(script)}'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )
    shared = {"css": Markup(css), "script": Markup(script), "policy": policy, "style": style, "say": style.say}
    words = {"t": lambda en, fr, **values: style.say(Text(en, fr, **values))}
    return _environment().get_template(template).render(shared | words | context)


@cache
def _asset(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _hash(content: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(content.encode()).digest()).decode()
