import pytest

from cloture.core.errors import DataError
from cloture.steps.solvency.classify import credit_step
from tests.solvency.builders import valued
from tests.support import codes

BOND = "kind,nominal,coupon_rate,maturity_date,market_value,spread,coupons_per_year\n"


def first(text, **options):
    return valued(text, **options).tables["solvency_assets"].iloc[0]


def test_a_bond_at_the_curves_rate_is_at_par_on_a_coupon_date():
    assert first(BOND + "government_bond,1000,0.03,2032-12-31,,,")["value"] == pytest.approx(1000)


def test_the_value_includes_accrued_interest():
    expected = sum(amount / 1.04**t for t, amount in ((0.25, 25), (0.75, 25), (1.25, 1025)))
    assert first(BOND + "bond,1000,0.05,2027-03-31,,0.01,2")["value"] == pytest.approx(expected)


def test_a_market_value_prevails_and_sets_the_spread():
    row = first(BOND + "bond,1000,0.05,2030-12-31,1000,0.09,")
    assert (row["value"], row["spread"], row["duration"]) == pytest.approx((1000, 0.02, (1 - 1.05**-5) / 0.05))


def test_a_fund_keeps_its_given_duration():
    assert first("kind,market_value,duration\nOPCVM obligataire,500,6.5")["duration"] == pytest.approx(6.5)


def test_ratings():
    ratings = ["AAA", "Aa2", "a-", "Baa3", "BBB+", "BB+", "Ba1", "B", "CCC-", "D", "4", "NR", "", "7", "good"]
    assert [credit_step(rating) for rating in ratings] == [0, 1, 2, 3, 3, 4, 4, 5, 6, 6, 4, 7, 7, None, None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "kind,market_value\ncash,1\nbitcoin,5",
            "row 3, asset A2: kind 'bitcoin' is unknown. Use one of: government_bond",
        ),
        ("kind,market_value,rating\ncash,1,good", "rating 'good' is unknown"),
        ("kind,market_value,zone\nequity,1,Africa", "zone 'Africa' is unknown"),
        ("kind,market_value,currency\nequity,1,dollars", "currency 'dollars' is unknown"),
        ("kind,market_value\nequity,", "it has no value"),
        ("kind,market_value\ncash,-5", "its value is negative"),
        ("kind,market_value\nbond,100", "its cash flows are unknown"),
        (BOND + "bond,1000,,2030-12-31,,,", "its cash flows are unknown"),
        (BOND + "bond,1000,0.05,2025-12-31,,,", "it matured"),
        (BOND + "bond,1000,0.05,9999-12-31,,,", "over 150 years"),
        (BOND + "bond,1000000,0.05,2027-12-31,101.5,,", "not as a price"),
        (BOND + "bond,1000,0.04,2026-01-05,1000,,", "accrued interest included"),
    ],
)
def test_bad_rows_are_named(text, message):
    with pytest.raises(DataError, match=rf"assets\.csv, .*{message}"):
        valued(text)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("kind,book_value\nequity,5", "at_book_value"),
        ("kind,market_value,currency\nequity,5,EUR", "mostly_foreign"),
        ("kind,market_value\nequity,5", "no_other_liabilities"),
        ("kind,market_value\nequity,5", "no_issuer"),
        (BOND + "bond,1000,0.05,2030-12-31,,,", "no_spread"),
        (BOND + "bond,1000,0.05,2030-12-31,100,,", "odd_spread"),
    ],
)
def test_doubtful_rows_are_flagged(text, code):
    assert f"solvency.{code}" in codes(valued(text))


def test_sound_rows_raise_nothing():
    assert not codes(valued("kind,market_value,issuer,currency\nequity,5,X,mad\nliability,1,,"))


def test_without_a_curve_a_bond_needs_a_value():
    assert first("kind,book_value\nbond,70", curve=None)["value"] == 70
    with pytest.raises(DataError, match="it has no value"):
        valued(BOND + "bond,1000,0.05,2030-12-31,,,", curve=None)
