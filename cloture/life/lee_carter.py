"""The Lee–Carter model (1992), its projection, and the closure of its table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.core.errors import DataError
from cloture.core.text import Text
from cloture.life.history import AGES, YEARS, require

Method = Literal["svd", "poisson", "binomial"]
Process = Literal["random_walk", "linear"]

LAST_AGE = 120
_LIMIT_AGE = 130
_ITERATIONS = 2000
_NAME = "Lee–Carter"


@dataclass(frozen=True, eq=False)
class LeeCarter:
    """ln m(x, t) = a(x) + b(x) k(t) and q = 1 − exp(−m). Under `binomial`, a + b k is the logit of q."""

    first_age: int
    a: Floats
    b: Floats
    k: Floats
    method: Method = "svd"

    def rates(self, k: Floats) -> Floats:
        """q at the fitted ages (rows) for each value of the index (columns)."""
        scaled = np.exp(self.a[:, None] + self.b[:, None] * k)
        return scaled / (1 + scaled) if self.method == "binomial" else -np.expm1(-scaled)

    def table(self, k: Floats) -> Floats:
        """`rates`, closed: past the last fitted age n, ln q(x) = ln q(n) × ((130 − x) / (130 − n))², and q(120) = 1.

        This is the curve of Denuit and Goderniaux (2005), made to pass through q(n).
        """
        fitted, last = self.rates(k), self.first_age + len(self.a) - 1
        powers = ((_LIMIT_AGE - np.arange(last + 1, LAST_AGE)) / (_LIMIT_AGE - last)) ** 2
        return np.vstack([fitted, fitted[-1] ** powers[:, None], np.ones(len(k))])

    def sensitivities(self, k: Floats) -> Floats:
        """d ln m / dk over the closed table: b(x) at the fitted ages, and 0 where death is certain."""
        up, down = (np.log(-np.log1p(-np.minimum(self.table(k + h), 1 - 1e-15))) for h in (1e-3, -1e-3))
        return (up - down) / 2e-3


@dataclass(frozen=True)
class Trend:
    """The index's central path is `level` in `year`, plus `drift` a year. `deviation` is that of a year's noise."""

    year: int
    level: float
    drift: float
    deviation: float

    def central(self, years: ArrayLike) -> Floats:
        return self.level + self.drift * (np.asarray(years, float) - self.year)


def fit_lee_carter(
    first_age: int, deaths: Floats, exposures: Floats, method: Method = "svd", weights: Floats | None = None
) -> LeeCarter:
    """From deaths and central exposures by age (rows) and year (columns), with Σb = 1 and Σk = 0.

    `svd` takes the first singular vectors of the centred ln m, and needs a death in every cell. The other two
    maximise the likelihood of the cells whose weight is 1; `binomial` adds half the deaths to the exposure.
    """
    require(deaths.shape[1], 10, _NAME, YEARS)
    require(deaths.shape[0], 5, _NAME, AGES)
    logs = np.log((deaths if method == "svd" else np.maximum(deaths, 0.5)) / exposures)
    a = logs.mean(axis=1)
    left, sizes, right = np.linalg.svd(logs - a[:, None], full_matrices=False)
    b, k = left[:, 0], sizes[0] * right[0]
    if method != "svd":
        a, b, k = _maximise(a, b, k, deaths, exposures, method, np.ones(deaths.shape) if weights is None else weights)
    if abs(b.sum()) < 1e-6 * np.abs(b).sum():
        raise DataError(_NO_FIT)
    return LeeCarter(first_age, a + b * k.mean(), b / b.sum(), (k - k.mean()) * b.sum(), method)


def fit_trend(k: Floats, last_year: int, process: Process = "random_walk") -> Trend:
    """A random walk with drift from the last k, or the least-squares line with white noise about it."""
    if process == "random_walk":
        return Trend(last_year, float(k[-1]), float(np.diff(k).mean()), float(np.diff(k).std(ddof=1)))
    back = np.arange(1 - len(k), 1)
    drift, level = np.polyfit(back, k, 1)
    return Trend(last_year, float(level), float(drift), float((k - level - drift * back).std(ddof=2)))


def explained(model: LeeCarter, deaths: Floats, exposures: Floats) -> float:
    """The share of the variance of ln m about each age's mean that the model explains, over cells with a death."""
    logs = np.log(np.where(deaths > 0, deaths, np.nan) / exposures)
    fitted = np.log(-np.log1p(-model.rates(model.k)))
    total = np.nansum((logs - np.nanmean(logs, axis=1, keepdims=True)) ** 2)
    return float(1 - np.nansum((logs - fitted) ** 2) / total) if total else 1.0


def _maximise(
    a: Floats, b: Floats, k: Floats, deaths: Floats, exposures: Floats, method: Method, weights: Floats
) -> tuple[Floats, Floats, Floats]:
    """Newton steps on a, k and b in turn (Brouhns, Denuit and Vermunt, 2002)."""

    def score(a: Floats, b: Floats, k: Floats) -> tuple[Floats, Floats]:
        scaled = np.exp(a[:, None] + b[:, None] * k)
        if method == "poisson":
            return weights * (deaths - exposures * scaled), weights * exposures * scaled
        expected = (exposures + deaths / 2) * scaled / (1 + scaled)
        return weights * (deaths - expected), weights * expected / (1 + scaled)

    with np.errstate(all="ignore"):  # a diverging fit overflows, and is refused below
        for _ in range(_ITERATIONS):
            before = a[:, None] + b[:, None] * k
            slope, curvature = score(a, b, k)
            a = a + slope.sum(axis=1) / curvature.sum(axis=1)
            slope, curvature = score(a, b, k)
            k = k + b @ slope / (b**2 @ curvature)
            slope, curvature = score(a, b, k)
            b = b + slope @ k / (curvature @ k**2)
            if np.abs(a[:, None] + b[:, None] * k - before).max() < 1e-9:
                return a, b, k
    raise DataError(_NO_FIT)


_NO_FIT = Text(
    "Lee–Carter: the fit does not converge. Keep the ages that have enough deaths, with life.lee_carter.first_age "
    "and last_age, or give the model's parameters.",
    "Lee–Carter : l'ajustement ne converge pas. Gardez les âges qui comptent assez de décès, avec "
    "life.lee_carter.first_age et last_age, ou donnez les paramètres du modèle.",
)
