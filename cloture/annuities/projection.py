"""The fund year by year, to the end of the table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.annuities.factors import StatutoryBasis
from cloture.annuities.families import family_effect
from cloture.annuities.mortality import Table, scale_rates
from cloture.annuities.points import Points
from cloture.annuities.portfolio import RELATIONS, SPOUSE
from cloture.core.arrays import Floats


@dataclass(frozen=True)
class Decrements:
    """How annuitants leave. Lapses, then remarriages, are yearly rates that apply after each year's last payment."""

    table: Table
    mortality: float = 1.0
    first_year_mortality: float = 0.0
    lapse: float = 0.0
    remarriage: float = 0.0


@dataclass(frozen=True, eq=False)
class Projection:
    """Expected values by (line, relation, t), t being whole years after the valuation date. Amounts are not revalued.

    `in_force`, `annuities_going_on` and `reserve` are for those who go on into the next year. `annuities` is the
    yearly amount in payment at t. `deaths` and `exits` (for any other cause) are those of the year that ends at t.
    `bought_out` is the unloaded reserve of those who lapse, and `remarried` the yearly annuity of those who remarry.
    """

    in_force: Floats
    deaths: Floats
    exits: Floats
    annuities: Floats
    annuities_going_on: Floats
    reserve: Floats
    bought_out: Floats
    remarried: Floats


def project(points: Points, decrements: Decrements, basis: StatutoryBasis) -> Projection:
    """Between year ends, the mean of the projections at the ages of the two year ends, weighted as the reserve is."""
    times = np.arange(decrements.table.last_age - max(int(points.age.min()), 0) + 2)
    parts = [(1 - points.elapsed, 0), (points.elapsed, 1)]
    totals = [weight * _totals(points, decrements, basis, times, shift) for weight, shift in parts if weight]
    heads, deaths, annuities, going_on, reserve = np.sum(totals, axis=0)
    lapse, remarriage = _exit_rates(decrements, times)
    stay = (1 - lapse) * (1 - remarriage)
    in_force = heads * stay
    exits = np.zeros_like(heads)
    exits[..., 1:] = np.maximum(in_force[..., :-1] - deaths[..., 1:] - in_force[..., 1:], 0)
    return Projection(
        in_force=in_force,
        deaths=deaths,
        exits=exits,
        annuities=annuities,
        annuities_going_on=going_on * stay,
        reserve=reserve * stay,
        bought_out=lapse * reserve / (1 + basis.loading),
        remarried=(1 - lapse) * remarriage * going_on,
    )


def _exit_rates(decrements: Decrements, times: np.ndarray) -> tuple[Floats, Floats]:
    """Lapse and remarriage rates by (relation, t). Nobody leaves on the valuation date itself."""
    later, relations = times > 0, np.arange(len(RELATIONS))[:, None]
    return decrements.lapse * later * (relations >= 0), decrements.remarriage * later * (relations == SPOUSE)


def _totals(points: Points, decrements: Decrements, basis: StatutoryBasis, times: np.ndarray, shift: int) -> Floats:
    """Heads going on, deaths, annuities, annuities going on and reserve, before the exits at t, at whole ages."""
    ages = np.clip(points.age + shift, 0, decrements.table.last_age)[:, None] + times
    end_age = points.end_age[:, None]
    q = scale_rates(decrements.table.q(ages, points.year + shift + 1 + times), decrements.mortality)
    q[:, 0] = np.clip(q[:, 0] + decrements.first_year_mortality * (q[:, 0] < 1), 0, 1)
    lapse, remarriage = _exit_rates(decrements, times)
    starting = ((1 - lapse) * (1 - remarriage))[points.relation] * (ages < end_age)
    paid = np.ones(ages.shape)
    paid[:, 1:] = np.cumprod(starting * (1 - q), axis=1)[:, :-1]
    deaths = np.zeros(ages.shape)
    deaths[:, 1:] = (paid * starting * q)[:, :-1]

    stepped = points.stepped[:, None] | ((ages >= points.step_age[:, None]) & (times > 0))
    measures = np.array([np.ones(ages.shape), ages < end_age, basis.whole(ages, end_age)])
    amounts = paid * np.where(stepped, points.after[:, None], points.before[:, None]) * measures
    heads = points.heads[:, None] * np.array([paid * (ages < end_age), deaths])
    totals = np.zeros((5, points.lines, len(RELATIONS), len(times)))
    for total, cells in zip(totals, (*heads, *amounts), strict=True):
        np.add.at(total, (points.line, points.relation), cells)
    for families in points.families:
        totals[2:, families.line] += family_effect(families, paid, stepped, measures)
    return totals
