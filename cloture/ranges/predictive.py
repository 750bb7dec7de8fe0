"""The recommended distribution of a line's total reserve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats, divide
from cloture.core.errors import NotApplicableError
from cloture.ranges.baseline import Baseline, baseline
from cloture.ranges.calibration import EFFECTS, WIDTHS, Effects, Widths
from cloture.ranges.projection import Projection, project
from cloture.ranges.yearly import yearly
from cloture.triangles.experience import Experience

LEVELS = (*(level / 100 for level in range(1, 100)), 0.995)

_NORMAL = NormalDist()
_GRID = np.linspace(-7, 7, 1401)
_UNSETTLED = 0.1  # multiplies the square of what is still reserved at the last age, whose share may not repeat


@dataclass(frozen=True)
class Predictive:
    """Tukey's g-and-h law: median + spread × (exp(g Z) − 1) / g × exp(h Z² / 2), for a standard normal Z."""

    median: float
    spread: float
    g: float
    h: float

    def at(self, normals: ArrayLike) -> Floats:
        z = np.asarray(normals, float)
        return self.median + self.spread * (np.expm1(self.g * z) / self.g if self.g else z) * np.exp(self.h * z**2 / 2)

    def quantile(self, levels: ArrayLike) -> Floats:
        return self.at([_NORMAL.inv_cdf(level) for level in np.atleast_1d(levels)])

    def probability(self, amount: float) -> float:
        """That the outcome is at most this amount."""
        return _NORMAL.cdf(float(np.interp(amount, self.at(_GRID), _GRID)))

    @property
    def mean(self) -> float:
        excess = np.expm1(self.g**2 / (2 * (1 - self.h))) / (self.g * np.sqrt(1 - self.h)) if self.g else 0.0
        return self.median + self.spread * float(excess)


@dataclass(frozen=True)
class Evidence:
    """What the triangles say, before the widths are applied. `incurred` estimates the same payments as `paid`.

    `part` is the paid projection over a back-test's shorter horizon.
    """

    paid: Projection
    chain_ladder: float
    incurred: Projection | None = None
    used_premium: bool = False
    part: Projection | None = None


def predict(experience: Experience, horizon: int | None = None) -> Predictive:
    """Payments for past accidents up to the triangle's last age, or over `horizon` more steps. It has no tail."""
    return combine(weigh(experience, horizon=horizon))


def weigh(experience: Experience, effects: Effects = EFFECTS, horizon: int | None = None) -> Evidence:
    experience, months = yearly(experience)
    occurred, premium = experience.occurred, _usable_premium(experience)
    exposure, memory = (months, 0.5) if premium is None else (premium, 0.75)
    paid = baseline(experience.paid, exposure, memory, effects.pooling)
    whole = project(paid, effects, occurred)
    try:
        incurred = _from_incurred(experience, paid, exposure, memory, effects)
    except NotApplicableError:
        incurred = None
    chain_ladder = float((occurred * paid.chain_ladder - experience.paid.latest).sum())
    part = project(paid, effects, occurred, horizon) if horizon else None
    return Evidence(whole, chain_ladder, incurred, premium is not None, part)


def combine(evidence: Evidence, widths: Widths = WIDTHS) -> Predictive:
    """Paid and incurred are weighed by their precision. Where methods disagree, the range widens."""
    paid, incurred = evidence.paid, evidence.incurred
    median = paid.mean
    variance = _variance(paid, widths) + widths.model * (evidence.chain_ladder - median) ** 2
    if incurred is not None:
        weight = float(divide(variance, variance + widths.incurred * (incurred.parameter + incurred.process)))
        gap = incurred.mean - median
        median += weight * gap
        variance *= (1 - weight) * (1 + 4 * widths.overlap * weight * (1 - weight))
        variance += widths.discord * weight * gap**2
    if part := evidence.part:
        share = float(np.sqrt(divide(_variance(part, widths), _variance(paid, widths))))
        median, variance = part.mean + share * (median - paid.mean), share**2 * variance
    spread = float(np.sqrt(variance))
    return Predictive(median, spread, widths.skew * float(divide(spread, abs(median) + spread)), widths.tails)


def extended(predictive: Predictive, beyond: float, beyond_error: float) -> Predictive:
    """With payments after the last age, which the model has not seen.

    They are taken to be at least as uncertain, in proportion, as the rest, and to move with it.
    """
    relative = float(divide(predictive.spread, abs(predictive.median) + predictive.spread))
    relative = min(relative / (1 - relative), 1.0) if relative < 1 else 1.0
    spread = predictive.spread + max(relative * abs(beyond), beyond_error)
    return replace(predictive, median=predictive.median + beyond, spread=spread)


def _variance(projection: Projection, widths: Widths) -> float:
    return widths.parameter * projection.parameter + widths.process * projection.process


def _usable_premium(experience: Experience) -> Floats | None:
    """For whole origins. Premiums serve if every origin has one, and most are positive."""
    premium = experience.premium
    if premium is None or np.isnan(premium).any() or (premium > 0).sum() < max(len(premium) / 2, 2):
        return None
    return divide(np.maximum(premium, 0), experience.occurred)


def _from_incurred(
    experience: Experience, paid: Baseline, exposure: Floats, memory: float, effects: Effects
) -> Projection | None:
    """The incurred ultimates, times the share of them that the oldest origins show to be paid by the last age."""
    triangle = experience.incurred
    if triangle is None or (triangle.origins, triangle.ages) != (paid.triangle.origins, paid.triangle.ages):
        return None
    if (triangle.latest_column != paid.triangle.latest_column).any() or (triangle.latest == paid.triangle.latest).all():
        return None  # not at the same date, or there are no case reserves and it only repeats the payments
    incurred = baseline(triangle, exposure, memory, effects.pooling)
    ahead = project(incurred, effects, experience.occurred)
    oldest = 0.5 ** np.arange(len(triangle.origins))[:3]
    share = float(np.clip(divide(oldest @ paid.chain_ladder[:3], oldest @ incurred.chain_ladder[:3], 1.0), 0.5, 1.05))
    running = triangle.latest_column < len(triangle.ages) - 1
    ultimate = triangle.latest[running].sum() + ahead.mean
    unsettled = _UNSETTLED * ((1 - share) * (triangle.latest.sum() + ahead.mean)) ** 2
    return Projection(
        float(share * ultimate - paid.triangle.latest[running].sum()), ahead.parameter + unsettled, ahead.process
    )
