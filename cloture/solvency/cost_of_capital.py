"""The formulas of the risk margin."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.curves.curve import Curve
from cloture.solvency.parameters import Taper


def yearly_costs(scrs: ArrayLike, curve: Curve, rate: float, taper: Taper | None = None) -> Floats:
    """rate × w(t) × SCR(t) / (1 + r(t + 1))^(t + 1) for t = 0, 1, …: their sum is the risk margin (art. 37).

    The cost of a year's capital is paid at its end. w(t) is 1, or max(yearly^t, floor) under a taper.
    """
    capital = np.asarray(scrs, float)
    years = np.arange(len(capital))
    weights = 1.0 if taper is None else np.maximum(taper.yearly**years, taper.floor)
    return rate * weights * capital * curve.discount(years + 1)


def margin_by_duration(rate: float, first_year: float, duration: float, running_off: float) -> float:
    """QIS4's simplification: rate × (the first year's SCR + modified duration × the SCR of the run-off)."""
    return rate * (first_year + duration * running_off)
