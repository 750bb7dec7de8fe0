"""The Moroccan and CIMA margins against plain arithmetic, in thousands."""

from math import nan

import pandas as pd
import pytest

from cloture.core.errors import SettingsError
from cloture.core.results import Figure, Result
from cloture.solvency.margin import provision_margin
from cloture.solvency.parameters import ProvisionMargin
from tests.solvency.builders import assessed, line, tree
from tests.support import COMPANY, codes

YEARS = [(200_000, 500_000), (180_000, 450_000), (160_000, 430_000), (150_000, 410_000), (0, 0)]
ANNUITIES = Result([Figure("annuity.statutory", 800_000, "workers_comp")])
MARGINS = '[solvency]\nregime = "morocco"\ncompare = ["cima"]\n'


def margins(*more, years=YEARS, settings="", company=COMPANY + "amounts_in = 1000\n", **options):
    claims = line("boats", {1: 600_000}, 320_000, 100_000, years)
    return assessed(claims, *more, settings=MARGINS + settings, company=company, **options)


def ceded(paid):
    years = pd.DataFrame(
        {"line": "boats", "years_back": [0, 1], "paid": [paid, 0.0], "case_reserve": [30_000.0, 20_000.0]}
    )
    return Result(
        [Figure("ceded.reserve", 40_000, "boats"), Figure("ceded.premium", 32_000, "boats")],
        {"ceded_calendar_years": years},
    )


def test_both_bases_and_the_annuities():
    result = margins(ANNUITIES, ceded(15_000))
    morocco, cima = tree(result, "morocco"), tree(result, "cima")
    assert morocco["premium_basis"] == pytest.approx(0.9 * (0.24 * 120_000 + 0.20 * 200_000))
    assert morocco["claims_basis"] == pytest.approx(0.9 * (0.27 * 90_000 + 0.24 * 120_000))
    assert (cima["premium_basis"], cima["claims_basis"]) == pytest.approx((0.9 * 64_000, 0.9 * 0.25 * 210_000))
    assert result.value("scr") == pytest.approx(61_920 + 40_000)
    assert result.value("own_funds") == pytest.approx(4_900 + 40_000 + 10_000 - 600_000 - 100_000 - 800_000)
    assert result.value("mcr") is None
    assert "solvency.scr_not_covered" in codes(result)


def test_the_retention_is_at_least_half():
    result = margins(ceded(190_000))
    assert result.value("scr", segment="cima") == pytest.approx(0.5 * 64_000)
    assert "solvency.retention_bounded" in codes(result)
    assert provision_margin(1000, ProvisionMargin(rules=(), rate=0.05, least_retention=0.85), 0.6) == pytest.approx(
        42.5
    )


def test_unknown_cessions_give_no_credit():
    result = margins(ceded(nan))
    assert result.value("scr", segment="cima") == pytest.approx(64_000)
    assert "solvency.retention_unknown" in codes(result)


def test_a_margin_with_no_basis_is_left_out():
    result = assessed(line("boats", {1: 100}), settings=MARGINS)
    assert result.value("scr") is result.value("solvency_ratio") is None
    assert "solvency.no_requirement" in codes(result)


def test_weather_business_takes_seven_years_in_morocco():
    result = margins(years=[(70_000, 0)] + [(0, 0)] * 7, settings="weather_business = true\n")
    assert tree(result, "morocco")["claims_basis"] == pytest.approx(0.27 * 10_000)
    assert tree(result, "cima")["claims_basis"] == pytest.approx(0.25 * 70_000 / 3)


def test_a_given_opening_provision_is_set_against_the_booked_one():
    booked = Result([Figure("reserve.booked", 700_000, "boats")])
    result = margins(booked, settings="opening_claims_provision = 340_000\n")
    assert tree(result, "cima")["claims_basis"] == pytest.approx(0.25 * (540_000 + 360_000) / 3)


def test_the_balance_sheet_holds_the_valuations_provision_and_its_handling_expenses():
    held = {"reserve.statutory": 900_000, "provision.claims": 600_000, "claims_handling": 18_000}
    result = margins(Result([Figure(key, amount, "boats") for key, amount in held.items()]))
    assert result.value("own_funds") == pytest.approx(4_900 - 618_000 - 100_000)


@pytest.mark.parametrize(
    ("years", "mean", "code"),
    [
        ([(100, 80), (40, 30)], 110, "short_history"),
        ([(100, 80), (nan, 30)], 150, "short_history"),
        ([(100, 80), (nan, nan)], 100, "no_opening_reserves"),
        ([(90, nan)] * 4, 90, "no_case_reserves"),
    ],
)
def test_gaps_in_the_history_are_flagged(years, mean, code):
    result = margins(years=years)
    assert tree(result, "cima")["claims_basis"] == pytest.approx(0.25 * mean)
    assert f"solvency.{code}" in codes(result)


@pytest.mark.parametrize(
    ("market", "setting", "admitted"), [(150, "", 100), (150, "unrealised_gains = 0.6\n", 130), (80, "", 80)]
)
def test_gains_count_only_if_admitted_and_losses_always(market, setting, admitted):
    assets = f"kind,market_value,book_value\nequity,{market},100\nintangible,30,30"
    assert assessed(assets=assets, settings=MARGINS + setting).value("own_funds") == pytest.approx(admitted)


def test_thresholds_in_another_currency_need_a_rate():
    euros = COMPANY.replace("MAD", "EUR")
    with pytest.raises(SettingsError, match="exchange_rates"):
        margins(company=euros)
    found = tree(margins(company=euros, settings="exchange_rates = { MAD = 0.001 }\n"), "morocco")
    assert found["premium_basis"] == pytest.approx(68_800)


def test_a_debt_counts_at_its_book_value():
    assets = "kind,market_value,book_value\ncash,500,500\nliability,80,100\nliability,30,"
    assert assessed(assets=assets, settings=MARGINS).value("own_funds") == pytest.approx(500 - 100 - 30)
