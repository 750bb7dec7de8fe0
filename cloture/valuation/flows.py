"""Future payments in time, and their present value.

Payments come as rows of `origin`, `start`, `end` (months after the valuation date) and `amount`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.curves.curve import Curve

Timing = Literal["start", "middle", "end"]
Discount = Callable[[ArrayLike], Floats]

POSITION: dict[str, float] = {"start": 0.0, "middle": 0.5, "end": 1.0}


@dataclass(frozen=True, eq=False)
class Basis:
    """How payments are valued. `handling` is the expense for each unit paid. By default, at their face value."""

    discount: Discount = Curve.flat(0.0).discount
    timing: Timing = "middle"
    handling: float = 0.0

    def cash_flows(self, payments: pd.DataFrame) -> pd.DataFrame:
        """The same rows with `time` in years, `amount` now with expenses, and `discounted` = amount·P(time)."""
        start, end = payments["start"].to_numpy(float), payments["end"].to_numpy(float)
        time = (start + POSITION[self.timing] * (end - start)) / 12
        amount = payments["amount"].to_numpy(float) * (1 + self.handling)
        return payments.assign(time=time, amount=amount, discounted=amount * self.discount(time))

    def by_origin(self, payments: pd.DataFrame) -> pd.Series:
        return self.cash_flows(payments).groupby("origin", sort=False)["discounted"].sum()


def forward(discount: Discount, years: float) -> Discount:
    """The discount factors that a curve implies `years` later: P(years + t) / P(years)."""
    return lambda times: discount(np.asarray(times, float) + years) / discount(years)


def paid_by(payments: pd.DataFrame, months: ArrayLike) -> Floats:
    """The total paid by each of these months, each row being spread evenly over its period."""
    start, end = payments["start"].to_numpy(float), payments["end"].to_numpy(float)
    elapsed = np.asarray(months, float)[:, None] - start
    share = np.where(end > start, np.clip(elapsed / np.maximum(end - start, 1e-9), 0, 1), elapsed >= 0)
    return np.asarray((share * payments["amount"].to_numpy(float)).sum(axis=1))


def by_year(payments: pd.DataFrame) -> Floats:
    """The payments of each twelve months after the valuation date."""
    years = max(int(np.ceil(payments["end"].max() / 12)), 1) if len(payments) else 0
    return np.diff(paid_by(payments, 12 * np.arange(1, years + 1)), prepend=0.0)


def roll_forward(payments: pd.DataFrame, months: int) -> pd.DataFrame:
    """What is expected to remain `months` later, dated from then.

    Payments slow down within a period as they do from one period to the next. So in a period that is under way the
    part already paid is read on a monotone cubic through the origin's cumulative payments, not on a straight line.
    """
    later = payments[payments["end"] > months].reset_index(drop=True)
    amount = later["amount"].to_numpy(float).copy()
    for origin, rows in later[later["start"] < months].groupby("origin", sort=False):
        share = _share_paid(payments[payments["origin"] == origin], months, rows["start"], rows["end"])
        amount[rows.index] *= 1 - share
    return later.assign(start=(later["start"] - months).clip(lower=0), end=later["end"] - months, amount=amount)


def _share_paid(payments: pd.DataFrame, months: int, start: pd.Series, end: pd.Series) -> Floats:
    from scipy.interpolate import PchipInterpolator

    knots = np.union1d(payments["start"], payments["end"])
    paid = PchipInterpolator(knots, paid_by(payments, knots))
    whole, even = paid(end) - paid(start), ((months - start) / (end - start)).to_numpy(float, copy=True)
    return np.asarray(np.clip(np.divide(paid(months) - paid(start), whole, out=even, where=whole != 0), 0, 1))
