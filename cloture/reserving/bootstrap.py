"""The over-dispersed Poisson bootstrap of Pearson residuals (England and Verrall 2002)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cloture.core.arrays import Flags, Floats, divide
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving.factors import Development, develop
from cloture.reserving.glm import degrees_of_freedom, poisson_variance
from cloture.reserving.wording import note, steps_of, warning

Resampling = Literal["replacement", "permutation"]

_CHUNK = 400_000  # resampled cells at a time
_FEWEST = 250  # draws in a chunk, however large the triangle
_FLOOR = 0.25  # of its expected value, for the denominator of a resampled factor and for the factor itself


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Draws of the reserve: `by_origin` is (origins, draws). `centre` is the chain ladder's reserve by origin.

    `discounted` holds the present value of each draw's total, and `discounted_centre` the chain ladder's.
    """

    by_origin: Floats
    centre: Floats
    discounted: Floats | None
    discounted_centre: float
    dispersion: float
    findings: tuple[Finding, ...]

    @property
    def total(self) -> Floats:
        return self.by_origin.sum(axis=0)


def bootstrap(
    development: Development,
    occurred: Floats,
    generator: np.random.Generator,
    draws: int = 10_000,
    resampling: Resampling = "replacement",
    tail_se: float = 0.0,
    discounts: Floats | None = None,
) -> Bootstrap:
    """Resample the past around the selected factors, refit them on the same ratios, and add process variance.

    Residuals come from the volume-weighted fit without the excluded ratios. They are centred, and scaled by
    √(cells / degrees of freedom). An origin's future is one gamma variable, the sum of its cells'. `discounts[i, j]`
    is the discount factor of origin i's payments in step j, the last being the tail.
    """
    residuals, dispersion, cancelling = pearson_residuals(development)
    pool = residuals[~np.isnan(residuals)]
    pool = (pool - pool.mean()) * np.sqrt(dispersion * len(pool) / max(float(pool @ pool), 1e-300))
    past = _Past(development, occurred, discounts)
    by_origin, discounted = np.empty((len(occurred), draws)), np.empty(draws)
    size, floored = max(_CHUNK // past.cells, _FEWEST), 0
    for first in range(0, draws, size):
        part = slice(first, min(first + size, draws))
        count = part.stop - first
        noise = pool.take(_picks(generator, len(pool), past.cells, count, resampling))
        latest, factors, hit = past.refit(noise)
        if tail_se:
            spread = np.sqrt(np.log1p((tail_se / development.tail) ** 2))
            factors[-1] *= generator.lognormal(-(spread**2) / 2, spread, count)
        reserves, present = past.project(latest, factors)
        process = _process_noise(generator, np.abs(reserves) + past.offsetting[:, None], dispersion)
        by_origin[:, part] = reserves + process
        discounted[part] = present + past.mean_discount @ process
        floored += hit
    centre, present = past.project(development.triangle.latest[:, None], past.factors[:, None])
    findings = _findings(development, by_origin.sum(axis=0), float(centre.sum()), floored, cancelling)
    kept = None if discounts is None else discounted
    return Bootstrap(by_origin, centre[:, 0], kept, float(present[0]), dispersion, tuple(findings))


def pearson_residuals(development: Development) -> tuple[Floats, float, Flags]:
    """(X − m) / √m by cell (NaN where there is none), the dispersion, and the ages whose increments nearly cancel."""
    triangle = development.triangle
    unseen = ~(triangle.known[:, :-1] & (triangle.values[:, :-1] != 0) & triangle.known[:, 1:] & ~development.excluded)
    given = {int(j): development.factors[j] for j in np.flatnonzero(unseen.all(axis=0) & ~development.from_zero)}
    mean, variance, cancelling = _moments(develop(triangle, excluded=development.excluded, chosen=given))
    cells = _observed(development) & (variance > 0)
    residuals = np.where(cells, divide(triangle.increments - mean, np.sqrt(variance)), np.nan)
    return residuals, float(np.nansum(residuals**2)) / degrees_of_freedom(cells), cancelling


def _observed(development: Development) -> Flags:
    return ~np.isnan(development.triangle.increments) & ~np.pad(development.excluded, ((0, 0), (1, 0)))


def _moments(development: Development) -> tuple[Floats, Floats, Flags]:
    """The fitted increments, and their variances per unit of dispersion."""
    triangle, shares = development.triangle, np.diff(development.developed, prepend=0.0)
    ultimate, cells = development.full_ultimate, _observed(development)
    variance, cancelling = poisson_variance(ultimate, shares, np.where(cells, triangle.increments, 0.0), cells)
    return np.outer(ultimate, shares), variance, cancelling


class _Past:
    """The fitted triangle, laid out for refitting. Origins are sorted so that each age's cells are a leading block."""

    def __init__(self, development: Development, occurred: Floats, discounts: Floats | None) -> None:
        triangle = development.triangle
        mean, variance, _ = _moments(development)
        self.occurred, self.column = occurred[:, None], triangle.latest_column
        self.order = np.argsort(-self.column, kind="stable")
        self.heights = triangle.past.sum(axis=0).tolist()
        self.cells = sum(self.heights)
        by_age = triangle.past[self.order].T
        self.mean, self.deviation = (v[self.order].T[by_age][:, None] for v in (mean, np.sqrt(variance)))
        self.used = development.used[self.order].T.astype(float)
        self.volume = (np.cumsum(mean, axis=1)[:, :-1] * development.used).sum(axis=0)
        self.factors = np.append(development.factors, development.tail)
        ahead = np.arange(len(triangle.ages)) >= self.column[:, None]
        tail = np.abs(development.full_ultimate * (1 - 1 / development.tail))
        gross = np.column_stack([variance[:, 1:], tail]) * ahead
        self.offsetting = occurred * np.maximum(
            gross.sum(axis=1) - np.abs(development.full_ultimate - triangle.latest), 0
        )
        self.discounts = ahead * (1.0 if discounts is None else discounts)
        self.next_discount = self.discounts[np.arange(len(occurred)), self.column]
        self.mean_discount = divide((gross * self.discounts).sum(axis=1), gross.sum(axis=1), 1.0)

    def refit(self, noise: Floats) -> tuple[Floats, Floats, int]:
        """The latest amounts and factors of each resampled triangle, and the number of them that met a floor."""
        noise *= self.deviation
        noise += self.mean
        running, first = noise[: self.heights[0]], self.heights[0]
        factors = np.repeat(self.factors[:, None], noise.shape[1], axis=1)
        floored = np.zeros(noise.shape[1], bool)
        for j, height in enumerate(self.heights[1:]):
            increments, used = noise[first : first + height], self.used[j, :height]
            if self.volume[j] > 0:
                volume, least = used @ running[:height], _FLOOR * self.volume[j]
                factor = 1 + used @ increments / np.maximum(volume, least)
                floored |= (volume < least) | (factor < _FLOOR * self.factors[j])
                factors[j] = np.maximum(factor, _FLOOR * self.factors[j])
            running[:height] += increments
            first += height
        return running[np.argsort(self.order)], factors, int(floored.sum())

    def project(self, latest: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """Reserves by origin, and the present value of their total."""
        to_ultimate = np.cumprod(factors[::-1], axis=0)[::-1]
        ultimate = self.occurred * latest * to_ultimate[self.column]
        present = (ultimate * (self.discounts @ ((factors - 1) / to_ultimate))).sum(axis=0)
        return ultimate - latest, present - (self.next_discount * (1 - self.occurred[:, 0])) @ latest


def _picks(generator: np.random.Generator, pool: int, cells: int, draws: int, resampling: Resampling) -> np.ndarray:
    if resampling == "replacement":
        return generator.integers(pool, size=(cells, draws))
    return generator.permuted(np.repeat(np.arange(max(cells, pool))[:, None] % pool, draws, axis=1), axis=0)[:cells]


def _process_noise(generator: np.random.Generator, gross: Floats, dispersion: float) -> Floats:
    """Mean zero, variance φ × gross, and a gamma's skew to the right even where the reserve is negative."""
    if dispersion <= 1e-15 * gross.max():
        return np.zeros_like(gross)
    return dispersion * generator.standard_gamma(gross / dispersion) - gross


def _findings(
    development: Development, total: Floats, centre: float, floored: int, cancels: Flags
) -> Iterator[Finding]:
    if cancels[1:].any():
        yield note(
            "increments_cancel",
            "Payments and recoveries nearly cancel at ages {steps}. The bootstrap and the Poisson model take their "
            "variance from the gross movement.",
            "Règlements et recours se compensent presque aux âges {steps}. Le bootstrap et le modèle de Poisson "
            "tirent leur variance du mouvement brut.",
            steps=steps_of(development.triangle, cancels[1:]),
        )
    drift = abs(total.mean() - centre) - 4 * total.std() / np.sqrt(len(total))
    unstable = floored > 0.01 * len(total) or drift > 0.1 * abs(centre) + 1e-9 * np.abs(development.full_ultimate).sum()
    if unstable or floored:
        yield (warning if unstable else note)(
            "bootstrap_unstable" if unstable else "bootstrap_floor",
            "In {floored:,} of {draws:,} bootstrap draws, a factor or its base was floored at a quarter of its "
            "expected value. The mean is {mean:,.0f}, against {centre:,.0f} for the chain ladder.{advice}",
            "Dans {floored:,} tirages sur {draws:,}, un facteur ou sa base a été relevé au quart de sa valeur "
            "attendue. La moyenne est de {mean:,.0f}, contre {centre:,.0f} pour le chain ladder.{advice}",
            floored=floored,
            draws=len(total),
            mean=float(total.mean()),
            centre=centre,
            advice=_UNSTABLE if unstable else "",
        )


_UNSTABLE = Text(
    " The bootstrap is unstable on this triangle: use a coarser grain, or do not rely on its quantiles.",
    " Le bootstrap est instable sur ce triangle : prenez un pas plus long, ou ne vous fiez pas à ses quantiles.",
)
