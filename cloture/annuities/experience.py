"""What happened to the fund: deaths against the table, and the movement of the reserve."""

from __future__ import annotations

from typing import Any

import numpy as np

from cloture.annuities.factors import StatutoryBasis
from cloture.annuities.mortality import Table, scale_rates
from cloture.core.arrays import Floats, Integers


def expected_deaths(table: Table, multiplier: float, born: Integers, entries: Any, exits: Any) -> Floats:
    """Σ over calendar years of the time observed × the central death rate q / (1 − q/2).

    Each life is observed from the end of its day of entry to the end of its day of exit, by death or otherwise.
    `born` is the year of the birth moved to 31 December.
    """
    start, stop = np.asarray(entries, "datetime64[D]") + 1, np.asarray(exits, "datetime64[D]") + 1
    expected = np.zeros(len(born))
    if not len(born):
        return expected
    for year in np.arange(start.min().astype("datetime64[Y]"), stop.max().astype("datetime64[Y]") + 1):
        first, following = year.astype("datetime64[D]"), (year + 1).astype("datetime64[D]")
        observed = np.maximum((np.minimum(stop, following) - np.maximum(start, first)) / (following - first), 0)
        number = int(year.astype(int)) + 1970
        q = scale_rates(table.q(np.maximum(number - 1 - born, table.first_age), number), multiplier)
        expected += observed * q / (1 - q / 2)
    return expected


def poisson_interval(count: int, level: float = 0.95) -> tuple[float, float]:
    """Garwood's exact interval for the mean of a Poisson count."""
    from scipy.special import gammaincinv

    tail = (1 - level) / 2
    return float(gammaincinv(count, tail)) if count else 0.0, float(gammaincinv(count + 1, 1 - tail))


def roll_forward(
    basis: StatutoryBasis, amount: Floats, age: Floats, end_age: Integers, years: float
) -> dict[str, Floats]:
    """A reserve `years` later, had nobody left: opening + interest + annuities (negative) + survival = rolled.

    Interest is at the statutory rate on the opening reserve. Annuities, with their loading, accrue evenly until the
    last payment. Survival is the rest: what the survivors' reserve takes from the deaths that the table expects.
    """
    opening, rolled = amount * basis.factor(age, end_age), amount * basis.factor(age + years, end_age)
    running = np.clip(end_age - age, 0, years)
    interest = opening * ((1 + basis.columns.rate) ** running - 1)
    annuities = -amount * (1 + basis.loading) * running
    survival = rolled - opening - interest - annuities
    return {"opening": opening, "interest": interest, "annuities": annuities, "survival": survival, "rolled": rolled}
