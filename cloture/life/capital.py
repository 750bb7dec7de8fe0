"""Ruin, the capital that prevents it, and the value at risk of the assets."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, exp, floor, pi, sqrt
from statistics import NormalDist

import numpy as np

from cloture.core.arrays import Floats
from cloture.life.balance import Balance

RUINS = ("accounting", "operational")
_Z95 = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Tail:
    """A value at risk and the mean loss beyond it. From a sample, also a 95% interval for the former."""

    var: float
    tvar: float
    low: float = float("nan")
    high: float = float("nan")

    @property
    def standard_error(self) -> float:
        return (self.high - self.low) / (2 * _Z95)


def assets_needed(balance: Balance) -> dict[str, Floats]:
    """For each kind of ruin, the least assets today that avoid it up to each year from 1, by scenario.

    Accounting ruin is assets below provisions; operational ruin, assets below the year's outflow. Assets are linear in
    their starting amount, so no search is needed. What remains to be paid in the last year falls due then.
    """
    accounting = (balance.spent + balance.provisions / balance.growth)[1:]
    operational = balance.spent[1:].copy()
    operational[-1] += balance.best_estimates[-1] / balance.growth[-1]
    return {"accounting": np.maximum.accumulate(accounting), "operational": np.maximum.accumulate(operational)}


def sample_tail(losses: Floats, level: float) -> Tail:
    """The least loss that at most a share 1 − level exceed. Its interval lies between two order statistics."""
    ordered, n = np.sort(losses), len(losses)
    rank, width = ceil(n * level - 1e-9), _Z95 * sqrt(n * level * (1 - level))
    var, low, high = (
        float(ordered[min(max(r, 1), n) - 1]) for r in (rank, floor(n * level - width), ceil(n * level + width))
    )
    return Tail(var, var + float(np.maximum(ordered - var, 0).mean()) / (1 - level), low, high)


def normal_tail(mean: float, deviation: float, level: float) -> Tail:
    """VaR = mean + z σ, and TVaR = mean + σ φ(z) / (1 − level)."""
    z = NormalDist().inv_cdf(level)
    return Tail(mean + z * deviation, mean + deviation * exp(-(z**2) / 2) / sqrt(2 * pi) / (1 - level))


def lognormal_moments(means: Floats, covariance: Floats, weights: Floats) -> tuple[float, float]:
    """The mean and deviation of a mix of lognormal returns, from their means and the covariance of their logarithms."""
    parts = weights * means
    return float(parts.sum()), sqrt(max(float(parts @ np.expm1(covariance) @ parts), 0.0))


def historical_years(returns: Floats, steps: int) -> Floats:
    """Each fund's gross return over every run of `steps` successive rows of log returns. The runs overlap."""
    totals = np.vstack([np.zeros(returns.shape[1]), np.cumsum(returns, axis=0)])
    return np.exp(totals[steps:] - totals[:-steps])


def bootstrap_years(returns: Floats, steps: int, count: int, generator: np.random.Generator) -> Floats:
    """The same over `steps` rows drawn with replacement. Whole rows are drawn, which keeps the funds' dependence."""
    return np.exp(returns[generator.integers(len(returns), size=(count, steps))].sum(axis=1))
