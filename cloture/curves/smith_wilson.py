"""Smith-Wilson extrapolation, in the form in which EIOPA publishes its curves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.core.errors import DataError, SettingsError
from cloture.core.text import Text
from cloture.curves.curve import Curve

LAST_MATURITY = 150
LOWEST_ALPHA = 0.05
_HIGHEST_ALPHA = 2.0
_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class SmithWilson:
    """P(t) = exp(−ωt)·(1 + Σ H(t, u)·weight(u)), with ω = ln(1 + ultimate forward rate).

    H(t, u) = α·min(t, u) − exp(−α·max(t, u))·sinh(α·min(t, u)). The weights are EIOPA's calibration vector Qb.
    """

    nodes: Floats
    weights: Floats
    ultimate_forward_rate: float
    alpha: float

    def discount(self, times: ArrayLike) -> Floats:
        times = np.asarray(times, float)
        return (1 + self.ultimate_forward_rate) ** -times * (1 + _heart(times, self.nodes, self.alpha) @ self.weights)

    def gap(self, time: float) -> float:
        """How far the forward intensity is from ω, at a time past the last node."""
        decay = np.exp(-self.alpha * (time - self.nodes)) - np.exp(-self.alpha * (time + self.nodes))
        level = 1 + (self.alpha * self.nodes - decay / 2) @ self.weights
        return float(abs(self.alpha * (decay / 2 @ self.weights) / level)) if level > 0 else np.inf

    def curve(self) -> Curve:
        """Zero rates at the nodes and at each whole year to 150."""
        times = np.union1d(self.nodes, np.arange(1.0, LAST_MATURITY + 1))
        prices = self.discount(times)
        if (prices <= 0).any():
            raise DataError(_NEGATIVE_PRICES)
        return Curve(times, prices ** (-1 / times) - 1)


def fit(
    curve: Curve,
    ultimate_forward_rate: float,
    last_liquid_point: float | None = None,
    convergence_point: float | None = None,
    alpha: float | None = None,
) -> SmithWilson:
    """Pass through the curve's points up to the last liquid point (by default, all of them).

    Unless given, α is the lowest from 0.05 that brings the forward rate within a basis point of its limit at the
    convergence point, by default 40 years after the last liquid point and no sooner than 60.
    """
    last = float(curve.maturities[-1]) if last_liquid_point is None else last_liquid_point
    if not curve.maturities[0] <= last <= curve.maturities[-1]:
        raise SettingsError(
            f"last_liquid_point is {last:g}, but the curve runs from {curve.maturities[0]:g} to "
            f"{curve.maturities[-1]:g} years. Choose a maturity in that range."
        )
    point = max(last + 40, 60) if convergence_point is None else convergence_point
    if point <= last:
        raise SettingsError(f"convergence_point is {point:g}. Choose a maturity past the last liquid point, {last:g}.")
    nodes = np.union1d(curve.maturities[curve.maturities < last], [last])
    excess = curve.discount(nodes) * (1 + ultimate_forward_rate) ** nodes - 1

    def at(speed: float) -> SmithWilson:
        weights = np.linalg.solve(_heart(nodes, nodes, speed), excess).astype(float)
        return SmithWilson(nodes, weights, ultimate_forward_rate, speed)

    if alpha is not None:
        return at(alpha)
    speeds = np.arange(LOWEST_ALPHA, _HIGHEST_ALPHA, 0.01)
    high = next((float(speed) for speed in speeds if at(speed).gap(point) <= _TOLERANCE), None)
    if high is None:
        raise SettingsError(f"The curve cannot converge by year {point:g}. Set a later convergence_point, or alpha.")
    low = max(high - 0.01, LOWEST_ALPHA)
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (low, middle) if at(middle).gap(point) <= _TOLERANCE else (middle, high)
    return at(high)


def _heart(times: Floats, nodes: Floats, alpha: float) -> Floats:
    least, most = alpha * np.minimum.outer(times, nodes), alpha * np.maximum.outer(times, nodes)
    return np.asarray(least - (np.exp(least - most) - np.exp(-least - most)) / 2)


_NEGATIVE_PRICES = Text(
    "Smith-Wilson gives negative discount factors: the last forward rate is too far above the ultimate one. "
    "Raise alpha, or choose an earlier last_liquid_point.",
    "Smith-Wilson donne des facteurs d'actualisation négatifs : le dernier taux à terme dépasse trop le taux ultime. "
    "Augmentez alpha ou avancez last_liquid_point.",
)
