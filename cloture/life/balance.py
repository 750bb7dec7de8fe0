"""The fund's balance sheet, by year and scenario."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cloture.core.arrays import Floats
from cloture.life.liabilities import Basis
from cloture.life.vasicek import ShiftedVasicek


@dataclass(frozen=True)
class Noise:
    """The deviations of the mortality index's yearly noise and of the logarithms of the two exit factors.

    A `random_walk` index keeps each year's noise for ever. `bias_correction` takes b² × its variance / 2 off ln m,
    so that the mean of the simulated forces of mortality is the table's.
    """

    mortality: float = 0.0
    surrender: float = 0.0
    retirement: float = 0.0
    random_walk: bool = True
    bias_correction: bool = False


@dataclass(frozen=True, eq=False)
class Experience:
    """By year from 1 and scenario: the mortality index less its central path, and the factors on exit rates."""

    index: Floats
    surrender: Floats
    retirement: Floats
    correction: Floats  # by year: half the variance of the index, or 0
    lasting: bool


@dataclass(frozen=True, eq=False)
class Balance:
    """By year from 0 and scenario. `growth` is what 1 invested today has become."""

    outflows: Floats
    best_estimates: Floats
    provisions: Floats
    growth: Floats

    @cached_property
    def spent(self) -> Floats:
        """The assets needed today to pay the outflows up to each year."""
        return np.cumsum(self.outflows / self.growth, axis=0)

    def assets(self, initial: float) -> Floats:
        """A(t) = A(t − 1) × return − outflow. Once negative, the debt grows at the same return."""
        return self.growth * (initial - self.spent)


def draw_experience(noise: Noise, years: int, count: int, generator: np.random.Generator) -> Experience:
    """One factor a year for all ages, lognormal with mean 1. The three sources are independent."""
    index, *others = generator.standard_normal((3, years, count))
    deviations = (noise.surrender, noise.retirement)
    surrender, retirement = (np.exp(s * z - s**2 / 2) for s, z in zip(deviations, others, strict=True))
    variance = noise.mortality**2 * (np.arange(1, years + 1) if noise.random_walk else np.ones(years))
    index = noise.mortality * (np.cumsum(index, axis=0) if noise.random_walk else index)
    lasting = noise.random_walk and noise.mortality > 0
    return Experience(index, surrender, retirement, variance / 2 * noise.bias_correction, lasting)


def provision_weights(terms: int, margin_rate: float) -> Floats:
    """What turns discounted outflows into best estimate + margin, when capital is proportional to the former.

    The margin is rate × Σₖ BE(t + k) P(t, t + k), that is rate × Σ τ × outflow(τ) × P(t, t + τ). `margin_rate` is the
    cost of capital times today's underwriting SCR over today's best estimate.
    """
    return 1 + margin_rate * np.arange(1, terms + 1)


def project_balance(
    basis: Basis,
    accounts: Floats,
    experience: Experience,
    rates: ShiftedVasicek,
    gaps: Floats,
    returns: Floats,
    margin_rate: float,
) -> Balance:
    """Run each cohort's accounts off in each scenario, and value what is left on that year's curve.

    Later outflows are linear in the accounts and annuities left, so no scenario is projected twice. They follow a
    lasting change of the mortality index to first order.
    """
    years, count = returns.shape
    savings, annuities = np.repeat(accounts[:, None], count, axis=1), np.zeros((len(accounts), count))
    outflows, values = np.zeros((years + 1, count)), np.zeros((2, years + 1, count))
    for t in range(years + 1):
        if t:
            outflows[t], savings, annuities = _run_year(basis, t - 1, experience, savings, annuities)
        held = np.r_[: len(savings), len(accounts) : len(accounts) + len(annuities)]
        tables = basis.later_outflows[t][: 2 if t and experience.lasting else 1, :, held]
        if not (terms := int(np.flatnonzero(tables[0].any(axis=1)).max(initial=-1)) + 1):
            continue
        by_term, by_scenario = rates.price_factors(t, np.arange(1.0, terms + 1), gaps[t])
        weights = np.vstack([by_term.T, by_term.T * provision_weights(terms, margin_rate)])
        later = (weights @ tables[:, :terms]).reshape(-1, len(held)) @ np.vstack([savings, annuities])
        worth, *slope = np.einsum("kvps,ps->kvs", later.reshape(len(tables), 2, -1, count), by_scenario)
        values[:, t] = worth + slope[0] * experience.index[t - 1] if slope else worth
    return Balance(outflows, values[0], values[1], np.vstack([np.ones(count), np.cumprod(returns, axis=0)]))


def _run_year(
    basis: Basis, t: int, experience: Experience, savings: Floats, annuities: Floats
) -> tuple[Floats, Floats, Floats]:
    """The outflow, then the accounts and annuities left by cohort. Cohorts that have none for good are dropped.

    An exit rate is a cohort's rate times a scenario's factor, so its sums are products of matrices. Where exits would
    outnumber the survivors, the accounts `exposed` to them are cut, which comes to cutting the rates as in `competing`.
    """
    saving, living, growth = len(savings), len(annuities), 1 + basis.guaranteed_rate
    survival = _survival(basis, t, experience, living)
    annuities = annuities * survival
    rates = np.column_stack([basis.surrender[t, :saving], basis.retirement[t, :saving]])
    factors = np.vstack([experience.surrender[t], experience.retirement[t]])
    exits = rates @ factors
    alive = savings * survival[:saving]
    left, exposed = alive - savings * exits, savings
    if (tight := (exits > survival[:saving]).any(axis=1)).any():
        exposed = savings.copy()
        exposed[tight] *= np.minimum(survival[:saving][tight] / exits[tight], 1.0)
        left[tight] = np.maximum(left[tight], 0.0)
    retired, final = exposed * np.outer(rates[:, 1], factors[1]), basis.final[t, :saving]
    retired[final] += left[final]
    opening = savings.sum(axis=0)
    paid = basis.death_benefit * (opening - alive.sum(axis=0)) + basis.lump_sum[t, :saving] @ retired
    paid += basis.surrender_value * (rates[:, 0] @ exposed) * factors[0]
    paid = growth * paid + annuities.sum(axis=0) + basis.expenses[t] * opening
    retired *= growth * basis.conversion[t, :saving, None]
    annuities[:saving] += retired
    saving = int((~final).sum())
    living = max(saving, int(np.flatnonzero(basis.death[t, :living] < 1).max(initial=-1)) + 1)
    return paid, growth * left[:saving], annuities[:living]


def _survival(basis: Basis, t: int, experience: Experience, cohorts: int) -> Floats:
    """exp(−m exp(b k)), by cohort and scenario."""
    b = basis.sensitivity[t, :cohorts, None]
    survival = b * experience.index[t]
    np.exp(survival, out=survival)
    survival *= -basis.force[t, :cohorts, None] * np.exp(-(b**2) * experience.correction[t])
    return np.exp(survival, out=survival)
