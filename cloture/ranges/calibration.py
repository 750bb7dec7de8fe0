"""The range's constants. `python -m benchmarks.ranges` fits them again, and docs/ranges.md says on what."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Effects:
    """Prior deviations of a year's development, relative to the usual movement at that age, and their memory.

    A memory is the correlation between neighbouring years or ages.
    """

    calendar: float = 0.3  # shared by a diagonal: inflation, a backlog, a change of law
    calendar_memory: float = 0.8
    speed: float = 0.3  # drifts from origin to origin, alike at neighbouring ages
    speed_memory: float = 0.9
    trend: float = 0.015  # a steady change of speed, for each origin
    age: float = 0.1  # drifts from origin to origin, at one age alone
    origin: float = 0.06  # stays with one origin
    memory: float = 0.8  # of the three above, and of the speed across ages
    pooling: float = 0.8  # degrees of freedom that an age's variance borrows from the other ages


@dataclass(frozen=True)
class Widths:
    """From the model's variances to the published distribution."""

    parameter: float = 0.45  # multiplies the variance of the estimate
    process: float = 0.84  # multiplies the variance of future payments
    model: float = 0.77  # multiplies the squared distance to the chain ladder
    incurred: float = 0.82  # multiplies the variance of the estimate from incurred amounts
    overlap: float = 0.46  # paid and incurred err together, so their blend gains less than independence would give
    discord: float = 0.21  # multiplies the squared distance between the two
    skew: float = 1.0  # Tukey's g, for each unit of spread / (centre + spread)
    tails: float = 0.04  # Tukey's h


EFFECTS = Effects()
WIDTHS = Widths()
