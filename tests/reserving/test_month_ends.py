"""A steady portfolio has the same, true, reserve at any month end and any grain."""

import numpy as np
import pandas as pd
import pytest

import cloture
from cloture.triangles.experience import Experience
from tests.triangles.cases import MONTHLY, as_extract, steady, steady_payments, typed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TRUE = steady_payments().sum()
REPORTED = np.array([0.7, 0.2, 0.1])


def at(month, grain="year", **options):
    months = steady(month, **options)
    return months if grain is None else cloture.triangle(months, grain=grain)


@pytest.mark.parametrize("month", [3, 6, 12])
@pytest.mark.parametrize(
    "method",
    ["chain_ladder", "incurred_chain_ladder", "london_chain", "expected_loss_ratio", "bornhuetter_ferguson",
     "benktander", "cape_cod", "glm_odp"],
)  # fmt: skip
def test_every_method_gives_the_true_reserve(method, month):
    earned = [15_000] * 5 + [1250 * month]
    given = {"incurred": at(month, pattern=REPORTED), "premium": earned, "expected_loss_ratio": 0.8}
    assert cloture.reserve(at(month), method, **given).loc["total", "reserve"] == pytest.approx(TRUE)


@pytest.mark.parametrize("month", [3, 6, 12])
@pytest.mark.parametrize("family", ["gamma", "lognormal"])
def test_models_of_positive_increments_give_the_true_reserve(family, month):
    paid = at(month).iloc[:, :4]
    expected = cloture.reserve(paid).loc["total", "reserve"]
    assert cloture.glm(paid, family).loc["total", "reserve"] == pytest.approx(expected)


@pytest.mark.parametrize("grain", [None, "quarter", "year"])
@pytest.mark.parametrize("month", [1, 3, 5, 6, 12])
def test_draws_and_payments_cover_past_accidents_only(month, grain):
    paid = at(month, grain)
    assert cloture.bootstrap(paid, 20)["total"].mean() == pytest.approx(TRUE)
    payments = cloture.future_payments(paid)
    assert payments["amount"].sum() == pytest.approx(TRUE)
    assert payments.loc[payments["end"] <= 12, "amount"].sum() == pytest.approx(steady_payments()[:12].sum(), rel=0.03)
    slot = {None: 1, "quarter": 3, "year": 12}[grain]
    true_value = steady_payments() @ 1.04 ** -((np.arange(len(MONTHLY)) // slot + 0.5) * slot / 12)
    assert cloture.discount(payments, 0.04)["discounted"].sum() == pytest.approx(true_value, rel=0.001)


@pytest.mark.parametrize("grain", [None, "quarter", "year"])
@pytest.mark.parametrize("month", [3, 6, 12])
def test_the_statutory_methods_give_the_true_reserve(month, grain):
    """A hundred claims a month cost 10 each, and are reserved exactly once reported."""
    triangles = {
        "incurred": at(month, grain, pattern=REPORTED),
        "reported_count": at(month, grain, pattern=REPORTED, each=100),
        "closed_count": at(month, grain, each=100),
        "closed_cost": at(month, grain),
    }
    morocco, cima = (
        cloture.statutory(at(month, grain), name, **triangles).loc["total"] for name in ("morocco", "cima")
    )
    assert morocco[["case_basis", "average_cost", "payment_pattern", "reserve"]].tolist() == pytest.approx([TRUE] * 4)
    assert morocco["late_claims"] == pytest.approx(40)
    assert cima["reserve"] == pytest.approx(1.05 * TRUE)


def test_errors_shrink_with_the_share_that_has_occurred():
    paid = at(6) * np.random.default_rng(1).uniform(0.97, 1.03, (6, 6))
    part, whole = (cloture.mack(paid, occurred={2025: share}).loc["2025"] for share in (0.5, 1))
    assert part["parameter_se"] == pytest.approx(whole["parameter_se"] / 2)
    assert (part["process_se"] / whole["process_se"]) ** 2 == pytest.approx(part["reserve"] / whole["reserve"])
    assert part["cdr_se"] < whole["cdr_se"]


def test_a_line_in_its_first_year_is_not_given_a_negative_reserve():
    paid = at(6, years=1)
    table = cloture.reserve(paid)
    assert table.loc["total", "reserve"] == 0
    assert "tail_needed" in table.attrs["findings"][0]
    assert cloture.reserve(paid, incurred=3 * paid, tail="charge").loc["total", "reserve"] == pytest.approx(
        2 * paid.iloc[0, 0]
    )


def test_the_share_that_has_occurred_may_come_with_the_triangles():
    share = pd.DataFrame({"measure": ["occurred_share"], "origin": "2025", "value": 0.4})
    experience = Experience.from_table(pd.concat([as_extract(at(6)), share]).assign(period=12))
    assert experience.occurred.tolist() == [1, 1, 1, 1, 1, 0.4]


def test_a_line_of_two_claims_paid_at_once_is_not_given_a_negative_reserve():
    paid = typed("100,100 / 80", first=2024, ages=[6, 18])
    table = cloture.reserve(paid)
    assert table.loc["total", "reserve"] == 0
    assert any("occurred_share_raised" in finding for finding in table.attrs["findings"])
    assert cloture.reserve(paid, tail=1.1).loc["total", "reserve"] == pytest.approx(18)


def test_expected_recoveries_still_give_a_negative_reserve_at_mid_year():
    """Each month pays 1,000, of which 400 comes back nine months later."""
    paid = at(6, pattern=np.r_[1.0, np.zeros(8), -0.4])
    assert cloture.reserve(paid).loc["total", "reserve"] == pytest.approx(-9 * 400)


@pytest.mark.parametrize("month", [6, 12])
def test_the_statutory_reserve_holds_when_the_quarters_start_within_a_year(month):
    def quarters(**options):
        return at(month, "quarter", **options).loc["2020Q3":].dropna(axis=1, how="all")

    given = {"incurred": quarters(pattern=REPORTED), "reported_count": quarters(pattern=REPORTED, each=100)}
    total = cloture.statutory(quarters(), "morocco", average_cost=10, **given).loc["total"]
    assert total[["late_claims", "case_basis", "payment_pattern"]].tolist() == pytest.approx([40, TRUE, TRUE])


def test_a_line_that_began_after_the_valuation_month_is_queried():
    paid = cloture.triangle(steady(6, years=3).loc["2023-09":], grain="year")
    assert any("first_origin_partial" in finding for finding in cloture.reserve(paid).attrs["findings"])
    assert not any("first_origin" in finding for finding in cloture.reserve(at(6)).attrs["findings"])
