"""The workers' compensation study of 2008, chapters 5 and 6, in thousands of dirhams."""

from math import exp, log10, sqrt

import pandas as pd
import pytest

from cloture.core.results import Figure, Result
from cloture.curves.curve import Curve
from cloture.solvency import premium_reserve as pr
from cloture.solvency.aggregation import build_tree
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.interest import Curves, interest_risk, shock_down, shock_up
from cloture.solvency.minimum import linear_non_life
from cloture.solvency.operational import Activity, operational_charge
from cloture.solvency.revaluation import disability_loss
from tests.solvency.builders import QIS4, assessed, flows, fund, given, holdings, line, trail, tree

PREMIUMS = [325_758, 287_635, 299_004, 304_029, 300_487]
CLAIMS = [164_527, 198_008, 194_682, 222_671, 241_895]
ANNUITIES = {"annuity_longevity": 92_026, "annuity_disability": 218_639, "annuity_revision": 27_659}
ASSETS = "kind,market_value\nfund,2574349\nproperty,148344"
QIS4_ONLY = '[solvency]\nregime = "qis4"\ncompare = []\nrisk_margin = "proxy"\n'
ZERO = Curve.flat(0.0)


def printed(value):
    """The study rounds each amount before it uses it."""
    return pytest.approx(value, abs=1.0)


def book(settings, premium=366_020):
    annuities, shocked = fund("annuities", "workers_comp", lambda shock: {1: 969_569}, 862_917)
    claims = line("workers_comp", {1: 1_070_562}, premium)
    return assessed(claims, annuities, shocked=shocked, assets=ASSETS, settings=QIS4_ONLY + settings, curve=ZERO)


@pytest.fixture(scope="module")
def risk():
    row = QIS4.segments["workers_comp"].rows["workers_comp"]
    own = pr.own_sigma(PREMIUMS, CLAIMS, 350_524)[1]
    sigma = pr.credible_sigma(own, row.premium, QIS4.credibility.weights[row.history][4])
    segment = pr.SegmentRisk(350_524, 1_033_547, sigma, row.reserve)
    return sigma, pr.premium_reserve_risk(
        {"workers_comp": segment}, QIS4.segment_correlations["health"], QIS4.premium_reserve
    )


def test_best_estimate_and_proxy_risk_margin():
    result = book("")
    assert result.value("best_estimate.gross") == printed(2_040_131)
    assert result.value("risk_margin") == printed(285_618)


def test_premium_volume_is_the_largest_of_three():
    def volume(written, next_written, next_earned):
        return pr.premium_volume(
            QIS4.premium_reserve, written=written, earned=9e9, next_written=next_written, next_earned=next_earned
        )

    assert volume(325_758, 350_524, 340_000) == volume(325_758, 340_000, 350_524) == 350_524
    assert volume(325_758, 311_966, 311_966) == pytest.approx(342_045.9)


def test_own_sigma():
    assert pr.own_sigma(PREMIUMS, CLAIMS, 350_524) == pytest.approx((0.6736, 0.1058), abs=5e-5)


def test_credibility_combined_sigma_and_charge(risk):
    sigma, found = risk
    assert sigma == pytest.approx(0.0994, abs=5e-5)
    assert found.sigma == pytest.approx(0.08994, abs=5e-6)
    assert pr.lognormal_factor(found.sigma) == pytest.approx(0.2551, abs=5e-5)
    assert found.charge == printed(353_018)


def test_the_studys_charge_comes_from_base_10_logarithms(risk):
    variance = 1 + risk[1].sigma ** 2
    assert exp(2.576 * sqrt(log10(variance))) / sqrt(variance) - 1 == pytest.approx(0.1599, abs=5e-5)


def test_the_close_blends_the_lines_own_history():
    origins = ["2025", "2024", "2023", "2022", "2021"]
    cells = pd.DataFrame({"line": "workers_comp", "measure": "earned_premium", "origin": origins, "value": PREMIUMS})
    history = {
        "triangles": cells.assign(origin_start=pd.to_datetime(origins), period=12),
        "reserves": pd.DataFrame({"line": "workers_comp", "origin": origins, "ultimate": CLAIMS}),
    }
    growth = f"[solvency.lines.workers_comp]\ngrowth = {350_524 / 325_758 - 1}\n"
    claims = line("workers_comp", {1: 1_033_547}, 325_758)
    result = assessed(claims, Result(tables=history), settings=QIS4_ONLY + growth, curve=ZERO)
    assert tree(result, "qis4")["health_premium_reserve"] == printed(353_018)


def test_annuities():
    assert build_tree(ANNUITIES, QIS4.correlations, "annuities").charge == printed(238_824)
    with_expense = build_tree({**dict.fromkeys(ANNUITIES, 1.0), "annuity_expense": 1.0}, QIS4.correlations, "annuities")
    assert with_expense.charge == pytest.approx(sqrt(4 + 2 * (0.25 + 0.5 + 0.25)))


def test_the_studys_disability_charge_applies_the_first_years_shock_to_every_year():
    assert disability_loss(CashFlows.of([1], [624_683]), ZERO, QIS4.annuity_disability) == printed(218_639)
    assert disability_loss(CashFlows.of([1, 2], [100, 100]), ZERO, QIS4.annuity_disability) == pytest.approx(60)


