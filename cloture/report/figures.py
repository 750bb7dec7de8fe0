"""A run's figures, indexed for display."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cloture.catalogue import catalogue
from cloture.core.results import Figure
from cloture.report.formats import Style


class Figures:
    """Lines and segments keep the order in which they were published."""

    def __init__(self, figures: Iterable[Figure]) -> None:
        self._by_key: dict[str, dict[tuple[str | None, str | None], Figure]] = defaultdict(dict)
        for figure in figures:
            self._by_key[figure.key][figure.line, figure.segment] = figure

    def get(self, key: str, line: str | None = None, segment: str | None = None) -> Figure | None:
        return self._by_key[key].get((line, segment))

    def lines(self, keys: Sequence[str]) -> list[str]:
        found = (line for key in keys for line, segment in self._by_key[key] if segment is None)
        return [line for line in dict.fromkeys(found) if line is not None]

    def segments(self, keys: Sequence[str], of: str | None) -> list[str]:
        found = (segment for key in keys for line, segment in self._by_key[key] if line == of)
        return [segment for segment in dict.fromkeys(found) if segment is not None]


@dataclass(frozen=True)
class Card:
    """A figure in large type: `number` is its value over `divisor`. `change` and `remark` go underneath."""

    figure: Figure
    label: str
    number: str
    unit: str = ""
    divisor: int = 1
    change: str = ""
    remark: str = ""


def card_for(figure: Figure, style: Style) -> Card:
    key = catalogue()[figure.key]
    label = style.say(key.label)
    if key.unit != "money":
        return Card(figure, label, style.number(figure.value, key.unit))
    number, divisor = short_amount(figure.value, style)
    return Card(figure, label, number, style.money_unit(divisor), divisor)


def short_amount(value: float, style: Style, *, signed: bool = False) -> tuple[str, int]:
    """An amount in few digits, and what it was divided by. Below a million it is written in full."""
    divisor = style.divisor(abs(value)) if abs(value) * style.amounts_in >= 10**6 else 1
    if divisor == 1000 and style.amounts_in == 1:
        divisor *= 1000
    if divisor == 1:
        return style.number(value, "money", signed=signed), 1
    return style.digits(value / divisor, 1 if abs(value) >= 10 * divisor else 2, signed=signed), divisor
