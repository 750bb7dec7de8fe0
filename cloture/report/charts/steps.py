"""Waterfalls and trees: a row for each amount, with its name, its bar and its value."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, pairwise

from cloture.core.text import Text
from cloture.report.blocks import Node, Tree, Waterfall
from cloture.report.charts.bars import name_room
from cloture.report.charts.scale import Scale
from cloture.report.charts.svg import WIDTH, Chart, box, canvas, rule, tag, text, width_of, wrapped
from cloture.report.formats import Style, decimals_for

_ROW = 29.0
_INDENT = 20.0
_CUT = Text(
    "The opening and closing bars are cut short, so that the changes can be seen.",
    "Les barres d'ouverture et de clôture sont tronquées pour rendre les variations lisibles.",
)


def draw_waterfall(fall: Waterfall, style: Style) -> Chart:
    rows = [fall.opening, *fall.changes, fall.closing]
    levels = list(accumulate(amount for _, amount in rows[:-1]))
    low, high = min(*levels, fall.closing[1]), max(*levels, fall.closing[1])
    cut = low > high - low > 0
    base = low - (high - low) * 0.4 if cut else 0.0
    scale = Scale(min(base, low), max(high, 0.0) if high or low else 1.0, ())
    decimals = decimals_for([amount for _, amount in rows], "money")
    names = [style.say(name) for name, _ in rows]
    room = name_room([name + "  " for name in names])
    left, right = room + 14, WIDTH - 30 - max(width_of(style.digits(amount, decimals)) for _, amount in rows)
    spans = [(base, levels[0]), *pairwise(levels), (base, fall.closing[1])]
    parts = []
    for row, (name, (_, amount), span) in enumerate(zip(names, rows, spans, strict=True)):
        y, total = _ROW * (row + 0.5), row in (0, len(rows) - 1)
        x1, x2 = (float(scale.place(level, left, right)) for level in span)
        parts += [
            rule(0, y + _ROW / 2, WIDTH, y + _ROW / 2, "grid"),
            wrapped(name, 0, y, room, "strong" * total),
            box(x1, y - 9, x2, y + 9, "bar " + ("total" if total else "c1" if amount > 0 else "c2")),
            text(style.digits(amount, decimals, signed=not total), WIDTH - 1, y, "end" + " strong" * total),
        ]
        if row < len(rows) - 1:
            parts.append(rule(x2, y + 9, x2, y + _ROW - 9, "axis"))
        if total and cut:
            parts.append(tag("path", "cut", d=f"M{left + 14:.1f} {y + 10:.1f}l7 -20m5 0l-7 20"))
    legend = [
        ("bar", "c1", style.say(Text("Increase", "Hausse"))),
        ("bar", "c2", style.say(Text("Decrease", "Baisse"))),
    ]
    svg = canvas(parts, WIDTH, _ROW * len(rows) + 1, style.say(fall.title))
    return Chart(svg, style.money_unit(), legend, _CUT if cut else None)


def draw_tree(tree: Tree, style: Style) -> Chart:
    rows = list(_walk(tree.root, 0, 0, []))
    values = [node.value for node, _, _ in rows]
    decimals = decimals_for(values, "money")
    scale = Scale(min(*values, 0.0), max(*values, 0.0) if any(values) else 1.0, ())
    room = min(max(width_of(style.say(node.label)) * 1.1 + depth * _INDENT for node, depth, _ in rows), 380.0)
    left, right = room + 14, WIDTH - 30 - max(width_of(style.digits(value, decimals)) for value in values)
    parts = []
    for row, (node, depth, parent) in enumerate(rows):
        x, y, strong = depth * _INDENT, _ROW * (row + 0.5), " strong" * (not depth or bool(node.children))
        x1, x2 = (float(scale.place(value, left, right)) for value in (0.0, node.value))
        shade = "c1" if node.value < 0 else ("total", "c0", "c2")[min(depth, 2)]
        parts += [
            rule(left, y + _ROW / 2, WIDTH, y + _ROW / 2, "grid"),
            wrapped(style.say(node.label), x, y, room - x, strong.strip()),
            box(x1, y - 8, x2, y + 8, f"bar {shade}"),
            text(style.digits(node.value, decimals), WIDTH - 1, y, f"end{strong}"),
        ]
        if depth:
            parts.append(tag("path", "axis", d=f"M{x - 14:.1f} {_ROW * (parent + 0.5) + 11:.1f}V{y:.1f}h9"))
    return Chart(canvas(parts, WIDTH, _ROW * len(rows) + 1, style.say(tree.title)), style.money_unit())


def _walk(node: Node, depth: int, parent: int, seen: list[Node]) -> Iterator[tuple[Node, int, int]]:
    """Each node, its depth and the row of its parent."""
    row = len(seen)
    seen.append(node)
    yield node, depth, parent
    for child in node.children:
        yield from _walk(child, depth + 1, row, seen)
