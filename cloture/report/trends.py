"""The headline figures over past closes."""

from __future__ import annotations

from markupsafe import Markup

from cloture.catalogue import catalogue
from cloture.core.text import Text
from cloture.report.blocks import Axis, Plot, Series
from cloture.report.charts.plot import draw_plot
from cloture.report.formats import decimals_for
from cloture.report.grids import Cell, Grid
from cloture.report.pack import Pack
from cloture.report.render import Renderer
from cloture.report.summary import HEADLINE, OF_SOLVENCY, comparable

TITLE = Text("Trends", "Tendances")

_MOST_CLOSES = 36
_MOST_COLUMNS = 6


def trends(pack: Pack, renderer: Renderer) -> Markup:
    """A table from the second close, and charts from the third: two points make no trend."""
    style = renderer.style
    closes = [*pack.earlier, (pack.period, pack.result)][-_MOST_CLOSES:]
    keys = [catalogue()[key] for key in HEADLINE if renderer.figures.get(key)]
    if len(closes) < 2 or not keys:
        return Markup()
    months = [style.day(period.end, "MMM y") for period, _ in closes]
    steps = [period.months_since(closes[0][0]) for period, _ in closes]
    across = Axis(Text("", ""), "count", ticks=list(zip(months, steps, strict=True)))
    rows, charts = [], []
    for key in sorted(keys, key=lambda key: (key.name == "solvency_ratio", key.name in OF_SOLVENCY)):
        values = [comparable(key.name, result, pack) for _, result in closes]
        decimals = decimals_for(values, key.unit)
        cells = [Cell(style.number(value, key.unit, decimals), "n") for value in values[-_MOST_COLUMNS:]]
        rows.append(
            [Cell(style.say(key.label)), *cells[:-1], cells[-1]._replace(figure=renderer.figures.get(key.name))]
        )
        if sum(value is not None for value in values) > 2:
            known = [float("nan") if value is None else value for value in values]
            series = [Series(key.label, steps, known), Series(key.label, steps, known, "points")]
            # At least 5% either way, or a trifling move would fill the chart.
            up = Axis(Text("", ""), key.unit, includes=(known[-1] * 0.95, known[-1] * 1.05))
            plot = Plot(key.label, across, up, series)
            charts.append(renderer.chart(key.label, draw_plot(plot, style, 424, 220)))
    head = [Cell(""), *(Cell(month, "n") for month in months[-_MOST_COLUMNS:])]
    title = style.say(Text("Headline figures at each close", "Chiffres clés à chaque arrêté"))
    table = renderer.grid(Grid(title, head, rows, style.money_unit()))
    return table + Markup('<div class="pair">{}</div>').format(Markup().join(charts))
