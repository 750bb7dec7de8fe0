"""A stress of life assumptions: set by a solvency regime, applied by the annuity and pension valuations."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Shock:
    """Changes to the best-estimate basis. The defaults change nothing."""

    name: str
    mortality: float = 1.0  # multiplies every death rate
    first_year_mortality: float = 0.0  # added to the death rates of the next twelve months
    revision: float = 0.0  # relative rise of the annuities in payment
    expense: float = 0.0  # relative rise of expenses
    expense_inflation: float = 0.0  # added to their yearly inflation
    lapse: float = 1.0  # multiplies surrender rates, on the contracts where that costs
    lapse_fall_cap: float = 1.0  # the most that a surrender rate may fall, in points
    mass_lapse: float = 0.0  # share surrendered at once, among the contracts where that costs
