"""The formulas of premium and reserve risk. Volumes may be arrays over future years."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.solvency.aggregation import aggregate
from cloture.solvency.parameters import Correlation, PremiumReserve


def lognormal_factor(sigma: ArrayLike, level: float = 0.995) -> Floats:
    """QIS4's ρ(σ) = exp(z·√ln(1 + σ²)) / √(1 + σ²) − 1: the quantile, less 1, of a lognormal of mean 1."""
    variance = 1 + np.asarray(sigma, float) ** 2
    return np.exp(NormalDist().inv_cdf(level) * np.sqrt(np.log(variance))) / np.sqrt(variance) - 1


def premium_volume(
    rule: PremiumReserve, *, written: float, earned: float, next_written: float, next_earned: float, future: float = 0.0
) -> float:
    """Net premiums at risk. Solvency II: max(earned next year, earned last year) + those earned later (art. 116).

    QIS4: max(written next year, earned next year, 1.05 × written last year).
    """
    if rule.written_uplift is not None:
        return max(next_written, next_earned, rule.written_uplift * written, 0.0)
    return max(next_earned, earned, 0.0) + future


def own_sigma(premiums: Sequence[float], claims: Sequence[float], volume: float) -> tuple[float, float]:
    """The mean loss ratio μ, and σ = √(Σ P(LR − μ)² / ((n − 1)·V)). It needs two years."""
    earned, incurred = np.asarray(premiums, float), np.asarray(claims, float)
    mean = incurred.sum() / earned.sum()
    return float(mean), float(np.sqrt((earned * (incurred / earned - mean) ** 2).sum() / ((len(earned) - 1) * volume)))


def credible_sigma(own: float, market: float, weight: float) -> float:
    """√(c·own² + (1 − c)·market²)."""
    return (weight * own**2 + (1 - weight) * market**2) ** 0.5


def regional_index(volumes: Sequence[float]) -> float:
    """DIV = Σ V² / (Σ V)² over regions (Annex III); 1 with no volume."""
    return sum(v**2 for v in volumes) / sum(volumes) ** 2 if sum(volumes) > 0 else 1.0


@dataclass(frozen=True, eq=False)
class SegmentRisk:
    premium: float | Floats
    reserve: float | Floats
    premium_sigma: float
    reserve_sigma: float
    regional_index: float = 1.0

    def deviation(self, rule: PremiumReserve) -> Floats:
        """σ·V = √((σₚVₚ)² + 2α·σₚVₚ·σᵣVᵣ + (σᵣVᵣ)²) × (0.75 + 0.25·DIV) (arts. 116, 117)."""
        p, r = self.premium_sigma * self.premium, self.reserve_sigma * self.reserve
        return np.sqrt(p**2 + 2 * rule.correlation * p * r + r**2) * self._relief(rule)

    def volume(self, rule: PremiumReserve) -> Floats:
        return np.asarray((self.premium + self.reserve) * self._relief(rule))

    def _relief(self, rule: PremiumReserve) -> float:
        return 1 - rule.regional_relief * (1 - self.regional_index)


@dataclass(frozen=True, eq=False)
class PremiumReserveRisk:
    volume: Floats
    sigma: Floats
    charge: Floats


def submatrix(table: Correlation, names: Sequence[str]) -> Floats:
    at = [table.risks.index(name) for name in names]
    return np.array(table.matrix)[np.ix_(at, at)]


def premium_reserve_risk(
    segments: Mapping[str, SegmentRisk], correlation: Correlation, rule: PremiumReserve
) -> PremiumReserveRisk:
    """3σV (art. 115), or ρ(σ)·V, where σV aggregates the segments' deviations."""
    deviation = aggregate([s.deviation(rule) for s in segments.values()], submatrix(correlation, list(segments)))
    volume = np.sum([s.volume(rule) for s in segments.values()], axis=0)
    sigma = deviation / np.where(volume > 0, volume, np.inf)
    factor = lognormal_factor(sigma, rule.level) if rule.multiple is None else rule.multiple * sigma
    return PremiumReserveRisk(volume, sigma, factor * volume)
