"""The statistics of a review of claim files."""

from __future__ import annotations

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Literal

Verdict = Literal["accepted", "inconclusive", "rejected"]


def sample_size(expected_rate: float, precision: float, confidence: float) -> int:
    """n = z²·p·(1 − p) / d², rounded up, with z the two-sided normal quantile. No finite-population correction."""
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    return math.ceil(z**2 * expected_rate * (1 - expected_rate) / precision**2)


def allocate(size: int, strata: Mapping[str, int]) -> dict[str, int]:
    """Shares in proportion to the strata, the largest remainders rounded up. Never more than there are claims."""
    population = sum(strata.values())
    size = min(size, population)
    quotas = {name: size * count // population for name, count in strata.items()}
    by_remainder = sorted(strata, key=lambda name: (-(size * strata[name] % population), name))
    for name in by_remainder[: size - sum(quotas.values())]:
        quotas[name] += 1
    return quotas


def exact_interval(errors: int, reviewed: int, confidence: float) -> tuple[float, float]:
    """Clopper and Pearson's two-sided interval for a binomial rate, from beta quantiles."""
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(errors, reviewed - errors + 1, tail) if errors else 0.0
    high = betaincinv(errors + 1, reviewed - errors, 1 - tail) if errors < reviewed else 1.0
    return float(low), float(high)


def verdict(low: float, high: float, tolerable_rate: float) -> Verdict:
    """Accepted if the whole interval is tolerable, rejected if none of it is."""
    return "accepted" if high <= tolerable_rate else "rejected" if low > tolerable_rate else "inconclusive"
