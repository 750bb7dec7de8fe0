"""Surrender and retirement rates by age: a binomial GLM, its random errors and their diagnostics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.core.errors import DataError
from cloture.core.text import Text
from cloture.life.history import AGES, require

_HIGHEST_DEGREE = 3
_ITERATIONS = 50
_LEAST_TESTED = 8


@dataclass(frozen=True, eq=False)
class ExitFit:
    """`rates` has the fitted rate at each whole age of `ages`; `residuals` has a standardised one for each cell.

    `error` is the deviation of the logarithm of the factor, of mean 1, that multiplies a year's rates.
    """

    ages: Floats
    rates: Floats
    degree: int
    deviance: float
    error: float
    residuals: Floats


@dataclass(frozen=True, eq=False)
class Normality:
    """The p-values of two tests, and the P-P plot: the normal probability of each residual against its rank."""

    jarque_bera: float
    shapiro_wilk: float
    expected: Floats
    observed: Floats


def fit_exits(
    ages: ArrayLike,
    exposures: ArrayLike,
    exits: ArrayLike,
    degree: int | None = None,
    peaks: Sequence[int] = (),
    what: Text | str = "exits",
) -> ExitFit:
    """logit p(x) = a polynomial in age + a term for each peak age, by maximum likelihood.

    Without `degree`, the one up to 3 with the lowest BIC. Exposures are counts at the start of the year, above zero.
    """
    x, n, y = (np.asarray(values, float) for values in (ages, exposures, exits))
    if not ((n > 0) & (y >= 0) & (y <= n)).all():
        raise DataError(_OUT_OF_RANGE)
    grid, spare = np.arange(x.min(), x.max() + 1), len(np.unique(x)) - len(peaks)
    require(len(np.unique(x)), len(peaks) + (degree or 0) + 1, what, AGES)
    require(len(x), len(peaks) + (degree or 0) + 2, what, Text("rows", "lignes"))
    degrees = range(min(_HIGHEST_DEGREE, spare - 1, len(x) - len(peaks) - 2) + 1) if degree is None else [degree]
    cell, fits = (x - grid[0]).astype(int), []
    for tried in degrees:
        design = _design(grid, tried, peaks)
        if (coefficients := _maximise(design[cell], n, y)) is not None:
            rates = _expit(design @ coefficients)
            errors = _errors(design[cell], n, y, rates[cell])
            fits.append(ExitFit(grid, rates, tried, _deviance(n, y, rates[cell]), *errors))
    if not fits:
        raise DataError(
            Text(
                "{what}: the fit does not converge, as when nobody or everybody leaves at some ages. Lower its "
                "degree, remove a peak age, or give its rates in closing.toml.",
                "{what} : l'ajustement ne converge pas, comme lorsque personne ne sort, ou que tous sortent, à "
                "certains âges. Baissez son degré, retirez un âge de pointe, ou donnez ses taux dans closing.toml.",
                what=what,
            )
        )
    return min(fits, key=lambda fit: fit.deviance + fit.degree * np.log(len(x)))


def normality(residuals: Floats) -> Normality | None:
    """None with fewer than 8 residuals, or if they are all equal. Jarque–Bera's statistic is n (S² + K² / 4) / 6."""
    from scipy import special, stats

    if len(residuals) < _LEAST_TESTED or residuals.std() < 1e-6:
        return None
    z = np.sort(residuals - residuals.mean()) / residuals.std()
    statistic = len(z) * ((z**3).mean() ** 2 + ((z**4).mean() - 3) ** 2 / 4) / 6
    ranks = (np.arange(len(z)) + 0.5) / len(z)
    return Normality(float(np.exp(-statistic / 2)), float(stats.shapiro(z).pvalue), ranks, special.ndtr(z))


def _design(ages: Floats, degree: int, peaks: Sequence[int]) -> Floats:
    scaled = (ages - ages.mean()) / max(np.ptp(ages) / 2, 1)
    return np.column_stack([np.polynomial.legendre.legvander(scaled, degree), *(ages == age for age in peaks)])


def _expit(logits: Floats) -> Floats:
    return 1 / (1 + np.exp(-logits))


def _maximise(design: Floats, n: Floats, y: Floats) -> Floats | None:
    """Iteratively reweighted least squares. None if the likelihood has no maximum."""
    logits = np.log((y + 0.5) / (n - y + 0.5))
    for _ in range(_ITERATIONS):
        p = _expit(logits)
        root = np.sqrt(n * p * (1 - p))
        coefficients = np.linalg.lstsq(design * root[:, None], root * logits + (y - n * p) / root)[0]
        before, logits = logits, design @ coefficients
        if np.abs(logits).max() > 30:
            return None
        if np.abs(logits - before).max() < 1e-9:
            return coefficients
    return None


def _deviance(n: Floats, y: Floats, p: Floats) -> float:
    from scipy.special import xlogy

    return float(2 * (xlogy(y, y / (n * p)) + xlogy(n - y, (n - y) / (n * (1 - p)))).sum())


def _errors(design: Floats, n: Floats, y: Floats, p: Floats) -> tuple[float, Floats]:
    """The variance c² of the factor solves Pearson's χ² = Σ (1 − h)(1 + c² n p / (1 − p)), h being the leverage."""
    variance = n * p * (1 - p)
    free = 1 - (np.linalg.qr(design * np.sqrt(variance)[:, None])[0] ** 2).sum(axis=1)
    pearson, odds = (y - n * p) / np.sqrt(variance), n * p / (1 - p)
    excess = max(float(((pearson**2).sum() - free.sum()) / (free * odds).sum()), 0.0)
    return float(np.sqrt(np.log1p(excess))), pearson / np.sqrt(1 + excess * odds)


_OUT_OF_RANGE = Text(
    "An exit rate is outside 0 to 1. Give exits between zero and the exposure, and exposures above zero.",
    "Un taux de sortie n'est pas entre 0 et 1. Donnez des sorties entre zéro et l'exposition, et des expositions "
    "positives.",
)
