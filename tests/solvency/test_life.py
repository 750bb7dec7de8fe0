"""Annuities and the pension fund, from made-up revaluations."""

from math import sqrt

import pytest

from cloture.core.errors import DataError, SettingsError
from cloture.core.results import Figure, Result
from cloture.settings.solvency import SolvencySettings
from cloture.solvency.revaluation import simplified_lapse
from cloture.steps.solvency.funds import shocks_needed
from tests.solvency.builders import QIS4, S2, S2027, assessed, fund, tree
from tests.support import codes

V = 1 / 1.03
BOTH = '[solvency]\ncompare = ["qis4", "morocco"]\n'
MIX = "[solvency.life]\nasset_mix = { government_bond = 0.75, fund = 0.25 }\n"
FIGURES = Result([Figure("life.capital_at_risk", 10_000), Figure("life.assets", 1_400)])


def annuity(shock):
    """100 a year in arrears, and 2 of expenses, at a constant death rate of 5%."""
    alive = 1 - 0.05 * shock.mortality
    expenses = 2 * (1 + shock.expense)
    return {
        t: alive**t * (100 * (1 + shock.revision) + expenses * (1 + shock.expense_inflation) ** t) for t in range(1, 61)
    }


def factor(q, growth=0.0):
    x = (1 - q) * V * (1 + growth)
    return x * (1 - x**60) / (1 - x)


def savings(shock):
    """An account of 1,000 that earns 1%, and is surrendered at 10% in year one or paid in year two."""
    stay, lapse = 1 - shock.mass_lapse, 0.1 * shock.lapse
    return {0: 1000 * shock.mass_lapse, 1: stay * 1010 * lapse, 2: stay * 1020.1 * (1 - lapse)}


def annuities(line="workers_comp", settings=BOTH, *more):
    result, shocked = fund("annuities", line, annuity, 1_500)
    return assessed(result, *more, shocked=shocked, settings=settings)


def pension(settings=BOTH, **options):
    result, shocked = fund("life", "pension", savings, 1_000)
    return assessed(result, FIGURES, shocked=shocked, settings=settings, **options)


def test_workers_compensation_annuities_are_health_risks():
    found = tree(annuities())
    longevity, revision = 102 * (factor(0.04) - factor(0.05)), 4 * factor(0.05)
    expense = 2.2 * factor(0.05, 0.01) - 2 * factor(0.05)
    assert (found["annuity_longevity"], found["annuity_revision"]) == pytest.approx((longevity, revision))
    assert found["annuity_mortality"] == found["life"] == 0
    cross = 0.25 * longevity * (expense + revision) + 0.5 * expense * revision
    assert found["health"] == pytest.approx(sqrt(longevity**2 + revision**2 + expense**2 + 2 * cross))


def test_motor_annuities_are_life_risks():
    found = tree(annuities("motor"))
    assert (found["life_revision"], found["health"]) == pytest.approx((3 * factor(0.05), 0))


def test_qis4_shocks_care_and_victims():
    split = Result(
        [Figure("annuity.best_estimate", v, None, s) for v, s in ((100, None), (60, "victim"), (40, "spouse"))]
    )
    found = tree(annuities("workers_comp", BOTH + "[solvency.lines.workers_comp]\ncare_share = 0.2\n", split), "qis4")
    assert found["annuity_longevity"] == pytest.approx(102 * (factor(0.0375) - factor(0.05)))
    assert found["annuity_revision"] == pytest.approx((0.8 * 2 + 0.2 * 5) * factor(0.05))
    assert found["annuity_disability"] == pytest.approx(0.6 * 102 * (0.25 * factor(0.05) + 0.1 * 0.95 * V))


def test_the_risk_margin_of_annuities_follows_their_best_estimate():
    result = annuities()
    value = [
        sum(amount * V ** (t - year) for t, amount in annuity(S2.shocks_of("life")[0]).items() if t > year)
        for year in range(60)
    ]
    scr = tree(result)["health"] + 0.0045 * value[0]
    assert result.value("risk_margin") == pytest.approx(
        sum(0.06 * scr * value[t] / value[0] * V ** (t + 1) for t in range(60))
    )


def test_the_pension_fund_feeds_provisions_scr_mcr_and_operational_risk():
    result = pension(BOTH + "[solvency.life]\npremiums = 200\npremiums_before = 100\n")
    best = 101 * V + 918.09 * V**2
    assert result.value("best_estimate.net", "pension") == pytest.approx(best)
    assert result.value("scr.life") == pytest.approx(0.4 * (1000 - best))
    assert result.value("scr.life", segment="qis4") == pytest.approx(0.3 * (1000 - best))
    assert result.value("scr.operational") == pytest.approx(0.04 * 200 + 0.04 * 80)
    assert result.value("mcr.linear") == pytest.approx(0.037 * best + 7)
    assert result.value("scr", segment="morocco") == pytest.approx(50)
    assert result.value("scr.allocated", "pension") == pytest.approx(result.value("scr"))


def test_group_pensions_lapse_at_70_percent():
    result = pension(BOTH + "life.group_pension = true\n")
    assert result.value("scr.life") == pytest.approx(0.7 * (1000 - 101 * V - 918.09 * V**2))


def test_simplified_lapse():
    assert [simplified_lapse(S2.lapse_simplified, 0.1, 4, s) for s in (100, -100)] == pytest.approx([134, 80])
    assert [simplified_lapse(QIS4.lapse_simplified, 0.1, 4, s) for s in (100, -100)] == pytest.approx([60, 20])


def test_the_funds_assets_are_counted_once():
    within, added = pension(), pension(BOTH + MIX)
    assert (within.value("assets.value"), added.value("assets.value")) == pytest.approx((5_000, 6_400))
    assert tree(added)["equity"] == pytest.approx(0.49 * 350)
    assert "solvency.life_assets_assumed" in codes(within)
    marked = "kind,market_value,portfolio\nfund,1000,vie"
    assert "solvency.life_assets_differ" in codes(pension(assets=marked))
    with pytest.raises(SettingsError, match="counted twice"):
        pension(BOTH + MIX, assets=marked)


def test_a_missing_capital_at_risk_is_flagged():
    result, shocked = fund("life", "pension", savings, 1_000)
    assert "solvency.no_capital_at_risk" in codes(assessed(result, shocked=shocked))


def test_a_missing_revaluation_is_refused():
    with pytest.raises(DataError, match="pension under the shock"):
        assessed(fund("life", "pension", savings, 1_000)[0])


def test_flows_valued_on_another_basis_are_flagged():
    published = Result([Figure("annuity.best_estimate", 900, "workers_comp")])
    assert "solvency.other_discount_basis" in codes(annuities("workers_comp", BOTH, published))


def test_regimes_share_their_revaluations():
    result = fund("annuities", "workers_comp", annuity, 1)[0]
    alone, together = (shocks_needed("annuities", result, r, SolvencySettings()) for r in ([S2], [S2, S2027, QIS4]))
    assert {shock.name for shock in together} - {shock.name for shock in alone} == {"mortality=0.75", "revision=0.02"}
