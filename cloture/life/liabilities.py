"""The run-off of members' accounts. Interest is credited, members leave and all is paid at the end of each year."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cloture.annuities.mortality import scale_rates
from cloture.core.arrays import Floats
from cloture.core.shock import Shock
from cloture.curves.curve import Curve

CAUSES = ("deaths", "surrenders", "lump_sums", "annuities", "expenses")

_NUDGE = 0.01


@dataclass(frozen=True, eq=False)
class Basis:
    """Assumptions by year (rows) and cohort (columns). A cohort is the members of one age today, youngest first.

    `final` marks the year in which all who remain retire. `lump_sum` is the share of retirements taken in cash, and
    `conversion` the yearly annuity that the rest buys for each unit of account. `sensitivity` is d ln m / dk.
    `expenses` is a share of the opening accounts, by year. `death_benefit` and `surrender_value` are shares too.
    """

    death: Floats
    sensitivity: Floats
    surrender: Floats
    retirement: Floats
    final: NDArray[np.bool_]
    lump_sum: Floats
    conversion: Floats
    expenses: Floats
    guaranteed_rate: float
    death_benefit: float = 1.0
    surrender_value: float = 1.0

    @cached_property
    def force(self) -> Floats:
        """m = −ln(1 − q), infinite where death is certain."""
        with np.errstate(divide="ignore"):
            return -np.log1p(-self.death)

    @cached_property
    def later_outflows(self) -> list[Floats]:
        """By year from 0, `remaining_outflows` and its slope in the mortality index: by those two, term and holding.

        The holdings are each cohort's account, then each one's annuity.
        """
        central, up, down = (remaining_outflows(self.shifted(index)) for index in (0.0, _NUDGE, -_NUDGE))
        return [
            np.stack([np.hstack(unit), (np.hstack(higher) - np.hstack(lower)) / (2 * _NUDGE)])
            for unit, higher, lower in zip(central, up, down, strict=True)
        ]

    def shocked(self, shock: Shock) -> Basis:
        """On every cohort, mass lapse aside. No annuity is in payment yet, so a revision changes nothing."""
        death = scale_rates(self.death, shock.mortality)
        death[0] = np.minimum(death[0] + shock.first_year_mortality, 1.0)
        surrender = np.clip(self.surrender * shock.lapse, self.surrender - shock.lapse_fall_cap, 1.0)
        inflation = (1 + shock.expense_inflation) ** np.arange(1, len(death) + 1)
        return replace(self, death=death, surrender=surrender, expenses=self.expenses * (1 + shock.expense) * inflation)

    def shifted(self, index: float) -> Basis:
        """With the mortality index that much higher in every year."""
        return replace(self, death=-np.expm1(-self.force * np.exp(self.sensitivity * index)))


@dataclass(frozen=True, eq=False)
class Projection:
    """For 1 of account today, by year from 1 and cohort: what is paid for each cause, and the closing account."""

    deaths: Floats
    surrenders: Floats
    lump_sums: Floats
    annuities: Floats
    expenses: Floats
    accounts: Floats

    @cached_property
    def outflows(self) -> Floats:
        return self.deaths + self.surrenders + self.lump_sums + self.annuities + self.expenses

    @property
    def times(self) -> Floats:
        return np.arange(1.0, len(self.accounts) + 1)

    def values(self, curve: Curve) -> Floats:
        """The best estimate of each cohort's unit of account."""
        return curve.discount(self.times) @ self.outflows


def competing(death: Floats, surrender: Floats, retirement: Floats, final: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Surrender and retirement rates, cut in proportion wherever they and death add up to more than 1."""
    room = 1 - death
    cut = np.minimum(room / np.maximum(surrender + retirement, 1e-300), 1.0)
    surrender = surrender * cut
    return surrender, np.where(final, room - surrender, retirement * cut)


def project(basis: Basis) -> Projection:
    """Outflow in year t = (death + surrender + lump-sum rates) × last year's account × (1 + guaranteed rate).

    What is not taken as a lump sum buys an annuity, paid yearly in arrears for life.
    """
    surrender, retirement = competing(basis.death, basis.surrender, basis.retirement, basis.final)
    growth = 1 + basis.guaranteed_rate
    closing = np.cumprod(growth * _staying(basis, surrender, retirement), axis=0, dtype=float)
    opening = np.vstack([np.ones(closing.shape[1]), closing[:-1]])
    retired = growth * opening * retirement
    annuities = np.zeros_like(closing)
    for year in range(1, len(closing)):
        bought = retired[year - 1] * basis.conversion[year - 1]
        annuities[year] = (annuities[year - 1] + bought) * (1 - basis.death[year])
    return Projection(
        deaths=growth * opening * basis.death * basis.death_benefit,
        surrenders=growth * opening * surrender * basis.surrender_value,
        lump_sums=retired * basis.lump_sum,
        annuities=annuities,
        expenses=opening * basis.expenses[:, None],
        accounts=closing,
    )


def shocked_outflows(basis: Basis, shock: Shock, curve: Curve) -> Floats:
    """For 1 of account, by year from 0 and cohort. A cohort bears the shock only if that raises its best estimate."""
    discount = curve.discount(np.arange(len(basis.death) + 1))
    base, shocked = (np.pad(project(one).outflows, ((1, 0), (0, 0))) for one in (basis, basis.shocked(shock)))
    shocked *= 1 - shock.mass_lapse
    shocked[0] = shock.mass_lapse * basis.surrender_value
    return np.where(discount @ shocked > discount @ base, shocked, base)


def remaining_outflows(basis: Basis) -> list[tuple[Floats, Floats]]:
    """At the end of each year from 0, the later outflows of 1 of account and of 1 of annuity, by term and cohort."""
    surrender, retirement = competing(basis.death, basis.surrender, basis.retirement, basis.final)
    growth = 1 + basis.guaranteed_rate
    paid = basis.death * basis.death_benefit + surrender * basis.surrender_value + retirement * basis.lump_sum
    staying, bought = growth * _staying(basis, surrender, retirement), growth * retirement * basis.conversion
    account = annuity = np.zeros((0, basis.death.shape[1]))
    found = [(account, annuity)]
    for t in reversed(range(len(paid))):
        account = np.vstack([growth * paid[t] + basis.expenses[t], staying[t] * account + bought[t] * annuity])
        annuity = (1 - basis.death[t]) * np.vstack([np.ones(len(paid[t])), annuity])
        found.append((account, annuity))
    return found[::-1]


def _staying(basis: Basis, surrender: Floats, retirement: Floats) -> Floats:
    return np.where(basis.final, 0.0, np.maximum(1 - basis.death - surrender - retirement, 0.0))
