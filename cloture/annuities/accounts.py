"""From a projection to cash flows, a best estimate and the yearly profit and loss."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.annuities.factors import YEARLY, Payments
from cloture.annuities.projection import Projection
from cloture.core.arrays import Floats
from cloture.curves.curve import Curve


@dataclass(frozen=True)
class Costs:
    """Expenses and commission are for each head in force at the start of a year, and are paid at its end.

    An annuity at time t is (1 + `revision`) (1 + `revaluation`)^t times today's; expenses grow likewise.
    """

    payments: Payments = YEARLY
    revaluation: float = 0.0
    revision: float = 0.0
    expense: float = 0.0
    expense_inflation: float = 0.0
    commission: float = 0.0
    death_benefit: float = 0.0
    remarriage_years: float = 0.0


@dataclass(frozen=True, eq=False)
class Outgo:
    """Amounts by (line, relation, t). `upfront` opens the year that starts at t; the others close the year before."""

    upfront: Floats
    annuities: Floats
    expenses: Floats
    commission: Floats
    death_benefits: Floats
    lump_sums: Floats
    reserve: Floats

    @property
    def times(self) -> np.ndarray:
        return np.arange(self.reserve.shape[-1])

    @property
    def cash_flows(self) -> Floats:
        return self.upfront + self.annuities + self.expenses + self.commission + self.death_benefits + self.lump_sums

    def best_estimate(self, curve: Curve) -> Floats:
        """Σ over t of the expected cash flow at t × the discount factor for t, by (line, relation)."""
        return (self.cash_flows * curve.discount(self.times)).sum(axis=-1)


def outgo(projection: Projection, costs: Costs) -> Outgo:
    times = np.arange(projection.reserve.shape[-1])
    index = (1 + costs.revision) * (1 + costs.revaluation) ** times
    opening_heads = np.zeros_like(projection.in_force)
    opening_heads[..., 1:] = projection.in_force[..., :-1]
    return Outgo(
        upfront=costs.payments.upfront * index * projection.annuities_going_on,
        annuities=(1 - costs.payments.upfront) * index * projection.annuities * (times > 0),
        expenses=costs.expense * (1 + costs.expense_inflation) ** times * opening_heads,
        commission=costs.commission * opening_heads,
        death_benefits=costs.death_benefit * projection.deaths,
        lump_sums=index * (projection.bought_out + costs.remarriage_years * projection.remarried),
        reserve=index * projection.reserve,
    )


def profit_and_loss(projection: Projection, flows: Outgo, curve: Curve, tax_rate: float) -> dict[str, Floats]:
    """The account of years 1, 2, … by (line, relation, year), with the statutory reserve as the only assets.

    Profit = investment income − outgo − change in reserve. Income is the year's forward rate on the opening reserve
    less what is paid up front, so discounted profits add up to reserve − best estimate. A loss earns a tax credit.
    """
    discount = curve.discount(flows.times)
    opening, upfront = flows.reserve[..., :-1], flows.upfront[..., :-1]
    paid = {
        "annuities": upfront + flows.annuities[..., 1:],
        "expenses": flows.expenses[..., 1:],
        "commission": flows.commission[..., 1:],
        "death_benefits": flows.death_benefits[..., 1:],
        "lump_sums": flows.lump_sums[..., 1:],
    }
    income = (opening - upfront) * (discount[:-1] / discount[1:] - 1)
    change = np.diff(flows.reserve, axis=-1)
    profit = income - sum(paid.values()) - change
    return {
        "in_force": projection.in_force[..., :-1],
        "deaths": projection.deaths[..., 1:],
        "exits": projection.exits[..., 1:],
        **paid,
        "opening_reserve": opening,
        "closing_reserve": flows.reserve[..., 1:],
        "investment_income": income,
        "change_in_reserve": change,
        "profit": profit,
        "tax": tax_rate * profit,
        "net_profit": (1 - tax_rate) * profit,
    }
