"""A curve of zero rates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Curve:
    """Zero rates, compounded yearly, by maturity in years: linear between the points and flat outside them."""

    maturities: Floats
    rates: Floats

    @classmethod
    def flat(cls, rate: float) -> Curve:
        return cls(np.array([1.0]), np.array([rate]))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Curve:
        """From the columns `maturity` and `zero_rate`."""
        ordered = frame.sort_values("maturity")
        return cls(ordered["maturity"].to_numpy(float), ordered["zero_rate"].to_numpy(float))

    def zero(self, times: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(times, float), self.maturities, self.rates))

    def discount(self, times: ArrayLike) -> Floats:
        """(1 + z(t))^(−t)."""
        return (1 + self.zero(times)) ** -np.asarray(times, float)
