"""Dated amounts, and their value now and in each future year."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.curves.curve import Curve


@dataclass(frozen=True, eq=False)
class CashFlows:
    """`times` are years after the valuation date."""

    times: Floats = field(default_factory=lambda: np.zeros(0))
    amounts: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of(cls, times: ArrayLike, amounts: ArrayLike) -> CashFlows:
        return cls(np.asarray(times, float), np.asarray(amounts, float))

    @classmethod
    def total(cls, parts: Iterable[CashFlows]) -> CashFlows:
        listed = [cls(), *parts]
        return cls(np.concatenate([f.times for f in listed]), np.concatenate([f.amounts for f in listed]))

    def __add__(self, other: CashFlows) -> CashFlows:
        return CashFlows.total([self, other])

    def __sub__(self, other: CashFlows) -> CashFlows:
        return self + other * -1.0

    def __mul__(self, factor: float | Floats) -> CashFlows:
        return CashFlows(self.times, self.amounts * factor)

    def value(self, curve: Curve) -> float:
        return float((self.amounts * curve.discount(self.times)).sum())

    def duration(self, curve: Curve) -> float:
        """Modified duration, Σ t·v(t)·amount / (1 + z(t)) over the value; 0 when the value is not positive."""
        value = self.value(curve)
        return (self * (self.times / (1 + curve.zero(self.times)))).value(curve) / value if value > 0 else 0.0

    def run_off(self, curve: Curve, years: int) -> Floats:
        """The value at t = 0 … years − 1 of what falls due after t, on the curve's forward rates."""
        year = np.clip(np.ceil(self.times - 1e-9) - 1, 0, years - 1).astype(int)
        present = np.bincount(year, self.amounts * curve.discount(self.times), years)
        return np.cumsum(present[::-1])[::-1] / curve.discount(np.arange(years))
