"""The size of a loss, given that it exceeds a threshold."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats


def _power_integral(start: Floats, end: Floats, power: float) -> Floats:
    """∫ y^(−power) dy, written so that it stays exact as the power nears 1."""
    span = np.log(end / start)
    return span if power == 1 else start ** (1 - power) * np.expm1((1 - power) * span) / (1 - power)


@dataclass(frozen=True)
class Pareto:
    """S(x) = (t/x)^α."""

    name: ClassVar[str] = "pareto"
    threshold: float
    alpha: float

    @property
    def tail_index(self) -> float:
        """Moments of this order and above do not exist."""
        return self.alpha

    def survival(self, x: ArrayLike) -> Floats:
        return (self.threshold / np.asarray(x, float)) ** self.alpha

    def exceeded_with(self, probability: Floats) -> Floats:
        """The loss that is exceeded with this probability."""
        return self.threshold * np.exp(np.log(probability) / -self.alpha)

    def log_density(self, x: Floats) -> Floats:
        return np.log(self.alpha / x) + self.alpha * np.log(self.threshold / x)

    def between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """The mean cost per loss of the layer from F to L: t^α·(F^(1−α) − L^(1−α))/(α − 1), or t·ln(L/F) at α = 1."""
        start, end = np.divide(low, self.threshold), np.divide(high, self.threshold)
        return self.threshold * _power_integral(start, end, self.alpha)


@dataclass(frozen=True)
class GeneralisedPareto:
    """S(x) = (1 + ξ(x − t)/σ)^(−1/ξ), which is exponential at ξ = 0 and ends at t − σ/ξ for ξ < 0."""

    name: ClassVar[str] = "generalised_pareto"
    threshold: float
    shape: float
    scale: float

    @property
    def tail_index(self) -> float:
        return 1 / self.shape if self.shape > 0 else np.inf

    def _hazard(self, x: ArrayLike) -> Floats:
        """−ln S(x)."""
        excess = (np.asarray(x, float) - self.threshold) / self.scale
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(self.shape * excess, -1)) / self.shape if self.shape else excess

    def survival(self, x: ArrayLike) -> Floats:
        return np.exp(-self._hazard(x))

    def exceeded_with(self, probability: Floats) -> Floats:
        hazard = -np.log(probability)
        return self.threshold + self.scale * (np.expm1(self.shape * hazard) / self.shape if self.shape else hazard)

    def log_density(self, x: Floats) -> Floats:
        return -np.log(self.scale) - (1 + self.shape) * self._hazard(x)

    def between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """σ·(S(F)^(1−ξ) − S(L)^(1−ξ))/(1 − ξ)."""
        start, end, power = self._hazard(low), self._hazard(high), 1 - self.shape
        return self.scale * ((np.exp(-power * start) - np.exp(-power * end)) / power if power else end - start)


@dataclass(frozen=True)
class LogNormal:
    """A log-normal cut below the threshold: S(x) = Φ((μ − ln x)/σ) / Φ((μ − ln t)/σ). A threshold of 0 cuts nothing."""

    name: ClassVar[str] = "lognormal"
    threshold: float
    mu: float
    sigma: float

    @classmethod
    def with_moments(cls, mean: float, deviation: float) -> LogNormal:
        variance = np.log1p((deviation / mean) ** 2)
        return cls(0.0, float(np.log(mean) - variance / 2), float(np.sqrt(variance)))

    @property
    def tail_index(self) -> float:
        return np.inf

    def _log_tail(self, x: ArrayLike, shift: float = 0.0) -> Floats:
        from scipy.special import log_ndtr

        with np.errstate(divide="ignore"):
            return log_ndtr((self.mu - np.log(np.asarray(x, float))) / self.sigma + shift)

    def survival(self, x: ArrayLike) -> Floats:
        return np.exp(self._log_tail(x) - self._log_tail(self.threshold))

    def exceeded_with(self, probability: Floats) -> Floats:
        from scipy.special import ndtri_exp

        return np.exp(self.mu - self.sigma * ndtri_exp(np.log(probability) + self._log_tail(self.threshold)))

    def log_density(self, x: Floats) -> Floats:
        normal = -0.5 * ((np.log(x) - self.mu) / self.sigma) ** 2 - np.log(x * self.sigma * np.sqrt(2 * np.pi))
        return normal - self._log_tail(self.threshold)

    def between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """π(F) − π(L), where π(x) = E[X; X > x] − x·S(x)."""
        return self._excess(np.asarray(low, float)) - self._excess(np.asarray(high, float))

    def _excess(self, x: Floats) -> Floats:
        above = np.exp(self.mu + self.sigma**2 / 2 + self._log_tail(x, self.sigma) - self._log_tail(self.threshold))
        return above - np.where(np.isinf(x), 0, x) * self.survival(x)


Severity = Pareto | GeneralisedPareto | LogNormal
