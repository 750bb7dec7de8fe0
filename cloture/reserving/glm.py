"""Models of the increments with an origin and an age effect: E X(i, j) = x(i) × y(j) (England and Verrall 2002)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cloture.core.arrays import Flags, Floats, divide
from cloture.reserving.factors import Development
from cloture.reserving.wording import cannot
from cloture.triangles.triangle import Triangle

Family = Literal["odp", "gamma", "lognormal"]

_CANCELLING = 0.25  # net movement over gross, below which an age's net amount says nothing of its variance
_ROUNDS = 20_000


@dataclass(frozen=True, eq=False)
class Glm:
    """`covariance` is that of (x, y), with one x held fixed. `freedom` is cells less parameters.

    `offset` is what the log-normal's mean adds to its constant, σ² / 2.
    """

    x: Floats
    y: Floats
    covariance: Floats
    dispersion: float
    freedom: int
    ultimate: Floats
    se: Floats
    total_se: float
    offset: float = 0.0

    def coefficients(self) -> tuple[Floats, Floats]:
        """Estimates and standard errors on the log scale: the constant, then origins and ages against the first.

        An effect that is not positive has no logarithm, and is NaN.
        """
        effects, origins = np.concatenate([self.x, self.y]), len(self.x)
        positive = effects > 0
        first = np.argmax(self.x > 0), origins + np.argmax(self.y > 0)
        contrasts = np.vstack([np.zeros(len(effects)), np.eye(len(effects))])
        contrasts[0, first] = 1
        contrasts[1 : origins + 1, first[0]] -= 1
        contrasts[origins + 1 :, first[1]] -= 1
        gradient = contrasts * divide(positive, effects)
        errors = np.sqrt(np.maximum(((gradient @ self.covariance) * gradient).sum(axis=1), 0))
        defined = np.append(True, positive) & contrasts.any(axis=1)
        estimates = contrasts @ np.log(np.where(positive, effects, 1.0))
        estimates[0] -= self.offset
        return np.where(defined, estimates, np.nan), np.where(defined, errors, np.nan)


def glm(development: Development, occurred: Floats, family: Family = "odp", tail_se: float = 0.0) -> Glm:
    """Fit the increments of the development's triangle, and give the prediction error by the delta method.

    The variance is φ·m (over-dispersed Poisson, whose reserve is the chain ladder's) or φ·m² (gamma), with φ from
    Pearson residuals. The log-normal fits ln X by least squares and predicts exp(η + σ² / 2). The Poisson model
    takes negative increments; the others do not. The factors only start the search, and the tail is the given one.
    """
    triangle = development.triangle
    cells = ~np.isnan(triangle.increments)
    observed = np.where(cells, triangle.increments, 0.0)
    if family != "odp":
        _require_positive(triangle)
    _require_connected(triangle, cells)
    x, y = _effects(development, observed, cells, family)
    mean = np.outer(x, y)
    unit = poisson_variance(x, y, observed, cells)[0] if family == "odp" else mean**2
    freedom = degrees_of_freedom(cells & (unit > 0))
    if family == "lognormal":
        log_variance = float((np.log(np.where(cells, observed / mean, 1.0)) ** 2).sum()) / freedom
        y, mean, unit = (v * np.exp(log_variance * k) for v, k in ((y, 0.5), (mean, 0.5), (unit, 1)))
        dispersion, noise = log_variance, np.expm1(log_variance)
    else:
        dispersion = noise = float(divide((observed - mean) ** 2 * cells, unit).sum()) / freedom
    covariance = dispersion * _covariance(x, y, cells, unit, family)
    future, tail = ~triangle.past, development.tail
    last_age = triangle.latest + (mean * future).sum(axis=1)
    ultimate = occurred * tail * last_age
    beyond = np.abs((tail - 1) * last_age) ** (1 if family == "odp" else 2)
    exposed = np.clip(divide(ultimate - triangle.latest, tail * last_age - triangle.latest, 1.0), 0, 1)
    process = noise * exposed * ((unit * future).sum(axis=1) + beyond)
    weights = (occurred * tail)[:, None] - triangle.past
    gradient = np.hstack([np.diag(weights @ y), weights * x[:, None]])
    parameter = gradient @ covariance @ gradient.T + np.outer(*[occurred * last_age * tail_se] * 2)
    se = np.sqrt(process + np.maximum(np.diag(parameter), 0))
    total_se = float(np.sqrt(process.sum() + max(parameter.sum(), 0)))
    return Glm(x, y, covariance, dispersion, freedom, ultimate, se, total_se, dispersion / 2 * (family == "lognormal"))


def poisson_variance(x: Floats, y: Floats, observed: Floats, cells: Flags) -> tuple[Floats, Flags]:
    """Each cell's variance per unit of dispersion, |m|, and the ages where it is the gross movement instead.

    Where payments and recoveries nearly cancel, m is close to zero and Pearson residuals would explode.
    """
    gross = divide(np.abs(observed * cells).sum(axis=0), np.abs(x) @ cells)
    cancelling = np.abs((observed * cells).sum(axis=0)) < _CANCELLING * np.abs(observed * cells).sum(axis=0)
    return np.outer(np.abs(x), np.where(cancelling, gross, np.abs(y))), cancelling


def degrees_of_freedom(cells: Flags) -> int:
    freedom = int(cells.sum() - cells.any(axis=0).sum() - cells.any(axis=1).sum() + 1)
    if freedom < 1 or not cells.any():
        raise cannot(
            "The triangle has too few amounts to estimate a dispersion.",
            "Le triangle a trop peu de montants pour estimer une dispersion.",
        )
    return freedom


def _require_positive(triangle: Triangle) -> None:
    if len(bad := np.argwhere(triangle.increments <= 0)):
        raise cannot(
            "Increments must be positive, unlike origin {origin}, age {age} ({count} in all).",
            "Les incréments doivent être positifs, contrairement à l'exercice {origin}, âge {age} ({count} en tout).",
            count=len(bad),
            origin=triangle.origins[bad[0, 0]],
            age=triangle.ages[bad[0, 1]],
        )


def _require_connected(triangle: Triangle, cells: Flags) -> None:
    """Every origin and every age ahead must be tied to the others by known increments."""
    rows, before = np.arange(len(cells)) == np.argmax(cells.sum(axis=1)), 0
    while rows.sum() > before:
        before, rows = rows.sum(), cells[:, cells[rows].any(axis=0)].any(axis=1)
    if not rows.all() or not cells.any(axis=0).all():
        raise cannot(
            "Unknown cells leave an origin or an age with no increment to compare with the others.",
            "Des cellules inconnues laissent un exercice ou un âge sans incrément comparable aux autres.",
        )


def _effects(development: Development, observed: Floats, cells: Flags, family: Family) -> tuple[Floats, Floats]:
    """Solve the origins' and the ages' estimating equations in turn, starting from the chain ladder."""
    y, known = np.diff(development.developed, prepend=0.0), cells.astype(float)
    if family != "odp":
        y = observed.sum(axis=0) / known.sum(axis=0)
    logs = np.log(np.where(cells, observed, 1.0)) if family == "lognormal" else observed

    def solve(amounts: Floats, seen: Floats, other: Floats) -> Floats:
        if family == "odp":
            return divide(amounts.sum(axis=1), seen @ other)
        if family == "gamma":
            return amounts @ (1 / other) / seen.sum(axis=1)
        return np.exp((amounts.sum(axis=1) - seen @ np.log(other)) / seen.sum(axis=1))

    for _ in range(_ROUNDS):
        x = solve(logs, known, y)
        before, y = y, solve(logs.T, known.T, x)
        if np.abs(y - before).max() <= 1e-13 * np.abs(y).max():
            return x, y
    raise cannot("The fit does not converge.", "L'ajustement ne converge pas.")


def _covariance(x: Floats, y: Floats, cells: Flags, unit: Floats, family: Family) -> Floats:
    """A⁻¹ B A⁻ᵀ for the equations Σ w (X − m) = 0 by origin and by age, where w is 1 for Poisson and 1 / m otherwise.

    Working on x and y, not on their logarithms, keeps effects that are zero or negative.
    """
    scale = np.abs(x).max()
    weight = cells * (1.0 if family == "odp" else 1 / np.outer(x, y))
    by_x, by_y, noise = weight * y * scale, weight * x[:, None], weight**2 * unit
    slopes = np.block([[np.diag(by_x.sum(axis=1)), by_y], [by_x.T, np.diag(by_y.sum(axis=0))]])
    spread = np.block([[np.diag(noise.sum(axis=1)), noise], [noise.T, np.diag(noise.sum(axis=0))]])
    free = np.diag(slopes) != 0
    free[np.argmax(np.abs(x))] = False
    inverse = np.zeros_like(slopes)
    try:
        inverse[np.ix_(free, free)] = np.linalg.inv(slopes[np.ix_(free, free)])
    except np.linalg.LinAlgError:
        raise cannot("The data do not fix its parameters.", "Les données ne fixent pas ses paramètres.") from None
    inverse[: len(x)] *= scale
    return inverse @ spread @ inverse.T
