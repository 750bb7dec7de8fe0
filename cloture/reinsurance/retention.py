"""The net result under each retention, on common random numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf, sqrt

import numpy as np

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.reinsurance.model import LossModel
from cloture.reinsurance.severity import LogNormal
from cloture.reinsurance.simulation import blocks
from cloture.reinsurance.treaty import slice_of


def net_result(premium: float, reinsurance_premium: float, retained_claims: float, expenses: float) -> float:
    """Premium − reinsurance premium − retained claims − expenses, which are a share of gross premium."""
    return premium * (1 - expenses) - reinsurance_premium - retained_claims


@dataclass(frozen=True)
class Portfolio:
    """A line in the coming year: a log-normal attritional loss ratio, and large losses covered up to `ceiling`.

    An infinite retention stands for no cover.
    """

    premium: float
    attritional_mean: float
    attritional_deviation: float
    large: LossModel
    ceiling: float = inf

    def ceded(self, retention: float) -> float:
        """The cover's pure premium, with free and unlimited reinstatements."""
        return float(self.large.cost(retention, self.ceiling)) if retention < self.ceiling else 0.0

    def retained(self, retention: float) -> float:
        """The exact mean of the claims kept: a simulated mean settles too slowly on a heavy tail."""
        tail = self.large.severity
        if tail.tail_index <= 1:
            raise SettingsError(
                f"The net result has no mean on a tail of index {tail.tail_index:.2f}, at most 1, so retentions "
                "cannot be compared. Choose another tail or threshold, or leave the line out of the study."
            )
        large = self.large.frequency * tail.threshold + float(self.large.cost(tail.threshold, inf))
        return self.premium * self.attritional_mean + large - self.ceded(retention)

    def has_variance(self, retention: float) -> bool:
        return self.large.severity.tail_index > 2 or (retention < inf and self.ceiling == inf)

    def draw(self, retentions: Sequence[float], years: int, rng: np.random.Generator) -> Floats:
        """Retained claims less their mean, with a row per retention. Every row has the same years."""
        law = LogNormal.with_moments(self.attritional_mean, self.attritional_deviation)
        parts = []
        for size in blocks(years, self.large.frequency):
            attritional = self.premium * rng.lognormal(law.mu, law.sigma, size)
            year, losses = self.large.draw(rng, size, self.large.severity.threshold)
            kept = (losses - slice_of(losses, r, self.ceiling - r) if r < self.ceiling else losses for r in retentions)
            parts.append([attritional + np.bincount(year, amounts, size) for amounts in kept])
        return np.hstack(parts) - np.array([self.retained(retention) for retention in retentions])[:, None]


def worst_of(surprises: Floats, level: float) -> Floats:
    """Enough of a batch's worst years for the quantile of several batches together.

    It keeps twice the batch's expected share of the tail and 200 more, which a binomial count never reaches.
    """
    kept = min(len(surprises), ceil(2 * (1 - level) * len(surprises)) + 200)
    return np.sort(np.partition(surprises, -kept)[-kept:])


@dataclass(frozen=True)
class Risk:
    """How far retained claims exceed their mean: the deviation, the quantile, and the mean beyond that quantile."""

    deviation: float
    quantile: float
    tail_mean: float


def risk(years: int, total: float, squares: float, worst: Floats, level: float) -> Risk:
    """From the sum, the sum of squares and the worst of `years` surprises. The tail is the worst ⌈n(1 − level)⌉."""
    tail = np.sort(worst)[-ceil(round(years * (1 - level), 6)) :]
    return Risk(sqrt(max(squares - total**2 / years, 0) / (years - 1)), float(tail[0]), float(tail.mean()))
