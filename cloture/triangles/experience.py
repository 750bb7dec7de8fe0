"""All that is known of one line: its triangles, premiums and older origins."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from cloture.core.arrays import Floats
from cloture.core.errors import DataError
from cloture.core.text import Text
from cloture.triangles.origins import PRIOR, dated, start_months
from cloture.triangles.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Experience:
    """`occurred` and `premium` have one value for each origin of `paid`; an unknown premium is NaN.

    `occurred` is the share of an origin's full ultimate that comes from accidents up to the valuation date, and
    `premium` is earned to that date. `prior_reserve` is the case reserve of the origins older than the triangle.
    """

    paid: Triangle
    occurred: Floats
    incurred: Triangle | None = None
    premium: Floats | None = None
    reported_count: Triangle | None = None
    closed_count: Triangle | None = None
    closed_cost: Triangle | None = None
    prior_reserve: float | None = None

    def __post_init__(self) -> None:
        """A projection stops at the last age: if no origin is whole there, shares are of what has occurred by then."""
        reach = self.occurred[self.paid.latest_column == self.paid.latest_column.max()].max()
        if 0 < reach < 1:
            object.__setattr__(self, "occurred", np.minimum(self.occurred / reach, 1.0))

    @classmethod
    def from_table(cls, table: pd.DataFrame, prior_reserve: float | None = None) -> Experience:
        """From one line's rows of the `triangles` table."""
        measures = {str(name): rows for name, rows in table[table["origin"] != PRIOR].groupby("measure")}
        if "paid" not in measures:
            raise DataError(Text("There is no paid triangle. Add one.", "Aucun triangle de règlements. Ajoutez-en un."))
        paid = triangle_of(measures.pop("paid"))
        occurred = _by_origin(measures.pop("occurred_share", None), paid)
        premium = _by_origin(measures.pop("earned_premium", None), paid)
        others = {name: triangle_of(rows) for name, rows in measures.items()}
        return cls(
            paid,
            np.where(np.isnan(occurred), paid.occurred, occurred),
            others.get("incurred"),
            None if np.isnan(premium).all() else premium,
            others.get("reported_count"),
            others.get("closed_count"),
            others.get("closed_cost"),
            prior_reserve,
        )

    def on_diagonal(self, triangle: Triangle | None) -> Floats:
        """Another measure at the date of the latest paid amounts; NaN where it is unknown."""
        if triangle is None:
            return np.full(len(self.paid.origins), np.nan)
        return triangle.at(self.paid.origins, self.paid.latest_age)

    @property
    def case_reserve(self) -> Floats:
        return self.on_diagonal(self.incurred) - self.paid.latest


def triangle_of(rows: pd.DataFrame) -> Triangle:
    """From the rows of one line and measure: `origin`, `period`, `age`, `value`."""
    period = int(rows["period"].iloc[0])
    row, labels = rows["origin"].factorize()
    order = np.argsort(start_months(list(labels), period))
    ages, column = np.unique(rows["age"].to_numpy(np.int64), return_inverse=True)
    values = np.full((len(labels), len(ages)), np.nan)
    values[row, column] = rows["value"].to_numpy(float)
    return fill_ages(_own_period(Triangle(tuple(labels[order]), tuple(ages.tolist()), values[order], period)))


def _own_period(triangle: Triangle) -> Triangle:
    """Origins that are plain numbers are as long as the latest diagonal shows them to be."""
    gaps = set((-np.diff(triangle.latest_age)).tolist()) - {0}
    if all(map(dated, triangle.origins)) or gaps not in ({1}, {3}, {6}):
        return triangle
    return replace(triangle, period=gaps.pop())


def fill_ages(triangle: Triangle) -> Triangle:
    """With a column of unknown cells for each age that an otherwise regular grid skips."""
    ages = np.asarray(triangle.ages)
    gaps = np.diff(ages)
    step = int(np.gcd.reduce([triangle.period, *gaps]))
    if (gaps == step).all() or (step != triangle.period and (gaps == step).mean() < 0.7):
        return triangle
    grid = np.arange(ages[0], ages[-1] + 1, step)
    values = np.full((len(triangle.origins), len(grid)), np.nan)
    values[:, np.searchsorted(grid, ages)] = triangle.values
    return Triangle(triangle.origins, tuple(grid.tolist()), values, triangle.period)


def _by_origin(rows: pd.DataFrame | None, paid: Triangle) -> Floats:
    given = {} if rows is None else dict(zip(rows["origin"], rows["value"], strict=True))
    return np.array([given.get(origin, np.nan) for origin in paid.origins], float)
