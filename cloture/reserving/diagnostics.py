"""Tests of the chain ladder's assumptions (Mack 1994, appendices G and H)."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb, sqrt

import numpy as np

from cloture.core.arrays import Floats, Integers, divide
from cloture.reserving.factors import Development
from cloture.reserving.wording import cannot
from cloture.triangles.triangle import Triangle


@dataclass(frozen=True)
class Verdict:
    """The assumption is rejected when the statistic is more than `width` deviations from what is expected."""

    statistic: float
    expected: float
    variance: float
    width: float

    @property
    def bounds(self) -> tuple[float, float]:
        room = self.width * sqrt(self.variance)
        return self.expected - room, self.expected + room

    @property
    def rejected(self) -> bool:
        return not self.bounds[0] <= self.statistic <= self.bounds[1]


def calendar_months(triangle: Triangle) -> Integers:
    """The month in which each link ratio ends, counted as the origins' starts are."""
    return triangle.starts[:, None] + np.asarray(triangle.ages[1:], np.int64) - 1


def calendar_test(triangle: Triangle) -> Verdict:
    """Z = Σ min(small, large) over the diagonals, a ratio being small or large against its age's median; at 95%."""
    ratios, side = _ratios(triangle), np.zeros(triangle.link_ratios.shape)
    for j in np.flatnonzero(~np.isnan(ratios).all(axis=0)):
        side[:, j] = np.nan_to_num(np.sign(ratios[:, j] - np.nanmedian(ratios[:, j])))
    diagonal = np.unique(calendar_months(triangle), return_inverse=True)[1].ravel()
    small, large = (np.bincount(diagonal, side.ravel() == sign).astype(int) for sign in (-1, 1))
    expected = variance = 0.0
    for n in (count for count in (small + large).tolist() if count > 1):
        middle = comb(n - 1, (n - 1) // 2) / 2**n
        mean = n / 2 - middle * n
        expected, variance = expected + mean, variance + n * (n - 1) * (1 / 4 - middle) + mean - mean**2
    if not variance:
        raise _too_few()
    return Verdict(float(np.minimum(small, large).sum()), expected, variance, 1.959964)


def correlation_test(triangle: Triangle) -> Verdict:
    """T = the mean of Spearman's coefficients between successive ages' ratios, weighted by pairs − 1.

    Mack judges it on a 50% interval, which rejects half of all sound triangles. This one is at 95%.
    """
    ratios, total, weight = _ratios(triangle), 0.0, 0
    for one, other in zip(ratios.T, ratios.T[1:], strict=False):
        both = ~np.isnan(one + other)
        if both.sum() > 1 and np.ptp(one[both]) > 0 and np.ptp(other[both]) > 0:
            total += (both.sum() - 1) * np.corrcoef(_ranks(one[both]), _ranks(other[both]))[0, 1]
            weight += int(both.sum()) - 1
    if not weight:
        raise _too_few()
    return Verdict(float(total / weight), 0.0, 1 / weight, 1.959964)


def residuals(development: Development, sigma: Floats) -> Floats:
    """(F(i, j) − f(j)) × C(i, j)^(α / 2) / σ(j); NaN for a ratio that is not used, or is alone at its age."""
    before = development.triangle.values[:, :-1]
    shown = development.used & (before > 0) & (development.used.sum(axis=0) > 1)
    scale = np.where(shown, before, np.nan) ** (development.averaging.power / 2)
    gaps = (development.triangle.link_ratios - development.factors) * scale
    return np.where(shown, divide(gaps, sigma, np.nan), np.nan)


def _ratios(triangle: Triangle) -> Floats:
    """Rounded, so that floating-point dust breaks no tie."""
    return triangle.link_ratios.round(12)


def _ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / 2


def _too_few() -> Exception:
    return cannot("Too few link ratios differ.", "Trop peu de coefficients de passage diffèrent.")