def test_catastrophe_by_factor_or_by_scenarios():
    assert tree(book("", premium=311_966), "qis4")["health_catastrophe"] == printed(21_838)
    entry = '[[solvency.catastrophes]]\nname = "x"\nline = "workers_comp"\nloss = {}\nauthor = "a"\nreason = "r"\n'
    assert tree(book(entry.format(300) + entry.format(400)), "qis4")["health_catastrophe"] == pytest.approx(500)


@pytest.mark.parametrize(
    ("charge", "underwriting", "basic", "scr"),
    [(353_018, 516_183, 1_425_658, 1_452_277), (221_341, 399_208, 1_361_939, 1_388_558)],
)
def test_scr_with_the_right_charge_and_with_the_studys(charge, underwriting, basic, scr):
    # The study measures no concentration or default risk, and does not print the flows behind its other charges.
    inputs = {"health_premium_reserve": charge, "health_catastrophe": 21_838, "interest": 231_183, **ANNUITIES}
    found = tree(book(given(**inputs)), "qis4")
    assert found["equity"] == printed(1_158_457)
    assert found["property"] == printed(29_669)
    assert found["market"] == printed(1_206_135)
    assert found["health"] == printed(underwriting)
    assert found["basic"] == printed(basic)
    assert found["operational"] == printed(26_619)
    assert found["scr"] == printed(scr)


def test_equity_types_and_the_option_on_participations():
    assets = "kind,market_value,zone\nequity,100,oecd\nparticipation,200,"
    for option, other in (("", 90), ("halve_participations = true\n", 45)):
        found = tree(assessed(assets=assets, settings=QIS4_ONLY + option), "qis4")
        assert found["equity"] == pytest.approx(sqrt(32**2 + other**2 + 1.5 * 32 * other))


def test_shocked_curves_are_those_of_table_43():
    curve = Curve(
        pd.Series([1.0, 5.0, 10.0, 20.0, 30.0]).to_numpy(),
        pd.Series([3.859, 4.195, 4.506, 4.947, 4.347]).to_numpy() / 100,
    )
    up, down = shock_up(curve, QIS4.rates_up), shock_down(curve, QIS4.rates_down)
    assert 100 * up.zero(curve.maturities) == pytest.approx([7.486, 6.545, 6.398, 6.778, 5.955], abs=0.0011)
    assert 100 * down.zero(curve.maturities) == pytest.approx([1.891, 2.517, 2.974, 3.414, 2.999], abs=0.0011)


def test_interest_on_the_studys_claims(shared):
    curve = Curve.from_frame(pd.read_csv(shared / "reference" / "curve_2008.csv"))
    paid = [338_028, 290_703, 119_488, 97_739, 79_945, 67_588, 57_626, 49_315, 43_532, 37_266, 31_650, 23_609, 9_041]
    curves = Curves(curve, shock_up(curve, QIS4.rates_up), shock_down(curve, QIS4.rates_down))
    found = interest_risk(holdings(ASSETS), CashFlows.of(range(1, 14), paid), curves)
    # The curve is printed to 0.001%: half of that, over a duration of 3.4 and a shock of 60%, is worth 10.
    assert (found.up, found.down) == pytest.approx((-81_406, 62_863), abs=10)
    assert found.charge == found.down


def test_operational():
    activity = Activity(non_life_premiums=366_020, non_life_provisions=1_220_441, annuity_provisions=1_105_309)
    assert operational_charge(1_425_658, activity, QIS4.operational) == printed(26_619)
    assert operational_charge(10_000, activity, QIS4.operational) == pytest.approx(3_000)
    assert operational_charge(1e9, Activity(non_life_premiums=366_020), QIS4.operational) == printed(7_320)


def test_operational_and_aggregation_of_the_pension_study():
    life = build_tree({"life_mortality": 83_035_298, "life_longevity": 797_369}, QIS4.correlations, "life").charge
    basic = build_tree({"life_mortality": life, "interest": 2_809_642_611}, QIS4.correlations).charge
    assert (life, basic) == (printed(82_839_554), printed(2_831_488_789))
    assert operational_charge(basic, Activity(life_provisions=5_504_061_442), QIS4.operational) == printed(16_512_184)


def test_linear_mcr_is_published_beside_the_corridor():
    assert linear_non_life({"workers_comp": (952_800, 325_758)}, QIS4, trail()) == printed(123_864)
    annuities, shocked = fund("annuities", "workers_comp", lambda shock: {1: 862_917}, 0.0)
    ceded = Result(
        [Figure("ceded.premium", 40_262, "workers_comp")], {"ceded_cash_flows": flows("workers_comp", {1: 117_762})}
    )
    claims = line("workers_comp", {1: 1_070_562}, 366_020)
    result = assessed(claims, annuities, ceded, shocked=shocked, assets=ASSETS, settings=QIS4_ONLY, curve=ZERO)
    assert result.value("mcr.linear") == printed(145_437)
    assert result.value("mcr") == pytest.approx(0.2 * result.value("scr"))
