"""What the simulated insurer writes: four lines, at scale 1 and at the prices and volume of 2025.

Premiums, loss ratios and Pareto tails are of the order seen at a large Moroccan insurer. The rest is a house choice.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats, Integers

Days = Integers

FIRST_DAY = int(np.datetime64("2014-01-01").astype(np.int64))
LAST_DAY = int(np.datetime64("2025-12-31").astype(np.int64))
YEAR = 365.25
INFLATION = 0.03
GROWTH = 0.02
LARGE_LOSS = 1_000_000.0
LARGEST_LOSS = 50_000_000.0


@dataclass(frozen=True)
class Kind:
    """Claims of one kind. Delays are means, in years; `spread` is the deviation of the cost's logarithm."""

    count: float
    share_of_cost: float
    spread: float
    report_delay: float
    settlement_delay: float


@dataclass(frozen=True)
class Line:
    """A line's year: `loss_ratio` leaves out the `large_losses` above a million, which are Pareto(`alpha`)."""

    name: str
    premium: float
    policies: int
    loss_ratio: float
    simple: Kind
    serious: Kind
    large_losses: float
    alpha: float
    events: float
    recovery_chance: float
    award_chance: float = 0.0


LINES = (
    Line(
        "motor", premium=690e6, policies=7_000, loss_ratio=0.65,
        simple=Kind(8_000, 0.25, 0.8, 0.06, 0.5), serious=Kind(3_200, 0.75, 0.8, 0.25, 2.6),
        large_losses=3.9, alpha=1.89, events=30, recovery_chance=0.08,
    ),
    Line(
        "workers_comp", premium=320e6, policies=2_500, loss_ratio=0.72,
        simple=Kind(4_000, 0.22, 0.8, 0.05, 0.7), serious=Kind(1_080, 0.78, 0.7, 0.15, 2.6),
        large_losses=5.91, alpha=1.79, events=10, recovery_chance=0.03, award_chance=0.88,
    ),
    Line(
        "liability", premium=50e6, policies=900, loss_ratio=0.50,
        simple=Kind(800, 0.40, 0.8, 0.25, 0.9), serious=Kind(200, 0.60, 0.8, 0.6, 2.8),
        large_losses=1.0, alpha=5.46, events=2, recovery_chance=0.02,
    ),
    Line(
        "miscellaneous", premium=50e6, policies=1_100, loss_ratio=0.50,
        simple=Kind(1_250, 0.60, 0.8, 0.05, 0.4), serious=Kind(120, 0.40, 0.8, 0.1, 1.3),
        large_losses=0.9, alpha=2.96, events=4, recovery_chance=0.05,
    ),
)  # fmt: skip

SECTORS = {"industry": 0.30, "construction": 0.22, "services": 0.22, "transport": 0.14, "agriculture": 0.12}


def index(days: Days, rate: float) -> Floats:
    """An index that grows at `rate` a year and is 1 in the middle of 2025."""
    return np.asarray((1 + rate) ** ((days - LAST_DAY) / YEAR + 0.5))


def draw_days(rng: np.random.Generator, yearly: float) -> Days:
    """Sorted days of a Poisson process that grows with the portfolio and gives `yearly` points in 2025."""
    days = np.arange(FIRST_DAY, LAST_DAY + 1)
    return np.repeat(days, rng.poisson(yearly / YEAR * index(days, GROWTH)))


def unit_lognormal(rng: np.random.Generator, spread: float, size: int) -> Floats:
    """Log-normal draws of mean 1."""
    return rng.lognormal(-(spread**2) / 2, spread, size)
