"""SVG elements, escaped, and room for their labels."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

from cloture.core.text import Text

WIDTH = 880
COLOURS = 8
LINE_HEIGHT = 14

_LETTER = 6.9


@dataclass(frozen=True)
class Chart:
    """`legend` holds (shape, colour class, name); `note` says what the drawing leaves out."""

    svg: Markup
    unit: str = ""
    legend: Sequence[tuple[str, str, str]] = ()
    note: Text | None = None


def tag(name: str, css: str = "", content: str = "", **attributes: object) -> Markup:
    written = "".join(
        f' {key.replace("_", "-")}="{f"{value:.1f}" if isinstance(value, float) else escape(value)}"'
        for key, value in ({"class": css} | attributes).items()
        if value != ""
    )
    return Markup(f"<{name}{written}>{escape(content)}</{name}>" if content else f"<{name}{written}/>")


def canvas(parts: Iterable[Markup], width: float, height: float, title: str) -> Markup:
    return tag("svg", "", Markup().join(parts), viewBox=f"0 0 {width:.0f} {height:.0f}", role="img", aria_label=title)


def text(words: str, x: float, y: float, css: str = "") -> Markup:
    """Centred vertically on `y`. The classes `mid` and `end` move its anchor."""
    return tag("text", css, words, x=x, y=y + 4.0) if words else Markup()


def wrapped(words: str, x: float, y: float, room: float, css: str = "") -> Markup:
    """On one or two lines. What is cut remains as a tooltip."""
    lines = textwrap.wrap(words, max(4, int(room / _LETTER + 0.01)), max_lines=2, placeholder="…")
    if len(lines) < 2 and width_of(words) <= room:
        return text(words, x, y, css)
    top = y - (len(lines) - 1) * LINE_HEIGHT / 2
    drawn = [text(line, x, top + row * LINE_HEIGHT, css) for row, line in enumerate(lines)]
    return tag("g", "", Markup().join([tag("title", "", words), *drawn]))


def rule(x1: float, y1: float, x2: float, y2: float, css: str) -> Markup:
    return tag("path", css, d=f"M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}")


def box(x1: float, y1: float, x2: float, y2: float, css: str, tip: str = "") -> Markup:
    size = {"width": max(abs(x2 - x1), 0.6), "height": max(abs(y2 - y1), 0.6)}
    return tag("rect", css, tag("title", "", tip) if tip else "", x=float(min(x1, x2)), y=float(min(y1, y2)), **size)


def width_of(words: str) -> float:
    """A generous estimate: the reader's fonts are not known."""
    return sum(_LETTER * (1.3 if letter.isupper() or letter == "%" else 1) for letter in words)


def colour(index: int) -> str:
    return f"c{index % COLOURS}"


class Room:
    """The rectangles that labels already take."""

    def __init__(self, left: float, top: float, right: float, bottom: float) -> None:
        self._limits = (left, top, right, bottom)
        self._taken: list[tuple[float, float, float]] = []

    def take(self, x: float, y: float, width: float) -> bool:
        """Reserve a line of text that starts at `x` and is centred on `y`, if it is free."""
        left, top, right, bottom = self._limits
        inside = left <= x and x + width <= right and top <= y <= bottom
        if not inside or any(
            x < end + 4 and start < x + width + 4 and abs(y - at) < 13 for start, end, at in self._taken
        ):
            return False
        self._taken.append((x, x + width, y))
        return True
