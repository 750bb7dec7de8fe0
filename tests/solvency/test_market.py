"""Each market charge against an independent calculation."""

from math import exp, hypot, log, sqrt

import numpy as np
import pytest

from cloture.curves.curve import Curve
from cloture.solvency.counterparty import type1_charge
from cloture.solvency.interest import extrapolate, shock_down, shock_up
from cloture.solvency.market import spread_stress
from tests.solvency.builders import S2, S2027, assessed, line, tree
from tests.support import codes

BOND = "kind,nominal,coupon_rate,maturity_date,spread,rating,issuer\nbond,1000,0.05,2028-12-31,0.01,BBB,X"
REVIEW = '[solvency]\ncompare = ["solvency2_2027"]\n'


def price(*rates):
    return sum(
        amount / (1.01 + rate) ** (year + 1)
        for year, (amount, rate) in enumerate(zip((50, 50, 1050), rates, strict=True))
    )


def test_interest_revalues_bonds_and_liabilities():
    result = assessed(line("fire", {10: 2000}), assets=BOND)
    up = price(0.03, 0.03, 0.03) - price(0.051, 0.051, 0.0492) + 2000 * (1.0426**-10 - 1.03**-10)
    down = price(0.03, 0.03, 0.03) - price(0.0075, 0.0105, 0.0132) + 2000 * (1.0207**-10 - 1.03**-10)
    assert result.value("interest_loss.up") == pytest.approx(up)
    assert tree(result)["interest"] == result.value("interest_loss.down") == pytest.approx(down)


@pytest.mark.parametrize(
    ("liabilities", "regime", "a"), [(0, "solvency2", 0), (2000, "solvency2", 0.5), (2000, "solvency2_2027", 0.25)]
)
def test_the_correlation_with_interest_follows_the_binding_case(liabilities, regime, a):
    found = tree(assessed(line("fire", {10: liabilities}), assets=BOND, settings=REVIEW), regime)
    i, s, c = found["interest"], found["spread"], found["concentration"]
    assert min(i, s) > 0
    assert found["market"] == pytest.approx(sqrt(i * i + s * s + c * c + 2 * a * i * s))


def test_rate_shocks_in_force():
    assert shock_up(Curve.flat(0.01), S2.rates_up).zero([0.5, 20]) == pytest.approx([0.02, 0.02])
    assert shock_up(Curve.flat(0.1), S2.rates_up).zero([0.25, 55, 120]) == pytest.approx([0.17, 0.123, 0.12])
    assert shock_down(Curve.flat(-0.005), S2.rates_down).zero([1, 30]) == pytest.approx([-0.005, -0.005])


def test_rate_shocks_of_the_review():
    assert shock_up(Curve.flat(0.02), S2027.rates_up).zero([1, 55, 90]) == pytest.approx(
        [0.02 * 1.61 + 0.0214, 0.02 * 1.20875 + 0.00365, 0.024]
    )
    assert shock_down(Curve.flat(0.02), S2027.rates_down).zero(10) == pytest.approx(0.02 * 0.6 - 0.0061)
    assert shock_down(Curve.flat(-0.011), S2027.rates_down).zero([1, 20]) == pytest.approx([-0.0125, -0.011])


def test_extrapolation_keeps_the_liquid_part_and_reaches_the_ultimate_forward_rate():
    curve = extrapolate(Curve.flat(0.02), 20, 0.033, 0.11)
    forward = log(1.033) + (log(1.02) - log(1.033)) * (1 - exp(-1.1)) / 1.1
    assert curve.zero([5, 20, 30]) == pytest.approx([0.02, 0.02, exp((20 * log(1.02) + 10 * forward) / 30) - 1])
    assert curve.discount(149) / curve.discount(150) == pytest.approx(1.033)
    long_end = "[solvency.extrapolation]\nfirst_smoothing_point = 20\nultimate_forward_rate = 0.045\n"
    sheet = assessed(line("fire", {50: 100}), settings=REVIEW + long_end).tables["solvency_balance_sheet"]
    claims = sheet[sheet["item"] == "claims"]["amount"].tolist()
    growth = 30 * log(1.045) + (log(1.03) - log(1.045)) * (1 - exp(-3.3)) / 0.11
    assert claims == pytest.approx([100 / 1.03**50, 100 / 1.03**20 / exp(growth)])


def test_equity_by_type_with_the_symmetric_adjustment():
    rows = "equity,100,eea\nequity,200,\nfund,50,oecd\nparticipation,300,oecd\ninfrastructure,400,eea\nproperty,80,"
    result = assessed(assets=f"kind,market_value,zone\n{rows}", settings=REVIEW + "equity_index_ratio = 1.32\n")
    for regime, adjustment in (("solvency2", 0.10), ("solvency2_2027", 0.12)):
        one = 100 * (0.39 + adjustment) + 300 * 0.22
        two = 250 * (0.49 + adjustment) + 400 * (0.30 + 0.77 * adjustment)
        assert tree(result, regime)["equity"] == pytest.approx(sqrt(one**2 + two**2 + 1.5 * one * two))
    assert tree(result)["property"] == 20
    assert "solvency.symmetric_adjustment_capped" in codes(result)


