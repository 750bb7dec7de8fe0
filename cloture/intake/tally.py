"""Counts of rows with their exact amounts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal

_EXACT = Context(prec=60)


@dataclass(frozen=True)
class Tally:
    """`amounts` is the sum of each money column."""

    rows: int = 0
    amounts: Mapping[str, Decimal] = field(default_factory=dict)

    def __add__(self, other: Tally) -> Tally:
        columns = dict.fromkeys([*self.amounts, *other.amounts])
        return Tally(self.rows + other.rows, {c: _EXACT.add(self.amount(c), other.amount(c)) for c in columns})

    def __sub__(self, other: Tally) -> Tally:
        return self + Tally(-other.rows, {column: _EXACT.minus(amount) for column, amount in other.amounts.items()})

    def amount(self, column: str) -> Decimal:
        return self.amounts.get(column, Decimal(0))

    def ties_to(self, other: Tally) -> bool:
        columns = {*self.amounts, *other.amounts}
        return self.rows == other.rows and all(self.amount(c) == other.amount(c) for c in columns)


def total(tallies: Iterable[Tally]) -> Tally:
    return sum(tallies, Tally())
