"""Tables, figure tables and heat maps, laid out as rows of formatted cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cloture.catalogue import catalogue
from cloture.core.results import Figure
from cloture.core.text import Text
from cloture.report.blocks import Field, FigureTable, Format, Heatmap, Table
from cloture.report.charts.heat import heat_legend
from cloture.report.figures import Figures
from cloture.report.formats import BLANK, NUMERIC, Style, decimals_for

LINE = Text("Line", "Branche")
COMPANY = Text("Company", "Société")

# Widths in letters: what a page holds in the usual type, and in the smallest.
_USUAL, _FULL = 105, 150
_MOST_HEAT_ROWS = 48
_CORNER = 12
_ENDS = ("opening", "closing")


class Cell(NamedTuple):
    text: str
    css: str = ""
    figure: Figure | None = None


@dataclass(frozen=True)
class Grid:
    """`totals` are the positions of the rows in bold."""

    title: str
    head: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    unit: str = ""
    totals: Sequence[int] = ()
    note: Text | None = None
    legend: Sequence[tuple[str, str, str]] = ()
    css: str = ""

    @cached_property
    def widths(self) -> list[int]:
        """The least width of each column: words wrap, numbers do not."""
        return [max(map(_least_width, column)) + 2 for column in zip(self.head, *self.rows, strict=False)]

    @property
    def density(self) -> str:
        width = sum(self.widths)
        return "" if width <= _USUAL else "tight" if width <= 125 else "tightest"


def split_wide(grid: Grid) -> list[Grid]:
    """A table too wide for the page continues underneath, with its first column repeated."""
    widths = grid.widths
    if sum(widths) <= _FULL or len(widths) < 3:
        return [grid]
    count = min(len(widths) - 1, -(-sum(widths[1:]) // max(_USUAL - widths[0], 40)))
    parts = [[0, *columns] for columns in np.array_split(np.arange(1, len(widths)), count)]
    return [
        replace(
            grid,
            title=f"{grid.title} ({number}/{count})",
            head=[grid.head[at] for at in columns],
            rows=[[row[at] for at in columns] for row in grid.rows],
            note=grid.note if number == count else None,
        )
        for number, columns in enumerate(parts, 1)
    ]


def table_grid(table: Table, style: Style) -> Grid | None:
    if table.frame.empty:
        return None
    shown = table.frame if len(table.frame) <= table.limit else table.frame.head(table.limit)
    columns = [_column(shown[_translated(field, table, style)].tolist(), field.format, style) for field in table.fields]
    filled = [at for at, column in enumerate(columns) if any(cell.text for cell in column)]
    columns, fields = [columns[at] for at in filled], [table.fields[at] for at in filled]
    head = [Cell(style.say(field.title), "n" * (field.format in NUMERIC)) for field in fields]
    note = Text(
        "The first {shown:,} rows of {all:,}; {left:,} are left out.",
        "Les {shown:,} premières lignes sur {all:,} ; {left:,} ne sont pas affichées.",
        shown=len(shown),
        all=len(table.frame),
        left=len(table.frame) - len(shown),
    )
    unit = style.money_unit() * any(field.format == "money" for field in table.fields)
    rows, totals = list(zip(*columns, strict=True)), [at % len(table.frame) for at in table.totals]
    return Grid(style.say(table.title), head, rows, unit, totals, note if len(shown) < len(table.frame) else None)


def figure_grid(table: FigureTable, figures: Figures, style: Style) -> Grid | None:
    places = _places(table, figures, style)
    found = {key: [figures.get(key, line, segment) for _, line, segment in places] for key in table.keys}
    found = {key: column for key, column in found.items() if any(column)}
    if not found:
        return None
    keys = [catalogue()[key] for key in found]
    unit = style.money_unit() * any(key.unit == "money" for key in keys)
    columns = [figure_cells(found[key.name], key.unit, style) for key in keys]
    corner = Cell(style.say(table.row_title or (LINE if table.rows == "line" else "")))
    if table.rows == "key":
        amounts = [found[key.name][0] for key in keys if key.unit == "money"]
        money = iter(figure_cells(amounts, "money", style))
        listed = [
            [Cell(style.say(key.label)), next(money) if key.unit == "money" else column[0]]
            for key, column in zip(keys, columns, strict=True)
        ]
        return Grid(style.say(table.title), [], listed, unit, css="list")
    rows = [[Cell(name), *cells] for (name, _, _), *cells in zip(places, *columns, strict=True)]
    head = [corner, *(Cell(style.say(key.label), "n") for key in keys)]
    *body, last = zip(rows, places, strict=True)
    nil = [row[0].text for row, (_, _, part) in body if table.skip_nil and part not in _ENDS and _is_nil(row)]
    body = [(row, place) for row, place in body if row[0].text not in nil]
    bold = [at for at, (_, (_, _, segment)) in enumerate(body) if segment in _ENDS]
    rows, total = [row for row, _ in body], last[0]
    alone = table.rows == "line" and len(rows) == 1 and _numbers(rows[0]) == _numbers(total)
    if any(cell.figure for cell in total) and not alone:
        rows, bold = [*rows, total], [*bold, len(rows)]
    note = Text("Nil: {rows}.", "Sans effet : {rows}.", rows=" · ".join(nil)) if nil else None
    return Grid(style.say(table.title), head, rows, unit, bold, note)


def figure_cells(figures: Sequence[Figure | None], format: Format, style: Style) -> list[Cell]:
    decimals = decimals_for([figure.value for figure in figures if figure], format)
    return [Cell(style.number(f.value, format, decimals) if f else BLANK, "n", f) for f in figures]


def heat_grid(heatmap: Heatmap, shades: np.ndarray, style: Style) -> tuple[Grid, bool]:
    """The grid as numbers, and whether that is all of it. Of a large one, the latest rows and first columns."""
    rows, columns = heatmap.grid.shape
    if rows <= _MOST_HEAT_ROWS and columns <= 30:
        for digits in (9, 6, 4):
            grid = _heat_cells(heatmap, shades, style, digits)
            if sum(grid.widths) <= (_FULL if digits < 9 else 125):
                return grid, True
    corner = replace(heatmap, grid=heatmap.grid.iloc[-_CORNER:, :_CORNER])
    note = Text(
        "The picture shows all {rows} × {columns} cells; the numbers are its last rows and first columns.",
        "L'image montre les {rows} × {columns} cellules ; le tableau, ses dernières lignes et premières colonnes.",
        rows=rows,
        columns=columns,
    )
    return replace(_heat_cells(corner, shades[-_CORNER:, :_CORNER], style, 6), note=note, legend=()), False


def _heat_cells(heatmap: Heatmap, shades: np.ndarray, style: Style, digits: int) -> Grid:
    values = heatmap.grid.to_numpy(dtype=float, na_value=np.nan)
    money = heatmap.format == "money"
    divisor = style.divisor(np.abs(values[np.isfinite(values)]).max(initial=0), digits) if money else 1
    values = values / divisor
    decimals = 3 if heatmap.format == "factor" else decimals_for(values.ravel().tolist(), heatmap.format)
    columns = list(heatmap.grid.columns)

    def cell(row: object, column: object, value: float, shade: int) -> Cell:
        marked = " excluded" * ((row, column) in heatmap.marked)
        return Cell(style.number(value, heatmap.format, decimals), f"n h{shade}{marked}") if shade else Cell("")

    rows = [
        [Cell(segment_name(row, style)), *(cell(row, *parts) for parts in zip(columns, cells, tones, strict=True))]
        for row, cells, tones in zip(heatmap.grid.index, values.tolist(), shades.tolist(), strict=True)
    ]
    head = [Cell(style.say(heatmap.corner), "d"), *(Cell(style.say(column), "n") for column in columns)]
    unit = style.money_unit(divisor) * money
    return Grid(style.say(heatmap.title), head, rows, unit, legend=heat_legend(heatmap, style), css="heat")


def segment_name(segment: Any, style: Style) -> str:
    if isinstance(segment, str) and re.fullmatch(r"0\.\d+", segment):
        return style.number(float(segment), "ratio", max(0, len(segment) - 4))
    return style.say(Text("Prior", "Antérieurs") if segment == "prior" else segment)


def _places(table: FigureTable, figures: Figures, style: Style) -> list[tuple[str, str | None, str | None]]:
    """The name, line and segment of each row. The last is the total."""
    if table.rows == "line":
        return [*((line, line, None) for line in figures.lines(table.keys)), (style.say(COMPANY), None, None)]
    labels = table.labels or {}
    segments = figures.segments(table.keys, table.line) if table.rows == "segment" else []
    segments = [segment for segment in segments if segment in table.only or not table.only]
    if all(re.match(r"\d{4}(Q\d|-\d\d)?$|prior$", segment) for segment in segments):
        segments.sort(key=lambda segment: (segment != "prior", segment))
    named = [(segment_name(labels.get(segment, segment), style), table.line, segment) for segment in segments]
    return [*named, ("Total", table.line, None)]


def _is_nil(row: Sequence[Cell]) -> bool:
    return not any(round(cell.figure.value, 2) for cell in row if cell.figure)


def _numbers(row: Sequence[Cell]) -> list[str]:
    return [cell.text for cell in row[1:]]


def _translated(field: Field, table: Table, style: Style) -> str:
    """A column `label` gives way to `label_fr` in French."""
    name = f"{field.name}_{style.language}"
    return name if name in table.frame else field.name


def _column(values: Sequence[Any], format: Format, style: Style) -> list[Cell]:
    if format not in NUMERIC:
        return [Cell(style.say(value), {"date": "d", "code": "code key"}.get(format, "")) for value in values]
    decimals = decimals_for([value for value in values if not isinstance(value, str | Text)], format)
    return [Cell(style.number(value, format, decimals), "n") for value in values]


def _least_width(cell: Cell) -> int:
    if cell.css == "d" or len(cell.text) < 4:
        return len(cell.text)
    return min(max(map(len, cell.text.split(" "))), 24)