@pytest.mark.parametrize(
    ("step", "duration", "stress"),
    [
        (0, 0.2, 0.009),
        (3, 5, 0.125),
        (3, 7, 0.155),
        (1, 12, 0.095),
        (4, 20, 0.465),
        (4, 22, 0.476),
        (7, 18, 0.331),
        (6, 100, 1),
    ],
)
def test_spread_table(step, duration, stress):
    assert spread_stress(np.array([step]), np.array([float(duration)]), S2.spread) == pytest.approx([stress])


def test_spread_uses_the_modified_duration():
    slope = (price(*[0.03 - 1e-6] * 3) - price(*[0.03 + 1e-6] * 3)) / 2e-6
    assert tree(assessed(assets=BOND))["spread"] == pytest.approx(0.025 * slope)


def test_governments_by_zone_rating_and_setting():
    assets = "kind,market_value,duration,rating,zone,issuer\nbdt,1000,4,BB+,,Home\nbdt,1000,4,BBB,eea,Italy"
    found = tree(assessed(assets=assets))
    assert (found["spread"], found["concentration"]) == pytest.approx((1000 * 0.025 * 4, 0.27 * (1000 - 30)))
    result = assessed(assets=assets, settings="[solvency]\nhome_government_risk_free = true\n")
    assert tree(result)["spread"] == tree(result)["concentration"] == 0
    assert "solvency.home_government_exempt" in codes(result)


def test_concentration_groups_an_issuers_holdings_and_rounds_their_step_up():
    rows = (
        "bond,300,2,AAA,Société X\nequity,100,,BBB,societe x\nequity,50,,,Y\ncovered_bond,200,2,AA,Z\nproperty,150,,,"
    )
    found = tree(assessed(assets=f"kind,market_value,duration,rating,issuer\n{rows}\nfund,200,,,F\ncash,999,,A,Bank"))
    assert found["concentration"] == pytest.approx(hypot(0.12 * 370, 0.73 * 35, 0.12 * 50, 0.12 * 50))


def test_currency_nets_liabilities_and_knows_the_pegs():
    assets = "kind,market_value,currency\nother,100,usd\nliability,300,USD\nother,1000,EUR\nother,5000,XOF"
    company = '[company]\nname = "x"\ncurrency = "XOF"\n'
    assert tree(assessed(assets=assets, company=company))["currency"] == pytest.approx(0.25 * 200 + 0.0218 * 1000)


@pytest.mark.parametrize(("own", "peg"), [("FCFA", 0.0218), ("XOF", 0.0218), ("XAF", 0.0196)])
def test_the_cfa_franc_under_its_everyday_names(own, peg):
    assets = "kind,market_value,currency\nother,1000,EUR\nother,5000,CFA\nother,700,F CFA"
    result = assessed(line("fire", {1: 1}, 100), assets=assets, company=f'[company]\nname = "x"\ncurrency = "{own}"\n')
    assert tree(result)["currency"] == pytest.approx(1000 * peg)
    assert result.value("mcr") == pytest.approx(2.7e6 * 655.957)
    assert result.value("scr", segment="cima") == pytest.approx(20)


def test_missing_ratings_of_the_state_and_of_banks_are_flagged():
    assets = "kind,market_value,duration,issuer,rating\nbdt,1000,4,Treasury,{0}\ncash,100,,Bank,{0}"
    flags, unrated = (
        {"solvency.unrated_government", "solvency.unrated_counterparties"},
        assessed(assets=assets.format("")),
    )
    assert (tree(unrated)["concentration"], tree(unrated)["default_type1"]) == pytest.approx((0.73 * 985, 100))
    assert flags <= codes(unrated)
    assert not flags & codes(assessed(assets=assets.format("BBB")))


@pytest.mark.parametrize(
    ("p", "share"), [(0.0024, 3 * sqrt(0.0024 * 0.9976)), (0.012, 5 * sqrt(0.012 * 0.988)), (0.042, 1)]
)
def test_one_counterparty_has_a_bernoulli_deviation(p, share):
    assert type1_charge([1000], [p], S2.default) == pytest.approx(1000 * share)


def test_cash_receivables_and_intangibles():
    rows = "cash,600,Bank,A\ncash,400,bank,A\nreceivable,100,,\noverdue_receivable,10,,\nintangible,50,,"
    found = tree(assessed(assets=f"kind,market_value,issuer,rating\n{rows}"))
    assert found["default_type1"] == pytest.approx(3000 * sqrt(0.0005 * 0.9995))
    assert (found["default_type2"], found["intangible"]) == pytest.approx((24, 40))
