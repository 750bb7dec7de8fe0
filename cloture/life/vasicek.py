"""The Vasicek short rate (1977), and the deterministic shift that fits it to today's curve."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from math import factorial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cloture.core.arrays import Floats
from cloture.core.errors import DataError
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.life.history import Steps

LEAST_SPEED = 1e-3

_WIDEST_SERIES, _PRECISION = 3.0, 1e-14


@dataclass(frozen=True)
class Vasicek:
    """dr = speed (level − r) dt + volatility dW, from r(0) = `rate`. Rates are compounded continuously."""

    speed: float
    level: float
    volatility: float
    rate: float

    def loading(self, terms: ArrayLike) -> Floats:
        """B(τ) = (1 − exp(−speed τ)) / speed."""
        return -np.expm1(-self.speed * np.asarray(terms, float)) / self.speed

    def variance(self, terms: ArrayLike) -> Floats:
        """V(τ), the variance of the integral of r over τ years: σ² (τ − B − speed B² / 2) / speed²."""
        b = self.loading(terms)
        return (self.volatility / self.speed) ** 2 * (np.asarray(terms, float) - b - self.speed * b**2 / 2)

    def price(self, terms: ArrayLike) -> Floats:
        """The zero-coupon bond: exp(−level τ − (rate − level) B + V / 2)."""
        mean = self.level * np.asarray(terms, float) + (self.rate - self.level) * self.loading(terms)
        return np.exp(self.variance(terms) / 2 - mean)

    def curve(self) -> Curve:
        terms = np.arange(1.0, 251)
        return Curve(terms, self.price(terms) ** (-1 / terms) - 1)


@dataclass(frozen=True)
class VasicekFit:
    """`dickey_fuller` is (β − 1) over its standard error. Above −2.86, a random walk is not rejected at 5%."""

    model: Vasicek
    dickey_fuller: float


def fit_vasicek(steps: Steps) -> VasicekFit:
    """From r′ = α + β r + ε: speed −ln β / Δ, level α / (1 − β), σ² = s² × 2 speed / (1 − β²)."""
    x, y = steps.before - steps.before.mean(), steps.after - steps.after.mean()
    slope = float(x @ y / (x @ x)) if np.ptp(steps.before) else 1.0
    if not 0 < slope <= np.exp(-LEAST_SPEED * steps.years):
        raise DataError(
            Text(
                "The rate history shows no mean reversion: each rate has a slope of {slope:.5f} on the one before, "
                "and Vasicek needs one between 0 and 1. Deliver a longer history, or give life.rates.speed and "
                "volatility.",
                "L'historique des taux ne montre pas de retour à la moyenne : chaque taux a une pente de {slope:.5f} "
                "sur le précédent, et Vasicek en demande une entre 0 et 1. Fournissez un historique plus long, ou "
                "donnez life.rates.speed et volatility.",
                slope=slope,
            )
        )
    noise = float(((y - slope * x) ** 2).sum() / (len(x) - 2))
    speed = float(-np.log(slope) / steps.years)
    level = float(steps.after.mean() - slope * steps.before.mean()) / (1 - slope)
    model = Vasicek(speed, level, (noise * 2 * speed / (1 - slope**2)) ** 0.5, float(steps.after[-1]))
    return VasicekFit(model, float((slope - 1) / np.sqrt(max(noise, 1e-300) / (x @ x))))


@dataclass(frozen=True, eq=False)
class ShiftedVasicek:
    """r(t) = y(t) + φ(t), where y is the model's gap from its own mean and φ is such that `curve` is repriced.

    The shift absorbs the level and the starting rate. On `model.curve()` this is Vasicek itself.
    """

    model: Vasicek
    curve: Curve

    def prices(self, year: int | NDArray[np.int_], terms: Floats, gaps: Floats) -> Floats:
        """P(t, t + τ) = P(0, t + τ) / P(0, t) × exp((V(τ) − V(t + τ) + V(t)) / 2 − B(τ) y), by term and scenario.

        `year` is t, for all terms or for each.
        """
        v = self.model.variance
        forward = np.log(self.curve.discount(year + terms) / self.curve.discount(year))
        logs = np.multiply.outer(-self.model.loading(terms), gaps)
        logs += (forward + (v(terms) - v(year + terms) + v(year)) / 2)[:, None]
        return np.exp(logs, out=logs)

    def price_factors(self, year: int, terms: Floats, gaps: Floats) -> tuple[Floats, Floats]:
        """Two matrices whose product is `prices` up to rounding: one by term, one by scenario. Terms rise.

        exp(−B y) is expanded in powers of y about the middle B. About eight are enough, so a sum over a hundred terms
        becomes one over eight powers. Where the series would be long, the prices are left as they are.
        """
        loadings = self.model.loading(terms)
        middle = (loadings[0] + loadings[-1]) / 2
        if (reach := (loadings[-1] - middle) * np.abs(gaps).max()) > _WIDEST_SERIES:
            return np.eye(len(terms)), self.prices(year, terms, gaps)
        size = next(n for n in count(1) if reach**n / factorial(n) < _PRECISION)
        by_scenario = np.empty((size, len(gaps)))
        by_scenario[0] = np.exp(-middle * gaps)
        for n in range(1, size):
            by_scenario[n] = by_scenario[n - 1] * gaps / n
        return self.prices(year, terms, np.zeros(1)) * np.vander(middle - loadings, size, increasing=True), by_scenario

    def simulate(self, moves: Floats, others: Floats, mean: float = 0.0) -> tuple[Floats, Floats]:
        """y and the deflator exp(−∫r) at years 0, 1, …, drawn exactly, by year and scenario.

        `moves` are the yearly increments of W, and `others` independent normal draws. y reverts to `mean`.
        """
        a, sigma, b = self.model.speed, self.model.volatility, float(self.model.loading(1))
        noise = b * moves + np.sqrt(max(float(self.model.loading(2)) / 2 - b**2, 0.0)) * others
        gaps = np.zeros((len(moves) + 1, moves.shape[1]))
        for year in range(len(moves)):
            gaps[year + 1] = mean + (gaps[year] - mean) * np.exp(-a) + sigma * noise[year]
        integrals = np.zeros_like(gaps)
        integrals[1:] = np.cumsum(mean + (gaps[:-1] - mean) * b + sigma * (moves - noise) / a, axis=0)
        years = np.arange(len(gaps))
        return gaps, (self.curve.discount(years) * np.exp(-self.model.variance(years) / 2))[:, None] / np.exp(integrals)
