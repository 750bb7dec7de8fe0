"""Figures at each level: line and relation, line, relation, company."""

from __future__ import annotations

from collections.abc import Iterator
from math import fsum

import pandas as pd

from cloture.annuities.portfolio import RELATIONS
from cloture.core.results import Figure

Place = tuple[str | None, str | None]


def sums(rows: pd.DataFrame, values: pd.Series) -> dict[Place, float]:
    """The values added up by the rows' (line, relation), with None for all."""
    cells = values.groupby([rows["line"], rows["relation"]]).sum().to_dict()
    totals = {}
    for line in (*sorted({line for line, _ in cells}), None):
        for relation in (*RELATIONS, None):
            parts = [v for (ln, rel), v in cells.items() if line in (ln, None) and relation in (rel, None)]
            if parts:
                totals[line, relation] = fsum(parts)
    return totals


def figures(key: str, totals: dict[Place, float]) -> Iterator[Figure]:
    return (Figure(f"annuity.{key}", value, line, relation) for (line, relation), value in totals.items())


def ratios(above: dict[Place, float], below: dict[Place, float]) -> dict[Place, float]:
    """Where the divisor is not nil."""
    return {place: value / below[place] for place, value in above.items() if below[place]}
