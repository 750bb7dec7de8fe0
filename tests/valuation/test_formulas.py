from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from cloture.core.errors import DataError, SettingsError
from cloture.curves.curve import Curve
from cloture.valuation.api import adequacy_test, discount, risk_margins
from cloture.valuation.development import reestimate
from cloture.valuation.flows import by_year, roll_forward
from cloture.valuation.margins import Outcomes

FLOWS_2008 = [338028, 290703, 119488, 97739, 79945, 67588, 57626, 49315, 43532, 37266, 31650, 23609, 9041]
UNIT = NormalDist()
NORMAL = 1000 + 100 * np.array([UNIT.inv_cdf((n + 0.5) / 20_000) for n in range(20_000)])


def test_the_2008_flows_give_the_studys_best_estimate(shared):
    par = pd.read_csv(shared / "reference/curve_2008.csv")[["maturity", "par_rate"]]
    flows = discount(FLOWS_2008, par, timing="end")
    assert flows["amount"].sum() == 1_245_530
    # The study's zero rates are printed to 0.6 basis point, which is worth about 200 at this duration.
    assert flows["discounted"].sum() == pytest.approx(1_070_562, abs=200)


@pytest.mark.parametrize(("timing", "times"), [("start", (0, 0.5)), ("middle", (0.25, 1)), ("end", (0.5, 1.5))])
def test_timing_places_each_flow_within_its_own_period(timing, times):
    payments = pd.DataFrame({"start": [0, 6], "end": [6, 18], "amount": [100, 50]})
    value = discount(payments, 0.04, timing=timing, claims_handling=0.1)["discounted"].sum()
    assert value == pytest.approx(110 / 1.04 ** times[0] + 55 / 1.04 ** times[1])
    assert by_year(payments) == pytest.approx([125, 25])


def test_the_second_studys_margins():
    booked, discounted, var = 7_253_610_000, 5_028_104_036, 5_890_386_293
    margin = risk_margins(np.linspace(var - 950e6, var + 50e6, 1001), 0.95, best_estimate=discounted)["quantile"]
    test = adequacy_test(booked, discounted, margin)
    assert margin == pytest.approx(862_282_257, abs=0.01)
    assert test["economic_margin"] == 2_225_505_964
    assert (test["surplus"], test["shortfall"]) == pytest.approx((booked - var, 0))


def test_a_shortfall_is_net_of_deferred_acquisition_costs():
    assert adequacy_test(100, 90, 8, 5).to_dict() == {"economic_margin": 10, "surplus": -3, "shortfall": 3}


def test_margins_of_a_normal_law():
    z = UNIT.inv_cdf(0.95)
    assert risk_margins(NORMAL, 0.95).to_dict() == pytest.approx(
        {"quantile": 100 * z, "tvar": 2000 * UNIT.pdf(z)}, rel=1e-3
    )
    assert Outcomes(NORMAL, 1000).confidence(100) == pytest.approx(UNIT.cdf(1), abs=1e-4)


def test_at_75_percent_the_margin_is_at_least_half_a_deviation():
    skewed = np.array([0.0] * 90 + [100.0] * 10)
    assert risk_margins(skewed, 0.75)["quantile"] == pytest.approx(skewed.std(ddof=1) / 2)
    assert risk_margins(skewed, 0.75)["tvar"] == pytest.approx(40 - 10)
    assert risk_margins(skewed, 0.6)["quantile"] == 0


def test_the_cost_of_capital_follows_the_run_off():
    times, prices = np.array([1.0, 2.0]), Curve.flat(0.05).discount
    margin = Outcomes(NORMAL, 1000).cost_of_capital_margin(0.06, times, [600, 400] * prices(times), prices)
    capital, left = 100 * UNIT.inv_cdf(0.995), (400 / 1.05) / (600 / 1.05 + 400 / 1.05**2)
    assert margin == pytest.approx(0.06 * capital * (1 / 1.05 + left / 1.05**2), rel=1e-3)


def test_the_first_month_of_a_falling_run_off_takes_more_than_a_twelfth():
    start = 12 * np.arange(10)
    amounts = 1000 * (np.exp(-start / 30) - np.exp(-(start + 12) / 30))
    left = roll_forward(pd.DataFrame({"origin": "2024", "start": start, "end": start + 12, "amount": amounts}), 1)
    assert amounts.sum() - left["amount"].sum() == pytest.approx(1000 * (1 - np.exp(-1 / 30)), rel=0.05)
    assert list(left["end"][:2]) == [11, 23]


def test_past_estimates_use_only_the_factors_of_their_day():
    rows = [[100, 150, 165, 170], [110, 176, 190, None], [120, 174, None, None], [130, None, None, None]]
    paid = pd.DataFrame(rows, list("abcd"), [12, 24, 36, 48])
    placed = pd.DataFrame({"age": [48, 36, 24, 12], "period": 12, "occurred": 1.0}, paid.index)
    estimates = reestimate(paid, placed, pd.Series([180, 200, 205, 230], paid.index), 12)
    beyond = (180 + 200) / (165 + 190)
    expected = {"a": 165 * beyond, "b": 176 * 1.1 * beyond, "c": 120 * 326 / 210 * 1.1 * beyond}
    assert estimates.to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: discount([100], 4), SettingsError),
        (lambda: discount([100], 0.04, timing="late"), SettingsError),
        (lambda: discount([np.nan], 0.04), DataError),
        (lambda: discount(pd.DataFrame({"amount": [1]}), 0.04), DataError),
        (lambda: risk_margins([1, 2, 3], 75), SettingsError),
        (lambda: risk_margins([1]), DataError),
    ],
)
def test_the_notebook_functions_refuse_what_cannot_be_right(call, error):
    with pytest.raises(error):
        call()
