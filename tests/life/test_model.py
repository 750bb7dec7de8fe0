"""Scenarios, liabilities and capital, against closed forms and a plain loop."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from benchmarks.life import plain_loop
from cloture.core.shock import Shock
from cloture.curves.curve import Curve
from cloture.life.balance import Noise, draw_experience, project_balance
from cloture.life.capital import (
    assets_needed,
    bootstrap_years,
    historical_years,
    lognormal_moments,
    normal_tail,
    sample_tail,
)
from cloture.life.funds import AssetClass
from cloture.life.liabilities import competing, project, shocked_outflows
from cloture.life.scenarios import first_year, martingale_tests, simulate
from cloture.life.vasicek import ShiftedVasicek, Vasicek
from tests.life.builders import CURVE, basis, economy, nested_balance

ACCOUNTS = np.array([300.0, 500, 200])
FUNDS = (
    AssetClass("equities", 0.26, "equity", 0.15562, 0.18716),
    AssetClass("bonds", 0.44, "bond", volatility=0.02464, maturity=10, spread=0.01),
    AssetClass("zeros", 0.3, "zero_coupon", volatility=0.1, maturity=12),
)
LINKED = [[1, -0.3, 0.1, 0.6], [-0.3, 1, 0.4, 0], [0.1, 0.4, 1, 0], [0.6, 0, 0, 1]]
Z = NormalDist().inv_cdf(0.995)


def balance(fund, world, noise=Noise(), years=30, count=3, margin_rate=0.0, accounts=ACCOUNTS):  # noqa: B008
    rng = np.random.default_rng(1)
    paths, drawn = simulate(world, years, count, rng), draw_experience(noise, years, count, rng)
    return project_balance(fund, accounts, drawn, world.rates, paths.gaps, paths.portfolio, margin_rate), paths, drawn


def test_simulated_bond_prices_agree_with_vasiceks_closed_form():
    a, level, sigma, start, terms = 0.15, 0.05, 0.02, 0.02, np.arange(1.0, 31)
    b = (1 - np.exp(-a * terms)) / a
    textbook = np.exp((level - sigma**2 / (2 * a**2)) * (b - terms) - sigma**2 * b**2 / (4 * a) - b * start)
    model = Vasicek(a, level, sigma, start)
    rates = ShiftedVasicek(model, model.curve())
    gaps, deflators = rates.simulate(*np.random.default_rng(1).standard_normal((2, 30, 40_000)))
    assert model.price(terms) == pytest.approx(textbook, rel=1e-12)
    assert (abs(deflators[1:].mean(axis=1) - textbook) < 3 * deflators[1:].std(axis=1) / 200).all()
    assert gaps[30].std() == pytest.approx(sigma * np.sqrt((1 - np.exp(-60 * a)) / (2 * a)), rel=0.015)
    later = replace(model, rate=level + (start - level) * np.exp(-5 * a) + 0.01)
    assert rates.prices(5, terms, np.array([0.01]))[:, 0] == pytest.approx(later.price(terms))


@pytest.mark.parametrize(("speed", "gap"), [(0.3, 0), (0.3, 0.05), (0.02, 0.13), (0.001, 0.5), (500, 0.1)])
def test_the_factors_of_bond_prices_give_them_back(speed, gap):
    rates = ShiftedVasicek(Vasicek(speed, 0.04, 0.002, 0.03), CURVE)
    where = (7, np.arange(1.0, 101), gap * np.linspace(-1, 0.8, 9))
    assert np.matmul(*rates.price_factors(*where)) == pytest.approx(rates.prices(*where), rel=1e-11, abs=0)


def test_risk_neutral_scenarios_pass_the_martingale_test_and_real_world_ones_fail_it():
    world = economy(*FUNDS, correlations=LINKED)
    neutral, real = (simulate(world, 20, 20_000, np.random.default_rng(2), risk_neutral=rn) for rn in (True, False))
    assert all(test.passed.all() for test in martingale_tests(world, neutral))
    assert not any(test.passed.any() for test in martingale_tests(world, real) if test.fund in ("equities", "bonds"))


def test_funds_have_their_means_and_correlations():
    world = economy(*FUNDS, correlations=LINKED, term_premium=0.02)
    paths = simulate(world, 1, 400_000, np.random.default_rng(3))
    (means, covariance), returns = first_year(world), paths.returns[:, 0]
    assert means[:2] == pytest.approx([np.exp(0.15562), 1.035 + 0.01])
    assert returns.mean(axis=1) == pytest.approx(means, abs=7e-4)
    assert np.cov(np.log(returns)) == pytest.approx(covariance, rel=0.02, abs=2e-5)
    assert np.corrcoef(np.log(returns))[0, 1] == pytest.approx(0.4, abs=0.005)
    moments = lognormal_moments(means, covariance, world.weights)
    assert (paths.portfolio.mean() - 1, paths.portfolio.std()) == pytest.approx((moments[0] - 1, moments[1]), rel=0.005)


def test_the_first_outflow_is_the_exit_rates_times_the_account_grown():
    fund = basis(lump_sum=0.97, expenses=np.zeros(61))
    flows, q = project(fund), fund.death[0]
    assert flows.outflows[0] == pytest.approx(1.045 * (q + 0.04 + 0.97 * np.array([0, 0.1, 0.96 - q[2]])))
    assert flows.annuities[1, 2] == pytest.approx(1.045 * (0.96 - q[2]) * 0.03 / 14 * (1 - fund.death[1, 2]))


def test_accounts_discounted_at_the_guaranteed_rate_are_worth_themselves():
    assert project(basis(lump_sum=1, expenses=np.zeros(61))).values(Curve.flat(0.045)) == pytest.approx(1)


def test_rates_never_add_up_to_more_than_one():
    found = competing(np.full(2, 0.4), np.array([0.3, 0.1]), np.array([0.9, 0.0]), np.array([False, True]))
    assert np.array(found) == pytest.approx(np.array([[0.15, 0.1], [0.45, 0.5]]))


@pytest.mark.parametrize(("rate", "costly", "free"), [(0.07, 1.5, 0.5), (0.02, 0.5, 1.5)])
def test_a_lapse_shock_applies_only_where_it_costs(rate, costly, free):
    fund, curve = basis(ages=(40,), lump_sum=1), Curve.flat(rate)
    base = project(fund).outflows
    assert shocked_outflows(fund, Shock("", lapse=free), curve)[1:] == pytest.approx(base)
    moved = project(replace(fund, surrender=fund.surrender * costly)).outflows
    assert shocked_outflows(fund, Shock("", lapse=costly), curve)[1:] == pytest.approx(moved)
    assert shocked_outflows(fund, Shock("", mass_lapse=0.3), curve)[0] == pytest.approx(0.3 * (rate > 0.045))


def test_each_shock_moves_its_own_assumption():
    fund = basis()
    shocked = fund.shocked(Shock("", 0.75, 0.0015, 0, 0.1, 0.01, lapse=0.5, lapse_fall_cap=0.005))
    assert shocked.death[[0, 1, 60], 0] == pytest.approx([0.75 * fund.death[0, 0] + 0.0015, 0.75 * fund.death[1, 0], 1])
    assert (shocked.surrender[3, 0], shocked.expenses[1]) == pytest.approx((0.035, 0.002 * 1.1 * 1.01**2))


def test_with_no_volatility_the_model_is_the_deterministic_projection():
    fund, zeros = basis(death_benefit=1.5, surrender_value=0.95), AssetClass("zeros", 1, "zero_coupon", maturity=7)
    found = balance(fund, economy(zeros, volatility=0), years=61, margin_rate=0.002)[0]
    flows, v = project(fund).outflows @ ACCOUNTS, CURVE.discount(np.arange(62))
    best = np.array([flows[t:] @ v[t + 1 :] / v[t] for t in range(62)])
    margins = np.array([0.002 * best[t:] @ v[t:] / v[t] for t in range(62)])
    assert found.outflows[1:, 0] == pytest.approx(flows)
    assert found.best_estimates[:, 1] == pytest.approx(best)
    assert found.provisions[:, 2] == pytest.approx(best + margins)
    assert found.assets(best[0])[:, 0] == pytest.approx(best, abs=1e-8)
    assert assets_needed(found)["operational"][-1] == pytest.approx(best[0])


@pytest.mark.parametrize("final_age", [60, 110], ids=["all retire", "the table ends first"])
def test_exits_that_outnumber_the_survivors_are_cut_in_each_scenario(final_age):
    usual = basis(final_age=final_age, death_benefit=1.2, surrender_value=0.9)
    fund, world = replace(usual, surrender=9 * usual.surrender, retirement=5 * usual.retirement), economy(*FUNDS)
    found, paths, drawn = balance(fund, world, Noise(0.8, 0.5, 0.5, False), years=61, count=6)
    over = fund.surrender[0, 1] * drawn.surrender[0] + fund.retirement[0, 1] * drawn.retirement[0] > 1
    assert 0 < over.sum() < 6
    for scenario in range(6):
        outflows, values = nested_balance(fund, ACCOUNTS, drawn, world.rates, paths.gaps, scenario)
        assert found.outflows[1:, scenario] == pytest.approx(outflows, rel=1e-10)
        assert found.best_estimates[1:, scenario] == pytest.approx(values, rel=1e-10)


@pytest.mark.parametrize(("random_walk", "tolerance"), [(False, 1e-10), (True, 1e-3)])
def test_the_balance_sheet_agrees_with_a_projection_within_each_year(random_walk, tolerance):
    """Best estimates follow a lasting change of mortality to first order only."""
    fund, world = basis(death_benefit=1.2, surrender_value=0.9), economy(*FUNDS)
    found, paths, drawn = balance(fund, world, Noise(0.8, 0.9, 0.9, random_walk), years=25)
    assert found.best_estimates[0] == pytest.approx(project(fund).values(CURVE) @ ACCOUNTS, rel=1e-10)
    for scenario in range(3):
        outflows, values = nested_balance(fund, ACCOUNTS, drawn, world.rates, paths.gaps, scenario)
        assert found.outflows[1:, scenario] == pytest.approx(outflows, rel=1e-10)
        assert found.best_estimates[1:, scenario] == pytest.approx(values, rel=tolerance)


def test_the_benchmarks_loop_does_the_same_work():
    fund, world = (
        basis(death_benefit=1.2, surrender_value=0.9),
        economy(*FUNDS[:2], correlations=np.array(LINKED)[:3, :3]),
    )
    found, _, drawn = balance(fund, world, Noise(0.8, 0.9, 0.9), years=25, margin_rate=0.002)
    needed = np.array([amounts[-1] for amounts in assets_needed(found).values()])
    looped = plain_loop(fund, ACCOUNTS, drawn, world, 0.002, np.random.default_rng(1))
    assert looped == pytest.approx(needed, rel=1e-10)


def test_the_bias_correction_keeps_the_mean_force_of_mortality():
    fund = basis(ages=(40,), lump_sum=1, surrender=np.zeros((61, 1)), expenses=np.zeros(61))
    means = [
        balance(fund, economy(*FUNDS), Noise(20, 0, 0, False, on), 1, 100_000, accounts=np.ones(1))[0]
        .outflows[1]
        .mean()
        for on in (True, False)
    ]
    assert means == pytest.approx(1.045 * fund.death[0, 0] * np.array([1, np.exp(0.4**2 / 2)]), rel=0.005)


def test_capital_on_a_single_payment_has_a_closed_form():
    """All is paid in year 10, from one lognormal fund, and the curve is certain."""
    nil, mu, sigma = np.zeros((61, 1)), 0.06, 0.15
    fund = basis((40,), 49, 1, death=nil, surrender=nil, expenses=np.zeros(61))
    world = economy(AssetClass("equities", 1, "equity", mu, sigma), volatility=0)
    found = balance(fund, world, years=10, count=100_000, accounts=np.ones(1))[0]
    needed, due, v = assets_needed(found), 1.045**10, CURVE.discount([1, 10])

    def worst(years):
        return np.exp((sigma**2 / 2 - mu) * years + Z * sigma * years**0.5)

    for amounts, exact in (
        (needed["accounting"][0], due * v[1] / v[0] * worst(1)),
        (needed["operational"][-1], due * worst(10)),
    ):
        tail = sample_tail(amounts, 0.995)
        assert abs(tail.var - exact) < 3 * tail.standard_error < 0.03 * exact
    start = sample_tail(needed["accounting"][-1], 0.995).var
    ruined = [(found.assets(a) < found.provisions)[1:].any(axis=0).mean() for a in (start * 0.999, start * (1 + 1e-12))]
    assert ruined[0] > 0.005 >= ruined[1]


def test_the_sampling_error_is_that_of_repeated_runs():
    tails = [sample_tail(row, 0.995) for row in np.random.default_rng(5).standard_normal((400, 10_000))]
    exact = normal_tail(0, 1, 0.995)
    assert (exact.var, exact.tvar) == pytest.approx((2.5758, 2.8919), abs=1e-4)
    assert np.mean([t.standard_error for t in tails]) == pytest.approx(np.std([t.var for t in tails]), rel=0.12)
    assert np.mean([t.low <= exact.var <= t.high for t in tails]) == pytest.approx(0.95, abs=0.03)
    assert np.mean([t.tvar for t in tails]) == pytest.approx(exact.tvar, abs=0.015)


def test_years_from_past_returns():
    logs = np.log([[1.1, 1], [0.9, 2], [1.2, 1]])
    assert historical_years(logs, 2) == pytest.approx(np.array([[0.99, 2], [1.08, 2]]))
    years = bootstrap_years(logs, 2, 20_000, np.random.default_rng(6))
    assert years[:, 0].mean() == pytest.approx((3.2 / 3) ** 2, rel=0.005)
    assert years[np.isclose(years[:, 1], 4), 0] == pytest.approx(0.81)
