"""When a reserve will be paid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats, Integers, divide
from cloture.triangles.triangle import Triangle


@dataclass(frozen=True, eq=False)
class Payout:
    """The factors between successive `ages`, from a triangle's first age until all is paid."""

    ages: Integers
    factors: Floats

    @classmethod
    def of(cls, triangle: Triangle, factors: Floats) -> Payout:
        """Factors beyond the triangle go on at the pace of its last step."""
        later = triangle.ages[-1] + triangle.step * np.arange(1, len(factors) - len(triangle.ages) + 2)
        return cls(np.append(triangle.ages, later).astype(np.int64), factors)


@dataclass(frozen=True, eq=False)
class Payments:
    """`amounts[i, k]` is paid for origin i between `edges[k]` and `edges[k + 1]` months after the valuation date.

    `unpatterned` flags the origins whose reserve the pattern could not place, as it leaves them nothing to pay.
    """

    edges: Integers
    amounts: Floats
    unpatterned: np.ndarray


def future_payments(paid: Triangle, payout: Payout, occurred: Floats, reserves: Floats, run_off: int) -> Payments:
    """Each origin's reserve, spread in proportion to the payments that the pattern still expects of it.

    Expected recoveries keep their sign where the reserve is the pattern's own. A reserve that the pattern cannot
    place is paid evenly over `run_off` months.
    """
    step = int(np.gcd.reduce(np.diff(payout.ages))) if len(payout.ages) > 1 else paid.step
    edges = np.arange(0, max(payout.ages[-1] - paid.latest_age.min(), run_off) + step, step)
    paths = np.array([_path(paid, payout, row, occurred[row], edges) for row in range(len(reserves))])
    expected = np.diff(paths, axis=1)
    own = np.isclose(paid.latest * expected.sum(axis=1), reserves, rtol=1e-9, atol=0) & (reserves != 0)
    weights = np.where(own[:, None], expected, np.where(expected > 1e-12, expected, 0.0))
    unpatterned = weights.sum(axis=1) == 0
    weights[unpatterned] = evenly(edges, run_off)
    amounts = reserves[:, None] * divide(weights, weights.sum(axis=1, keepdims=True))
    return Payments(edges, amounts, unpatterned & (np.abs(reserves) > 1e-12 * np.abs(paid.latest)))


def evenly(edges: Integers, months: int) -> Floats:
    """The share of each slot in a payment spread over `months`."""
    return np.diff(np.minimum(edges, months)) / months


def _path(paid: Triangle, payout: Payout, row: int, occurred: float, edges: Integers) -> Floats:
    """The origin's cumulative payments at each edge, per unit paid so far.

    Accidents that have already occurred are older than those of the whole origin, so they are read on the pattern
    at the age where a whole origin's accidents have the same mean age.
    """
    column, period = paid.latest_column[row], paid.period
    ages, growth = payout.ages[column:], np.cumprod(np.append(1.0, payout.factors[column:]))
    times = ages[0] + edges.astype(float)
    if occurred >= 1:
        return np.interp(times, ages, growth)
    mean_age = times - min(ages[0], period) / 2
    times = np.where(mean_age < period / 2, 2 * mean_age, mean_age + period / 2)
    reached = np.interp(times, [ages[0], max(period, ages[0] + 1)], [occurred, 1.0])
    path = np.interp(times, ages, growth) * occurred / np.maximum(reached, 1e-12)
    return np.concatenate([[1.0], path[1:-1], [occurred * growth[-1]]])
