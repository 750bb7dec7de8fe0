"""Figures printed in the papers, in R ChainLadder's documentation and in the two studies."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cloture
from cloture.reserving.factors import develop
from cloture.reserving.munich import munich
from cloture.reserving.tails import cubic_coefficients, cubic_shares
from cloture.triangles.frames import from_frame
from tests.triangles.cases import typed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("name", "last_sigma", "reserve", "error"),
    [
        ("GenIns", "mack", 18_680_855.61, 2_447_094.86),
        ("RAA", "mack", 52_135.23, 26_909.01),
        ("RAA", "log_linear", 52_135.23, 26_880.74),
        ("MW2008", "mack", 2_237_826.107, 108_401.3875),
        ("MW2014", "mack", 24_134.870088, 3_233.6807352),
        ("MCLpaid", 0.1, 5_938.21, 987.23),
        ("MCLincurred", 0.1, 3_376.85, 994.23),
    ],
)
def test_mack_totals(classic, name, last_sigma, reserve, error):
    total = cloture.mack(classic(name), last_sigma=last_sigma).loc["total"]
    assert_allclose(total[["reserve", "se"]], [reserve, error], atol=0.005, rtol=0)
    assert total["process_se"] ** 2 + total["parameter_se"] ** 2 == pytest.approx(total["se"] ** 2)


@pytest.mark.parametrize(
    ("name", "errors"),
    [
        ("GenIns", [75_535, 121_699, 133_549, 261_406, 411_010, 558_317, 875_328, 971_258, 1_363_155]),
        ("RAA", [206, 623, 747, 1_469, 2_002, 2_209, 5_358, 6_333, 24_566]),
    ],
)
def test_mack_by_origin(classic, name, errors):
    assert_allclose(cloture.mack(classic(name))["se"].iloc[1:-1], errors, atol=0.5)


def test_merz_wuthrich_one_year_errors(classic):
    printed = [566.1744, 1486.5603, 3923.0986, 9722.8598, 28442.6216, 20954.2870, 28119.3180, 53320.8210, 81080.5468]
    assert_allclose(cloture.mack(classic("MW2008"))["cdr_se"].iloc[1:], printed, atol=5e-5, rtol=0)
    assert cloture.mack(classic("MW2014")).loc["total", "cdr_se"] == pytest.approx(1_842.8507073, abs=5e-8)


def test_glms_on_taylor_ashe(classic):
    """The printed dispersion comes from a fit stopped early: it is 1 in 100,000 above the converged 52.60136."""
    thousands = classic("GenIns").assign(value=lambda cells: cells["value"] / 1000)
    odp, gamma = cloture.glm(thousands), cloture.glm(thousands, "gamma").loc["total"]
    printed = [110.0999, 216.0434, 260.8721, 303.55, 375.0139, 495.378, 789.9611, 1046.5138, 1980.1014, 2945.6609]
    assert odp.attrs["dispersion"] == pytest.approx(52.60193, rel=1.2e-5)
    assert_allclose(odp["se"].iloc[1:], printed, rtol=6e-6)
    assert (round(odp.loc["total", "reserve"]), round(gamma["reserve"])) == (18_681, 18_086)
    assert gamma["se"] == pytest.approx(2_702.70978, rel=6e-6)


def test_munich_chain_ladder_of_quarg_and_mack(classic):
    paid, incurred = (develop(from_frame(classic(name))) for name in ("MCLpaid", "MCLincurred"))
    fit = munich(paid, incurred, np.ones(7), 0.1)
    assert (round(fit.lambda_paid, 3), round(fit.lambda_incurred, 4)) == (0.636, 0.4362)
    for method, printed in {
        "munich_paid": [2131, 2383, 4597, 6119, 4937, 4656, 7549, 32371],
        "munich_incurred": [2174, 2444, 4629, 6176, 4950, 4665, 7650, 32688],
    }.items():
        table = cloture.reserve(classic("MCLpaid"), method, incurred=classic("MCLincurred"), last_sigma=0.1)
        assert table["ultimate"].round().tolist() == printed


def test_bootstrap_deviation_on_taylor_ashe(classic):
    total = cloture.bootstrap(classic("GenIns"), 40_000)["total"]
    assert total.std() == pytest.approx(2_945_661, rel=0.03)
    assert total.mean() == pytest.approx(18_680_856, rel=0.015)


def test_macks_1994_tests_on_raa(classic):
    tests = cloture.assumption_tests(classic("RAA"))
    assert_allclose(
        tests.loc["calendar_effect", ["statistic", "expected", "variance"]].tolist(), [14, 12.875, 3.9785], atol=5e-5
    )
    assert_allclose(tests.loc["factor_correlation", ["statistic", "variance"]].tolist(), [0.070, 1 / 28], atol=5e-4)
    assert not tests["rejected"].any()


def test_2008_chain_ladder_without_a_tail(book_2008):
    factors = [3.8141, 1.7167, 1.2737, 1.1137, 1.0710, 1.0561, 1.0281, 1.0068, 1.0046]
    assert cloture.factors(book_2008[0])["selected"].round(4).tolist() == factors
    assert cloture.mack(book_2008[0]).loc["total", ["reserve", "se"]].round().tolist() == [507_659, 76_631]


@pytest.fixture
def with_charge(book_2008):
    return {"incurred": book_2008[1], "tail": {"method": "charge", "oldest": 2}, "prior_reserve": 274_091}


def test_2008_tail_from_the_charge_and_macks_error_with_its_covariances(book_2008, with_charge):
    paid, _, _, printed = book_2008
    table = cloture.mack(paid, **with_charge)
    assert round(cloture.factors(paid, **with_charge)["selected"].iloc[-1], 4) == 1.2081
    assert_allclose(table["reserve"].iloc[:-1], printed["chain_ladder"], atol=2)
    assert_allclose(table["se"].iloc[:10], printed["mack_se"].iloc[:10].fillna(0), atol=2)
    assert table.loc["total", ["reserve", "se"]].round().tolist() == [1_245_530, 92_157]
    assert table["se"].iloc[:10].sum() == pytest.approx(183_948, abs=5)


def test_2008_london_chain_at_its_right_value(book_2008, with_charge):
    assert round(cloture.factors(book_2008[0], **with_charge)["london_slope"].iloc[0], 2) == 0.49
    assert round(cloture.reserve(book_2008[0], "london_chain", **with_charge).loc["total", "reserve"]) == 1_376_419


def test_2008_calendar_test_rejects(book_2008):
    test = cloture.assumption_tests(book_2008[0]).loc["calendar_effect"]
    assert (test["statistic"], round(test["expected"], 2), round(test["variance"], 3)) == (4, 12.78, 3.657)
    assert test["rejected"]


def test_second_studys_tail_divides_by_the_settled_share():
    paid = typed("1158697521")
    table = cloture.reserve(paid, incurred=paid / 0.97, tail="charge")
    assert round(table.loc["total", "reserve"]) == 35_836_006


def test_2008_cubic():
    shares = np.array([7.83, 29.70, 50.71, 64.35, 71.73, 76.88, 81.15, 83.45, 84.02, 84.41]) / 100
    years = np.arange(1.0, 11)
    assert_allclose(cubic_coefficients(years, shares), [-0.2368, 0.3457, -0.0379, 0.0014], atol=5e-5)
    assert cubic_shares(years, shares).round(3).tolist() == [0.865, 0.901, 0.962, 1.0]


def test_2008_statutory_reserve(book_2008):
    paid, incurred, counts, printed = book_2008
    given = {"reported_count": counts, "average_cost": 217_136 / 24_017, "late_claims_included": True}
    table = cloture.statutory(paid, "morocco", incurred=incurred, prior_reserve=274_091, **given)
    assert table.loc["2004":"2008", "late_claims"].round(1).tolist() == [14.1, 43.9, 90.5, 159.5, 756.1]
    for ours, theirs in {"payment_pattern": None, "average_cost": None, "top_up": None, "reserve": "statutory"}.items():
        assert_allclose(table.loc[printed.index, ours], printed[theirs or ours], atol=2)
    totals = table.loc["total", ["average_cost", "top_up", "reserve"]]
    assert_allclose(totals, [1_038_955, 75_487, 1_236_776], atol=5, rtol=0)
    highest_by_origin = table.loc[printed.index, ["case_basis", "average_cost", "payment_pattern"]].max(axis=1).sum()
    assert highest_by_origin == pytest.approx(1_248_505, abs=5)
