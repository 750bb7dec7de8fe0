"""What a report section is made of. Sections describe; the renderers format, escape and draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from cloture.core.text import Text

if TYPE_CHECKING:
    import pandas as pd

Label = Text | str
Format = Literal["text", "code", "money", "count", "ratio", "factor", "years", "date"]


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Cards:
    """Headline figures, by key. Those that the run lacks are left out."""

    keys: Sequence[str]
    line: str | None = None


@dataclass(frozen=True)
class FigureTable:
    """Figures with a column per key, and a row per line (then the company) or per segment of `line` (then its total).

    `rows="key"` lists the keys of `line` down the page instead. `labels` translates segments, and `only` picks some.
    With `skip_nil`, rows of zeros are named in a note and not listed.
    """

    title: Text
    keys: Sequence[str]
    rows: Literal["line", "segment", "key"] = "line"
    line: str | None = None
    row_title: Text | None = None
    labels: dict[str, Text] | None = None
    only: Sequence[str] = ()
    skip_nil: bool = False


@dataclass(frozen=True)
class Field:
    name: str
    title: Label
    format: Format = "text"


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of a published table. Text cells may be `Text`. Past `limit` rows, the page says how many it leaves out.

    `totals` are the positions of the rows to set in bold. A column of text that is blank throughout is left out.
    """

    title: Text
    frame: pd.DataFrame
    fields: Sequence[Field]
    limit: int = 40
    totals: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Heatmap:
    """A grid such as a triangle: NaN is blank, and `marked` holds the (row, column) labels of excluded cells.

    `corner` says what the rows and columns are.
    """

    title: Text
    grid: pd.DataFrame
    format: Format = "money"
    shade: Literal["size", "column", "sign"] = "size"
    marked: frozenset[tuple[object, object]] = frozenset()
    corner: Label = ""


@dataclass(frozen=True)
class Axis:
    """`ticks` replaces the round numbers by named positions; the axis stretches to hold `includes`.

    A `date` axis takes `date.toordinal()`.
    """

    title: Text
    format: Format = "money"
    log: bool = False
    ticks: Sequence[tuple[Label, float]] = ()
    includes: Sequence[float] = ()


@dataclass(frozen=True)
class Series:
    """One series of a plot. A `band` fills from `y` to `upper`; `notes` label its points."""

    name: Label
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "dashed", "points", "band", "columns"] = "line"
    upper: Sequence[float] = ()
    notes: Sequence[Label] = ()


@dataclass(frozen=True)
class Plot:
    """Two numeric axes: curves, scatters, histograms and fans. `marks` are labelled vertical rules."""

    title: Text
    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[tuple[Label, float]] = ()


@dataclass(frozen=True)
class Bars:
    """Named categories, with a bar for each series."""

    title: Text
    categories: Sequence[Label]
    series: Sequence[tuple[Label, Sequence[float | None]]]
    format: Format = "money"
    stacked: bool = False


@dataclass(frozen=True)
class Waterfall:
    """From an opening amount, through changes, to a closing one."""

    title: Text
    opening: tuple[Label, float]
    changes: Sequence[tuple[Label, float]]
    closing: tuple[Label, float]


@dataclass(frozen=True)
class Node:
    label: Label
    value: float
    children: Sequence[Node] = ()


@dataclass(frozen=True)
class Tree:
    title: Text
    root: Node


@dataclass(frozen=True)
class Group:
    """Blocks under a heading. A `folded` one, such as one line among many, opens on a click."""

    title: Label
    blocks: Sequence[Block]
    folded: bool = False


Block = Paragraph | Cards | FigureTable | Table | Heatmap | Plot | Bars | Waterfall | Tree | Group

BY_LINE = Text("Detail by line", "Détail par branche")


def fold(en: str, fr: str, *blocks: Block) -> Group:
    """Detail that opens on a click, and is printed only once it is open."""
    return Group(Text(en, fr), blocks, folded=True)
