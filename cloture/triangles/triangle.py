"""A cumulative development triangle."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cloture.core.arrays import Flags, Floats, Integers, divide
from cloture.triangles.origins import start_months

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Triangle:
    """Cumulative amounts, origins down (oldest first) and ages across. NaN is an unknown cell; zero is a zero.

    `ages` are months since the start of the origin, aligned on the valuation date: 6, 18, 30 at 30 June.
    `period` is the length of an origin in months.
    """

    origins: tuple[str, ...]
    ages: tuple[int, ...]
    values: Floats
    period: int = 12

    @cached_property
    def known(self) -> Flags:
        return ~np.isnan(self.values)

    @cached_property
    def latest_column(self) -> Integers:
        return last_known(self.known)

    @cached_property
    def latest(self) -> Floats:
        """Each origin's last known amount."""
        return self.values[np.arange(len(self.origins)), self.latest_column]

    @property
    def latest_age(self) -> Integers:
        return np.asarray(self.ages)[self.latest_column]

    @property
    def past(self) -> Flags:
        """The cells up to each origin's latest, known or not."""
        return np.arange(len(self.ages)) <= self.latest_column[:, None]

    @property
    def step(self) -> int:
        """The months between the last two ages."""
        return self.ages[-1] - self.ages[-2] if len(self.ages) > 1 else self.period

    @cached_property
    def starts(self) -> Integers:
        """The month in which each origin starts, as 12 × year + month − 1 where its label is a date."""
        return np.asarray(start_months(self.origins, self.period))

    @property
    def valuation_age(self) -> Integers:
        """Each origin's age at the date of the most recent cell."""
        return (self.starts + self.latest_age).max() - self.starts

    @property
    def increments(self) -> Floats:
        """Unknown where the cell or the one before it is unknown."""
        return np.diff(self.values, axis=1, prepend=0.0)

    @property
    def link_ratios(self) -> Floats:
        """C(i, j + 1) / C(i, j); unknown where C(i, j) is zero."""
        before, after = self.values[:, :-1], self.values[:, 1:]
        return divide(after, before, np.nan)

    @property
    def occurred(self) -> Floats:
        """The share of each origin that has elapsed: its occurred share, if accidents are spread evenly."""
        return np.minimum(1.0, self.latest_age / self.period)

    def cumulated(self) -> Triangle:
        """Read the values as increments. An unknown increment leaves the rest of its row unknown."""
        return replace(self, values=np.cumsum(self.values, axis=1))

    def at(self, origins: tuple[str, ...], ages: Integers) -> Floats:
        """One cell for each of these origins: zero up to age 0, and unknown where the triangle lacks it."""
        rows = {origin: row for row, origin in enumerate(self.origins)}
        columns = {age: column for column, age in enumerate(self.ages)}
        cells = [
            self.values[rows[origin], columns[age]] if origin in rows and age in columns else np.nan
            for origin, age in zip(origins, ages.tolist(), strict=True)
        ]
        return np.where(ages <= 0, 0.0, cells)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.values, pd.Index(self.origins, name="origin"), pd.Index(self.ages, name="age"))


def last_known(known: Flags) -> Integers:
    """The position of the last true flag along the last axis."""
    return known.shape[-1] - 1 - np.argmax(known[..., ::-1], axis=-1)
