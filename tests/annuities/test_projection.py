"""The projection, against printed values, a plain loop and identities."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest
from pytest import approx

from cloture.annuities.accounts import Costs, outgo, profit_and_loss
from cloture.annuities.benefits import Benefits
from cloture.annuities.experience import expected_deaths, poisson_interval
from cloture.annuities.factors import Commutation, Payments, StatutoryBasis
from cloture.annuities.mortality import LifeTable, ProspectiveTable
from cloture.annuities.points import model_points
from cloture.annuities.portfolio import Portfolio
from cloture.annuities.projection import Decrements, project
from cloture.curves.curve import Curve
from cloture.packs.annuities import rulebook
from cloture.packs.mortality import life_table
from tests.annuities.by_hand import ASCENDANT, ORPHAN, SPOUSE, VICTIM, project_by_hand, random_fund

PF, TD = life_table("PF60-64"), life_table("TD88-90")
BASIS = StatutoryBasis(Commutation(PF, 0.035), 0.03)
OLD_LAW, NEW_LAW = (Benefits(rulebook(), date(year, 6, 30)).survivors() for year in (2010, 2020))
CAPPED = replace(NEW_LAW, ascendants=NEW_LAW.ascendants.model_copy(update={"share": 0.15, "cap": 0.25}))
IMMORTAL = LifeTable.from_survivors("nobody dies before 100", 0, np.ones(101))


def family(*members, true_age=None, elapsed=0.0):
    """(relation, age, amount) for each, under the old law."""
    relation, age, amount = map(np.array, zip(*members, strict=True))
    nil, end_age = np.zeros(len(age), int), np.where(relation == ORPHAN, 21, 999)
    true, law = age if true_age is None else np.array(true_age), np.where(relation == VICTIM, -1, 0)
    return model_points(
        Portfolio(2025, elapsed, nil, relation, age, true, end_age, amount, nil, nil > 0, law, [OLD_LAW])
    )


def value(points, decrements, rate, **costs):
    return outgo(project(points, decrements, BASIS), Costs(**costs)).best_estimate(Curve.flat(rate)).sum()


def test_values_per_unit_are_the_printed_ones():
    assert value(family((VICTIM, 40, 1.0)), Decrements(TD, 0.5), 0.05) == approx(16.76163, abs=5e-6)
    assert value(family((VICTIM, 60, 1.0)), Decrements(PF, 0.75), 0.035) == approx(14.31696, abs=5e-6)
    deaths = project(family((ORPHAN, 10, 1.0)), Decrements(TD, 0.5), BASIS).deaths
    assert deaths[0, ORPHAN, 1] == approx(0.000106238, abs=5e-10)


@pytest.mark.parametrize(
    ("age", "true_age", "amounts"),
    [(58, 58, [300, 300, 500, 500]), (60, 59, [300, 500, 500, 500]), (59, 60, [300] * 4), (70, 70, [300] * 4)],
)
def test_a_spouse_steps_up_once_whichever_way_her_age_is_rounded(age, true_age, amounts):
    projection = project(family((SPOUSE, age, 300.0), true_age=[true_age]), Decrements(IMMORTAL), BASIS)
    assert projection.annuities[0, SPOUSE, :4] == approx(amounts)


def test_shares_are_recomputed_as_orphans_leave():
    orphans = [(ORPHAN, age, 59.5 / 6) for age in (20, 19, 5, 4, 3, 2)]
    annuities = project(family((SPOUSE, 40, 25.5), *orphans), Decrements(IMMORTAL), BASIS).annuities[0]
    assert annuities[SPOUSE, :4] == approx([25.5, 25.5, 30 * 85 / 90, 30])
    assert annuities[ORPHAN, :4] == approx([59.5, 59.5, 60 * 85 / 90, 50])
    assert annuities[ORPHAN, 19:21] == approx([15, 0])


@pytest.mark.parametrize(
    ("seed", "elapsed", "table", "multiplier", "lapse", "remarriage"),
    [(1, 0, TD, 0.5, 0, 0), (2, 5 / 12, PF, 1.0, 0.02, 0.05), (3, 11 / 12, TD, 3.0, 0, 0.1), (4, 0, PF, 0.75, 0.01, 0)],
)
def test_the_projection_equals_a_plain_loop(seed, elapsed, table, multiplier, lapse, remarriage):
    fund = random_fund(120, [OLD_LAW, CAPPED], seed, elapsed, lines=2)
    points = model_points(fund)
    assert {families.lasting for families in points.families} == {True, False}

    @cache
    def factor(age, end_age):
        years = range(age + 1, min(end_age, PF.last_age) + 1)
        return 1.03 * sum(PF.lx[x] / PF.lx[age] / 1.035 ** (x - age) for x in years)

    sums, total = project_by_hand(fund, table.lx.tolist(), multiplier, 0.04, 10, lapse, remarriage, factor)
    projection = project(points, Decrements(table, multiplier, lapse=lapse, remarriage=remarriage), BASIS)
    for name in ("annuities", "deaths", "reserve"):
        expected = np.zeros_like(projection.deaths)
        for (what, *place), amount in sums.items():
            if what == name and amount:
                expected[tuple(place)] = amount
        np.testing.assert_allclose(getattr(projection, name)[..., 1:], expected[..., 1:], rtol=1e-10, atol=1e-9)
    flows = outgo(projection, Costs(expense=10))
    assert ((flows.annuities + flows.expenses) / 1.04**flows.times).sum() == approx(total, rel=1e-11)


@pytest.mark.parametrize("elapsed", [0, 7 / 12])
@pytest.mark.parametrize("payments", [Payments(), Payments(4), Payments(12, "advance")])
@pytest.mark.parametrize("lapse", [0, 0.1])
def test_on_the_statutory_basis_the_best_estimate_is_the_unloaded_reserve(elapsed, payments, lapse):
    fund, basis = random_fund(500, [], elapsed=elapsed), replace(BASIS, payments=payments)
    fund.age[:2] = -1, PF.last_age
    flows = outgo(project(model_points(fund), Decrements(PF, lapse=lapse), basis), Costs(payments))
    reserve = fund.amount @ basis.factor(fund.age + elapsed, fund.end_age)
    assert flows.best_estimate(Curve.flat(0.035)).sum() == approx(reserve / 1.03, rel=1e-12)


def test_discounted_profits_are_the_security_margin_and_everyone_leaves():
    fund, curve = random_fund(300, [OLD_LAW], elapsed=0.25), Curve(np.array([1.0, 30]), np.array([0.02, 0.05]))
    projection = project(model_points(fund), Decrements(TD, 0.5, lapse=0.01, remarriage=0.02), BASIS)
    flows = outgo(projection, Costs(Payments(4), 0.01, 0, 10, 0.02, 5, 1000, 3))
    account = profit_and_loss(projection, flows, curve, 0.37)
    margin = fund.amount @ BASIS.factor(fund.age + 0.25, fund.end_age) - flows.best_estimate(curve).sum()
    assert (account["profit"] * curve.discount(flows.times[1:])).sum() == approx(margin, rel=1e-10)
    assert account["deaths"].sum() + account["exits"].sum() == approx(account["in_force"][..., 0].sum())


def test_the_first_year_of_one_widow_by_hand():
    table = LifeTable.from_rates("flat", 0, [0.1] * 100)
    projection = project(family((SPOUSE, 70, 1000.0)), Decrements(table, remarriage=0.2), BASIS)
    flows = outgo(projection, Costs(revaluation=0.02, expense=10, commission=4, death_benefit=50, remarriage_years=3))
    year = {name: v[0, SPOUSE, 0] for name, v in profit_and_loss(projection, flows, Curve.flat(0.05), 0.37).items()}
    opening, closing = 1000 * BASIS.factor(70), 0.72 * 1020 * BASIS.factor(71)
    profit = 1.05 * opening - 918 - 10 - 4 - 5 - 0.18 * 3 * 1020 - closing
    assert (year["profit"], year["tax"], year["net_profit"]) == approx((profit, 0.37 * profit, 0.63 * profit))


def test_a_prospective_table_is_read_along_the_cohort():
    rates = np.array([[0.9, 0.1, 0.9], [0.9, 0.3, 0.2], [0.9, 0.9, 0.5], [1, 1, 1]])
    decrements = Decrements(ProspectiveTable("p", 70, 2025, rates))
    assert value(family((ASCENDANT, 70, 1.0)), decrements, 0) == approx(0.9 + 0.72 + 0.36)
    assert value(family((ASCENDANT, 70, 1.0), elapsed=0.5), decrements, 0) == approx((1.98 + 0.8 + 0.4) / 2)


def test_a_catastrophe_touches_the_first_year_only():
    projection = project(family((VICTIM, 40, 1.0)), Decrements(IMMORTAL, first_year_mortality=0.0015), BASIS)
    assert projection.deaths[0, VICTIM, :3] == approx([0, 0.0015, 0])


def test_expected_deaths_follow_age_and_time_observed():
    def central(age):
        return 2 * (TD.lx[age] - TD.lx[age + 1]) / (TD.lx[age] + TD.lx[age + 1])

    expected = expected_deaths(
        TD, 1, np.array([1954, 1954]), ["2024-12-31", "2024-11-30"], ["2025-12-31", "2025-01-10"]
    )
    assert expected == approx([central(70), 31 / 366 * central(69) + 10 / 365 * central(70)])
    assert poisson_interval(10) == approx((4.795, 18.390), abs=5e-4)
    assert poisson_interval(0) == approx((0, -np.log(0.025)))
