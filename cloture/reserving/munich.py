"""The Munich chain ladder (Quarg and Mack 2004)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats, divide
from cloture.reserving.factors import Development
from cloture.reserving.mack import LastSigma, mack
from cloture.reserving.wording import cannot, origins_of


@dataclass(frozen=True, eq=False)
class Munich:
    """Ultimates from each side, and the slopes λ of the factors' residuals on those of the paid-to-incurred ratios."""

    paid: Floats
    incurred: Floats
    lambda_paid: float
    lambda_incurred: float


def munich(paid: Development, incurred: Development, occurred: Floats, last_sigma: LastSigma = "mack") -> Munich:
    """P(j + 1) = f(j) P(j) + λ σ(j) / ρ(j) × (I(j) − P(j) / q(j)), and the same for incurred with the roles swapped.

    An origin that has paid little of its charge is given higher paid factors and lower incurred ones. The method
    narrows the gap between the two ultimates without closing it, and is fragile where ρ is small.
    """
    p, i = paid.triangle, incurred.triangle
    if p.origins != i.origins or p.ages != i.ages or (p.latest_column != i.latest_column).any():
        raise cannot(
            "The paid and incurred triangles do not cover the same origins and ages.",
            "Les triangles de règlements et de charges ne couvrent pas les mêmes exercices et les mêmes âges.",
        )
    lambda_paid, pull_paid, usual_paid = _side(paid, i.values, occurred, last_sigma)
    lambda_incurred, pull_incurred, usual_incurred = _side(incurred, p.values, occurred, last_sigma)
    pays, incurs = p.latest, i.latest
    for j in range(len(p.ages) - 1):
        next_pays = paid.factors[j] * pays + pull_paid[j] * (incurs - usual_paid[j] * pays)
        next_incurs = incurred.factors[j] * incurs + pull_incurred[j] * (pays - usual_incurred[j] * incurs)
        due = p.latest_column <= j
        pays, incurs = np.where(due, next_pays, pays), np.where(due, next_incurs, incurs)
    bound = 10 * np.maximum(np.abs(paid.full_ultimate), np.abs(incurred.full_ultimate))
    wild = ~(np.maximum(np.abs(pays), np.abs(incurs)) <= bound) | ((np.minimum(pays, incurs) < 0) & (p.latest >= 0))
    if wild.any():
        raise cannot(
            "Its projection diverges for origins {origins}.",
            "Sa projection diverge pour les exercices {origins}.",
            origins=origins_of(p, wild),
        )
    return Munich(occurred * pays * paid.tail, occurred * incurs * incurred.tail, lambda_paid, lambda_incurred)


def _side(own: Development, other: Floats, occurred: Floats, last_sigma: LastSigma) -> tuple[float, Floats, Floats]:
    """λ, λ σ / ρ by step, and the usual ratio of the other measure to this one."""
    model = mack(own, occurred, last_sigma)[0]
    sigma, values, other = np.sqrt(model.sigma2[:-1]), own.triangle.values, other[:, :-1]
    both = (values[:, :-1] > 0) & (other > 0)
    amounts, others = np.where(both, values[:, :-1], 0.0), np.where(both, other, 0.0)
    usual = divide(others.sum(axis=0), amounts.sum(axis=0))
    gaps = divide(others - usual * amounts, np.sqrt(amounts))
    rho = np.sqrt(divide((gaps**2).sum(axis=0), np.maximum(both.sum(axis=0) - 1, 0)))
    rho[rho**2 < 1e-18 * amounts.sum(axis=0)] = 0.0
    fitted = both & own.used & ~model.assumed & (sigma > 0) & (rho > 0)
    x = divide(gaps, rho)[fitted]
    y = divide(values[:, 1:] - own.factors * amounts, sigma * np.sqrt(amounts))[fitted]
    if len(x) < 3 or not x.any():
        raise cannot(
            "Too few ratios of paid to incurred vary for a regression.",
            "Trop peu de rapports entre règlements et charge varient pour une régression.",
        )
    slope = float(x @ y / (x @ x))
    return slope, slope * divide(sigma, rho), usual
