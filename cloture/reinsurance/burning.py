"""Burning cost: what a layer would have cost in past years, at today's prices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats, divide


def index(years: ArrayLike, to_year: int, inflation: float) -> Floats:
    """(1 + inflation)^(to_year − year)."""
    return (1 + inflation) ** (to_year - np.asarray(years, float))


@dataclass(frozen=True, eq=False)
class BurningCost:
    """The yearly ratios of a layer's losses to premium."""

    ratios: Floats

    @property
    def mean(self) -> float:
        return float(self.ratios.mean())

    @property
    def deviation(self) -> float:
        """Of one year's ratio, with n − 1 degrees of freedom."""
        return float(self.ratios.std(ddof=1)) if len(self.ratios) > 1 else np.nan

    @property
    def sliding_range(self) -> tuple[float, float]:
        """From the mean to the mean plus two deviations."""
        return self.mean, self.mean + 2 * self.deviation


def burning_cost(layer_losses: Floats, premiums: Floats, weights: ArrayLike = (1.0,)) -> BurningCost:
    """Indexed losses and premiums have a row per year and a column per line; `weights` are the coming premiums."""
    return BurningCost(np.average(layer_losses / premiums, axis=1, weights=np.asarray(weights, float)))


def still_to_come(history: Floats, premiums: Floats) -> Floats:
    """What each year has yet to add, by the additive method with no tail.

    `history` has a row per consecutive year, oldest first, and a column per anniversary of the valuation date, going
    back from today; NaN is unknown. Each age adds Σ increments / Σ premiums of the years seen to pass it. Unlike a
    development factor, this gives a young year with no loss its share, and one late loss cannot multiply the others.
    """
    increments = history[:, :-1] - history[:, 1:]
    rates = np.zeros(len(history))
    for young in range(1, len(history)):
        older = np.arange(max(young - increments.shape[1], 0), young)
        added = increments[older, young - older - 1]
        rates[young] = divide(np.nansum(added), premiums[older][~np.isnan(added)].sum())
    return premiums * rates.cumsum()
