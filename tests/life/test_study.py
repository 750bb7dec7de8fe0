"""The figures of the Moroccan pension study, with its two errata."""

from datetime import date

import pandas as pd
import pytest

from cloture.curves.curve import Curve
from cloture.life.balance import provision_weights
from cloture.life.standard import market_with, minimum, requirement, risk_margin, simplified_charge
from cloture.packs.solvency import load_regime
from cloture.solvency.cash_flows import CashFlows

QIS4 = load_regime("qis4", date(2008, 12, 31))
RULE = QIS4.life_simplified
Q, DURATION, ANNUITIES = 0.0122, 10.72821948, 20_710_792.19
EQUITY, MARKET = 2 * 1_404_667_096.10, 2_809_642_610.91
CHARGES = {
    "life_mortality": 83_035_298.43,
    "life_longevity": 797_368.70,
    "equity_type2": EQUITY,
    "interest": (MARKET**2 - EQUITY**2) ** 0.5,  # not printed: what its market and equity charges leave
}


def test_longevity_is_not_the_797_369_printed():
    assert round(simplified_charge(ANNUITIES, Q, DURATION, 0.25, RULE)) == 1_077_365


def test_mortality_is_the_same_formula_at_ten_percent():
    """The study does not print its capital at risk, so its 83,035,298 can only be an input below."""
    assert simplified_charge(ANNUITIES, Q, DURATION, 0.10, RULE) == pytest.approx(0.4 * 1_077_365, abs=1)


def test_aggregation_and_operational_risk():
    found = requirement(CHARGES, 5_504_061_441.77, QIS4, rates_fall=False)
    charges = {name: round(charge) for name, charge in found.basic.charges().items()}
    assert (charges["life"], charges["market"], charges["basic"]) == (82_839_554, 2_809_642_611, 2_831_488_789)
    assert round(found.operational) == 16_512_184


def test_the_risk_margin_takes_the_modified_duration():
    assert round(risk_margin(82_839_554, 8.99, 0.06, RULE)) == 47_168_842
    assert round(risk_margin(82_839_554, 9.32, 0.06, RULE), -5) == 48_800_000


def test_the_mcr_halves_all_but_interest():
    found = minimum(CHARGES, QIS4, RULE, rates_fall=False).charges()
    assert [round(found[name]) for name in ("life_mortality", "life_longevity")] == [41_517_649, 398_684]
    assert (found["equity"], found["interest"]) == pytest.approx((1_404_667_096.10, CHARGES["interest"]))


def test_equity_and_interest_under_other_correlations():
    assert [market_with(rho, 3, 4) for rho in (-0.25, 0, 0.25)] == pytest.approx([19**0.5, 5, 31**0.5])


def test_the_projected_margin_of_its_flows(shared):
    """Its curve is not printed. On a flat one, the margin is the cost of capital × Macaulay duration × SCR."""
    amounts = pd.read_csv(shared / "reference/pension_cash_flows_2008.csv")["cash_flow"].to_numpy()
    flows, curve = CashFlows.of(range(1, 49), amounts), Curve.flat(0.04)
    best = [sum(a / 1.04 ** (n + 1) for n, a in enumerate(amounts[t:])) for t in range(48)]
    by_year = sum(0.06 * 82_839_554 * best[t] / best[0] / 1.04**t for t in range(48))
    provisions = (flows * provision_weights(48, 0.06 * 82_839_554 / best[0])).value(curve)
    assert provisions - best[0] == pytest.approx(by_year)
    assert by_year == pytest.approx(0.06 * 1.04 * flows.duration(curve) * 82_839_554)
