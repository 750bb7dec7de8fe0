"""Margins for the risk in a best estimate, and the liability adequacy test."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats
from cloture.valuation.flows import Discount

CAPITAL_LEVEL = 0.995
FLOOR_LEVEL = 0.75


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Equally likely present values of the claims, and the best estimate that margins are measured from."""

    draws: Floats
    best_estimate: float

    def value_at_risk(self, level: float) -> float:
        return float(np.quantile(self.draws, level))

    def floor(self, level: float) -> float:
        """A quantile of a skewed law can lie below the mean. From 75%, the margin is at least half a deviation."""
        return float(self.draws.std(ddof=1)) / 2 if level >= FLOOR_LEVEL else 0.0

    def is_floored(self, level: float) -> bool:
        return self.value_at_risk(level) - self.best_estimate < self.floor(level)

    def quantile_margin(self, level: float) -> float:
        """max(VaR(level) − best estimate, floor)."""
        return max(self.value_at_risk(level) - self.best_estimate, self.floor(level))

    def tvar_margin(self, level: float) -> float:
        """TVaR − best estimate, with TVaR = VaR + E[(X − VaR)⁺] / (1 − level), which also holds with ties."""
        threshold = self.value_at_risk(level)
        return threshold + float(np.maximum(self.draws - threshold, 0).mean()) / (1 - level) - self.best_estimate

    def cost_of_capital_margin(self, rate: float, times: Floats, discounted: Floats, discount: Discount) -> float:
        """rate·Σ capital(t)·P(t + 1) over whole years t, for flows at `times` whose present values are `discounted`.

        capital(0) is the quantile margin at 99.5%, on the whole run-off. It falls as the value of the remaining
        flows does; flows count by their size, so that recoveries do not offset the risk in payments.
        """
        sizes = np.abs(discounted)
        if not sizes.any():
            return 0.0
        years = np.arange(max(np.ceil(times.max()), 1))
        remaining = ((times > years[:, None]) * sizes).sum(axis=1) / discount(years) / sizes.sum()
        remaining[0] = 1.0
        return rate * self.quantile_margin(CAPITAL_LEVEL) * float((remaining * discount(years + 1)).sum())

    def confidence(self, margin: float) -> float:
        """The chance that the best estimate with this margin is enough: the inverse of `value_at_risk`."""
        ordered = np.sort(self.draws)
        return float(np.interp(self.best_estimate + margin, ordered, np.linspace(0, 1, len(ordered))))


@dataclass(frozen=True)
class Adequacy:
    """The liability adequacy test (IFRS 4, paragraphs 15 to 17). A shortfall is booked in full."""

    booked: float
    best_estimate: float
    margin: float = 0.0
    deferred_acquisition_costs: float = 0.0

    @property
    def economic_margin(self) -> float:
        return self.booked - self.best_estimate

    @property
    def surplus(self) -> float:
        return self.booked - self.deferred_acquisition_costs - self.best_estimate - self.margin

    @property
    def shortfall(self) -> float:
        return max(-self.surplus, 0.0)
