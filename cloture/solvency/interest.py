"""Shocked curves, and the charge for interest rate risk."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats
from cloture.curves.curve import Curve
from cloture.settings.solvency import LongEnd
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.holdings import Holdings
from cloture.solvency.parameters import Points, RateShock
from cloture.solvency.regime import RiskRegime
from cloture.solvency.trail import Trail

_MONTHS = np.arange(1, 150 * 12 + 1) / 12


def interpolate(points: Points, at: Floats) -> Floats:
    return np.interp(at, [x for x, _ in points], [y for _, y in points])


def shock_up(curve: Curve, shock: RateShock) -> Curve:
    """r + max(r·s + b, least change), month by month (Regulation 2015/35, art. 166)."""
    times = np.union1d(_MONTHS, curve.maturities)
    rates = curve.zero(times)
    rise = rates * interpolate(shock.relative, times) + interpolate(shock.absolute, times)
    return Curve(times, rates + np.maximum(rise, shock.least_change))


def shock_down(curve: Curve, shock: RateShock) -> Curve:
    """r(1 − s) − b, held above the floor, and never above r: a purely relative shock leaves negative rates alone."""
    times = np.union1d(_MONTHS, curve.maturities)
    rates = curve.zero(times)
    fall = rates * interpolate(shock.relative, times) + interpolate(shock.absolute, times)
    lowered = rates - np.maximum(fall, shock.least_change)
    if shock.floor is not None:
        lowered = np.maximum(lowered, interpolate(shock.floor, times))
    return Curve(times, np.minimum(lowered, rates))


def extrapolate(curve: Curve, point: float, ultimate: float, convergence: float) -> Curve:
    """Beyond the first smoothing `point`, forward rates converge to the `ultimate` one.

    Over the h years past the point, the continuous forward rate is u + (f − u)(1 − e^(−αh)) / (αh), with
    u = ln(1 + ultimate). f is the curve's own forward rate over the year before the point, where the regulation
    weighs several swap rates.
    """
    times = np.union1d(_MONTHS, [*curve.maturities, point])
    before, at_point = -np.log(curve.discount([point - 1, point]))
    beyond, limit = np.maximum(times - point, 0), np.log1p(ultimate)
    growth = at_point + limit * beyond - (at_point - before - limit) * np.expm1(-convergence * beyond) / convergence
    return Curve(times, np.where(beyond > 0, np.expm1(growth / np.maximum(times, point)), curve.zero(times)))


@dataclass(frozen=True, eq=False)
class Curves:
    base: Curve
    up: Curve
    down: Curve


def regime_curves(curve: Curve, regime: RiskRegime, trail: Trail, long_end: LongEnd | None = None) -> Curves:
    """The close's curve and its two shocks, each extrapolated anew where the regime does so and `long_end` is set."""
    up, down = shock_up(curve, trail.use(regime.rates_up)), shock_down(curve, trail.use(regime.rates_down))
    if regime.extrapolation is not None:
        trail.inputs["extrapolation"] = long_end.ultimate_forward_rate if long_end else None
    if regime.extrapolation is None or long_end is None:
        return Curves(curve, up, down)
    rule, point, ultimate = (
        trail.use(regime.extrapolation),
        long_end.first_smoothing_point,
        long_end.ultimate_forward_rate,
    )
    moves = ((curve, 0.0), (up, rule.shift), (down, -rule.shift))
    return Curves(*(extrapolate(one, point, ultimate + move, rule.convergence) for one, move in moves))


@dataclass(frozen=True)
class InterestRisk:
    """The loss of own funds in each direction; a gain is negative."""

    up: float
    down: float

    @property
    def charge(self) -> float:
        return max(self.up, self.down, 0.0)

    @property
    def rates_fall(self) -> bool:
        """Whether anything but the rise is the binding case."""
        return self.up < self.charge


def interest_risk(holdings: Holdings, liabilities: CashFlows, curves: Curves) -> InterestRisk:
    """Revalue the bonds, at unchanged spreads, and the net liabilities, whose flows do not depend on rates."""

    def loss(shocked: Curve) -> float:
        assets = float((holdings.repriced(curves.base, shocked).values - holdings.values).sum())
        return liabilities.value(shocked) - liabilities.value(curves.base) - assets

    return InterestRisk(loss(curves.up), loss(curves.down))
