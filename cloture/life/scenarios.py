"""Economic scenarios in the real world and under the risk-neutral measure, and the tests of the latter."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloture.core.arrays import Floats
from cloture.life.funds import AssetClass, cholesky
from cloture.life.vasicek import ShiftedVasicek

TOLERATED_ERRORS = 4.0
TESTED_TERM = 10


@dataclass(frozen=True, eq=False)
class Economy:
    """`correlations` is that of the rate's Brownian motion, then each fund's.

    In the real world, the short rate settles `term_premium` below its risk-neutral path.
    """

    rates: ShiftedVasicek
    funds: tuple[AssetClass, ...]
    correlations: Floats
    term_premium: float = 0.0

    @property
    def weights(self) -> Floats:
        return np.array([fund.weight for fund in self.funds])


@dataclass(frozen=True, eq=False)
class Scenarios:
    """`gaps` (the rate's state) and `deflators` are by year from 0 and scenario. Only risk-neutral deflators price.

    `returns` are gross, by fund, year from 1 and scenario; `portfolio` is their mix, rebalanced each year.
    """

    gaps: Floats
    deflators: Floats
    returns: Floats
    portfolio: Floats


@dataclass(frozen=True, eq=False)
class MartingaleTest:
    """By year, the mean of a deflated price over today's price, which should be 1, and its standard error."""

    test: str
    fund: str | None
    means: Floats
    errors: Floats

    @property
    def passed(self) -> NDArray[np.bool_]:
        return np.abs(self.means - 1) <= TOLERATED_ERRORS * self.errors + 1e-9


def simulate(
    economy: Economy, years: int, count: int, generator: np.random.Generator, *, risk_neutral: bool = False
) -> Scenarios:
    """Risk-neutral funds keep their volatilities and earn the short rate: no drift, spread or term premium."""
    draws = generator.standard_normal((len(economy.funds) + 2, years, count))
    moves = np.tensordot(cholesky(economy.correlations), draws[1:], 1)
    gaps, deflators = economy.rates.simulate(moves[0], draws[0], 0.0 if risk_neutral else -economy.term_premium)
    returns = np.empty((len(economy.funds), years, count))
    for n, fund in enumerate(economy.funds):
        if not risk_neutral:
            expected = expected_returns(fund, economy.rates, gaps)
        elif fund.kind == "zero_coupon":
            expected = _rolled(fund.maturity, economy.rates, gaps) * np.exp(-_covariance(economy, n))
        else:
            expected = deflators[:-1] / deflators[1:]
        returns[n] = expected * np.exp(fund.volatility * moves[n + 1] - fund.volatility**2 / 2)
    return Scenarios(gaps, deflators, returns, np.tensordot(economy.weights, returns, 1))


def expected_returns(fund: AssetClass, rates: ShiftedVasicek, gaps: Floats) -> Floats:
    """Real-world gross returns given the path of rates, by year and scenario."""
    if fund.kind == "equity":
        return np.full(gaps[1:].shape, np.exp(fund.drift))
    if fund.kind == "bond":
        return 1 + yields(rates, fund.maturity, gaps)[:-1] + fund.spread
    return _rolled(fund.maturity, rates, gaps) * (1 + fund.spread)


def first_year(economy: Economy) -> tuple[Floats, Floats]:
    """The mean of each fund's real-world gross return over the first year, and the covariance of their logarithms."""
    model, funds = economy.rates.model, economy.funds
    own = np.array([fund.volatility for fund in funds])
    through_rates = -model.volatility * model.loading([(f.maturity - 1) * (f.kind == "zero_coupon") for f in funds])
    of_rates = np.outer(through_rates, through_rates) * model.loading(2) / 2
    crossed = np.outer(through_rates, own * economy.correlations[0, 1:]) * model.loading(1)
    centre = np.array([[0.0], [economy.term_premium * np.expm1(-model.speed)]])
    central = np.array([expected_returns(fund, economy.rates, centre)[0, 0] for fund in funds])
    covariance = np.outer(own, own) * economy.correlations[1:, 1:] + of_rates + crossed + crossed.T
    return central * np.exp(np.diag(of_rates / 2 + crossed)), covariance


def yields(rates: ShiftedVasicek, term: int, gaps: Floats) -> Floats:
    """The zero rate for `term` years, compounded yearly, by year and scenario."""
    return _prices(rates, term, gaps) ** (-1 / term) - 1


def martingale_tests(economy: Economy, scenarios: Scenarios) -> Iterator[MartingaleTest]:
    """The deflators reprice the curve; so does a ten-year bond bought later, at its closed-form price; funds too."""
    curve, deflators = economy.rates.curve, scenarios.deflators[1:]
    years = np.arange(1, len(deflators) + 1)[:, None]
    yield _tested("curve", None, deflators / curve.discount(years))
    bonds = _prices(economy.rates, TESTED_TERM, scenarios.gaps)[1:]
    yield _tested("bond", None, deflators * bonds / curve.discount(years + TESTED_TERM))
    for fund, returns in zip(economy.funds, scenarios.returns, strict=True):
        yield _tested("fund", fund.name, deflators * np.cumprod(returns, axis=0))


def _tested(test: str, fund: str | None, ratios: Floats) -> MartingaleTest:
    return MartingaleTest(test, fund, ratios.mean(axis=1), ratios.std(axis=1, ddof=1) / np.sqrt(ratios.shape[1]))


def _prices(rates: ShiftedVasicek, term: int, gaps: Floats) -> Floats:
    central = rates.prices(np.arange(len(gaps)), np.full(len(gaps), float(term)), np.zeros(1))
    return central * np.exp(-rates.model.loading(term) * gaps)


def _rolled(maturity: int, rates: ShiftedVasicek, gaps: Floats) -> Floats:
    return _prices(rates, maturity - 1, gaps)[1:] / _prices(rates, maturity, gaps)[:-1]


def _covariance(economy: Economy, n: int) -> float:
    """Over a year, of the logarithms of a deflated bond and of its fund's own noise: −ρ σ σ′ ∫ B(maturity − s) ds."""
    model, fund = economy.rates.model, economy.funds[n]
    loading = (1 - float(model.loading(fund.maturity) - model.loading(fund.maturity - 1))) / model.speed
    return float(-economy.correlations[0, n + 1] * model.volatility * fund.volatility * loading)
