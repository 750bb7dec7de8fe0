"""Future development when the factors themselves drift: a Gaussian process on the link ratios.

A link ratio less one is growth(j) + movement(j) × u(i, j) + noise, where the noise has Mack's variance and u sums
the effects of `Effects`. Given the past ratios, the future ones are normal, so no sampler is needed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Flags, Floats, Integers
from cloture.ranges.baseline import LEAST_GROWTH, Baseline
from cloture.ranges.calibration import Effects

# How much the effects and the noise weigh in one triangle is not known: these multipliers of the two are averaged.
_BALANCES = ((0.25, 1.0), (1.0, 0.75), (4.0, 0.5), (1.0, 0.35), (12.0, 0.3))
_TEMPER = 0.25  # the power of the likelihood that weighs them, as real residuals have heavier tails than normal ones
_PAST_NOISE = 0.625  # the share of Mack's variance left to noise in the past ratios, once the effects have theirs
_VAGUE = 2.0  # prior deviation of an age's own mean, in movements
_DIAGONALS = 20  # older ratios say nothing of today's effects

Cells = tuple[Integers, Integers]


@dataclass(frozen=True)
class Projection:
    """The total future movement, the variance of that estimate, and the variance of the outcome around it."""

    mean: float
    parameter: float
    process: float


def project(base: Baseline, effects: Effects, occurred: Floats, horizon: int | None = None) -> Projection:
    """To the last age, or for `horizon` more steps. Variances are by the delta method."""
    triangle = base.triangle
    steps_ahead = np.arange(len(base.growth)) - triangle.latest_column[:, None]
    due = (steps_ahead >= 0) & (steps_ahead < (horizon or len(base.growth)))
    past, future = _cells(base.pairs & (steps_ahead >= -_DIAGONALS)), _cells(due)
    seen = base.residual[past] / base.base[past] / base.movement[past[1]]
    noise = _PAST_NOISE * base.sigma2[past[1]] / base.base[past] / base.movement[past[1]] ** 2
    places = (triangle.starts - triangle.starts[0]) / 12
    years = np.asarray(triangle.ages[1:]) / 12
    blocks = [_covariances(effects, places, years, *pair) for pair in ((past, past), (past, future), (future, future))]

    fits, likelihoods = [], []
    for weight, noisiness in _BALANCES:
        among_past, across, among_future = (weight * drift + vague for drift, vague in blocks)
        root = np.linalg.cholesky(among_past + np.diag(noisiness * noise))
        solved = np.linalg.solve(root, np.column_stack([seen, across]))
        evidence, links = solved[:, 0], solved[:, 1:]
        likelihoods.append(-evidence @ evidence / 2 - np.log(root.diagonal()).sum())
        mean, leverage, amounts = _run_off(base, occurred, future, evidence @ links)
        pull = leverage * base.movement[future[1]]
        parameter = pull @ among_future @ pull - ((links @ pull) ** 2).sum()
        process = noisiness * (leverage**2 * base.sigma2[future[1]] / np.maximum(amounts, 1e-300)).sum()
        fits.append((mean, parameter, process))
    weights = np.exp(_TEMPER * (np.array(likelihoods) - max(likelihoods)))
    weights /= weights.sum()
    means, parameters, processes = np.array(fits).T
    centre = float(weights @ means)
    return Projection(centre, max(float(weights @ (parameters + (means - centre) ** 2)), 0), float(weights @ processes))


def _cells(flags: Flags) -> Cells:
    rows, columns = np.nonzero(flags)
    return rows, columns


def _covariances(effects: Effects, places: Floats, years: Floats, one: Cells, other: Cells) -> tuple[Floats, Floats]:
    """Between two sets of cells: the covariance of the effects, and that of the ages' own means."""
    (origin, age), (origin_2, age_2) = ((places[rows], years[columns]) for rows, columns in (one, other))
    origins_apart, ages_apart = np.abs(origin[:, None] - origin_2), np.abs(age[:, None] - age_2)
    diagonals_apart = np.abs((origin + age)[:, None] - (origin_2 + age_2))
    alike, middle = effects.memory**ages_apart, places[-1] / 3
    drift = (
        effects.calendar**2 * effects.calendar_memory**diagonals_apart
        + effects.speed**2 * effects.speed_memory**origins_apart * alike
        + effects.trend**2 * np.outer(origin - middle, origin_2 - middle) * alike
        + effects.age**2 * effects.memory**origins_apart * (ages_apart == 0)
        + effects.origin**2 * (origins_apart == 0) * alike
    )
    return drift, _VAGUE**2 * (ages_apart == 0)


def _run_off(base: Baseline, occurred: Floats, future: Cells, effect: Floats) -> tuple[float, Floats, Floats]:
    """The total movement; its derivative in each future ratio; and the amount that each ratio applies to."""
    factors = np.ones(base.pairs.shape)
    factors[future] += np.maximum(base.growth[future[1]] + base.movement[future[1]] * effect, LEAST_GROWTH)
    path = base.level[:, None] * np.cumprod(factors, axis=1)
    ultimate = occurred * path[:, -1]
    return float((ultimate - base.level).sum()), (ultimate[:, None] / factors)[future], (path / factors)[future]
