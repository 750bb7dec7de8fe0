"""The price of a layer from simulated years, with its sampling error."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from cloture.reinsurance.model import LossModel
from cloture.reinsurance.pricing import Price
from cloture.reinsurance.treaty import Cover, Sliding

_LOSSES_AT_ONCE = 50_000


@dataclass(frozen=True)
class Tally:
    """Sums over simulated years of the recoveries R and the reinstatement factor Q. Tallies add up field by field."""

    years: float
    recoveries: float
    reinstated: float
    recoveries_squared: float
    reinstated_squared: float
    product: float
    sliding_premium: float

    @property
    def price(self) -> Price:
        return Price(self.recoveries / self.years, self.reinstated / self.years)

    @property
    def standard_error(self) -> float:
        """Of the pure premium P, a ratio of two means: sd(R − P·Q) / ((1 + E[Q])·√n), by the delta method."""
        premium = self.price.pure_premium
        squares = self.recoveries_squared - 2 * premium * self.product + premium**2 * self.reinstated_squared
        variance = max(squares / self.years - premium**2, 0.0)
        return sqrt(variance / (self.years - 1)) / (1 + self.price.reinstated)


def blocks(years: int, losses_a_year: float) -> Iterator[int]:
    """Numbers of years whose losses fit in the processor's cache, so that memory does not grow with `years`."""
    size = max(int(_LOSSES_AT_ONCE / max(losses_a_year, 1)), 1)
    return (min(size, years - start) for start in range(0, years, size))


def simulate(
    models: Sequence[LossModel],
    cover: Cover,
    years: int,
    rng: np.random.Generator,
    sliding: Sliding | None = None,
    subject_premium: float = 0.0,
) -> Tally:
    """Whole years of independent lines, put through the layer and its annual terms."""
    sums = np.zeros(6)
    for size in blocks(years, sum(model.hits(cover.retention) for model in models)):
        total = np.zeros(size)
        for model in models:
            year, losses = model.draw(rng, size, cover.retention)
            total += np.bincount(year, cover.per_loss(losses), size)
        r = cover.per_year(total)
        q = cover.reinstated(r)
        slid = sliding.premium(r, subject_premium).sum() if sliding else 0.0
        sums += (r.sum(), q.sum(), (r * r).sum(), (q * q).sum(), (r * q).sum(), slid)
    return Tally(years, *sums.tolist())
