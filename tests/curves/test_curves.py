import numpy as np
import pandas as pd
import pytest

from cloture.core.errors import DataError, SettingsError
from cloture.curves.curve import Curve
from cloture.curves.par import from_par, from_treasury
from cloture.curves.smith_wilson import SmithWilson, fit
from cloture.valuation.api import smith_wilson, zero_curve

EIOPA = [(day, kind) for day in ("2020-12-31", "2022-12-31", "2025-12-31") for kind in ("no_VA", "with_VA")]


def eiopa(shared, day, kind):
    parameters, weights, spot = (
        pd.read_csv(shared / f"data/curves/eiopa_eur_{name}.csv")
        .set_index(["reference_date", "curve"])
        .sort_index()
        .loc[[(day, kind)]]
        for name in ("parameters", "qb", "spot")
    )
    return parameters.iloc[0], weights.sort_values("maturity"), spot.sort_values("maturity")["Euro"].to_numpy()


def test_the_2008_zero_rates_are_met_but_for_the_erratum_at_year_14(shared):
    printed = pd.read_csv(shared / "reference/curve_2008.csv")
    zero = zero_curve(printed[["maturity", "par_rate"]])["zero_rate"]
    assert zero.drop(13).to_numpy() == pytest.approx(printed["zero_rate"].drop(13).to_numpy(), abs=0.6e-4)
    assert zero[13] == pytest.approx(0.04837, abs=0.1e-4)


def test_bonds_at_interpolated_par_rates_price_at_par():
    curve = from_par(np.array([5.0, 0.5, 1.0]), np.array([0.05, 0.02, 0.03]))
    for years, coupon in ((1, 0.03), (3, 0.04), (5, 0.05)):
        assert coupon * curve.discount(np.arange(1, years + 1)).sum() + curve.discount(years) == pytest.approx(1)
    assert curve.zero(0.5) == 0.02


def test_a_money_market_quote_earns_simple_interest_on_360_days():
    curve = from_treasury(np.array([90.0, 365.0, 730.0]), np.array([0.03, 0.036, 0.04]))
    assert 1 / curve.discount([90 / 365, 1]) == pytest.approx([1.0075, 1.0365])
    assert 0.04 * curve.discount(1) + 1.04 * curve.discount(2) == pytest.approx(1)


@pytest.mark.parametrize(("day", "kind"), EIOPA)
def test_eiopas_calibration_vector_gives_back_its_rates(shared, day, kind):
    given, weights, spot = eiopa(shared, day, kind)
    model = SmithWilson(
        weights["maturity"].to_numpy(float), weights["Qb"].to_numpy(), given["UFR"] / 100, given["alpha"]
    )
    assert model.curve().rates == pytest.approx(spot, abs=5.0001e-6)  # half of the last printed place


@pytest.mark.parametrize(("day", "kind"), EIOPA)
def test_a_fit_to_the_liquid_rates_finds_eiopas_alpha_and_long_rates(shared, day, kind):
    given, weights, spot = eiopa(shared, day, kind)
    model = SmithWilson(
        weights["maturity"].to_numpy(float), weights["Qb"].to_numpy(), given["UFR"] / 100, given["alpha"]
    )
    exact = fit(model.curve(), given["UFR"] / 100, last_liquid_point=20)
    assert exact.alpha == pytest.approx(given["alpha"], abs=2e-6)
    rounded = smith_wilson(pd.DataFrame({"maturity": range(1, 21), "zero_rate": spot[:20]}), given["UFR"] / 100)
    # Rounding the 19- and 20-year rates can move the last forward rate by 2 basis points.
    assert rounded["zero_rate"].to_numpy() == pytest.approx(spot, abs=0.5e-4)


def test_a_curve_already_at_the_ultimate_rate_stays_flat():
    fitted = fit(Curve(np.array([1.0, 10.0]), np.array([0.04, 0.04])), 0.04)
    assert fitted.alpha == 0.05
    assert fitted.curve().rates == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("quotes", "words"),
    [
        ({"maturity": [1, 2], "zero_rate": [0.03, 3.5]}, r"row 2, zero_rate \(3.5\) is not a credible rate"),
        ({"maturity": [1, 2], "par_rate": [0.03, None]}, "row 2, par_rate is empty"),
        ({"maturity": [1, 1], "zero_rate": [0.03, 0.04]}, "row 2, .* repeats a maturity"),
        ({"maturity": [0, 1], "zero_rate": [0.03, 0.04]}, "row 1, .* is not a maturity"),
        ({"zero_rate": [0.03]}, "maturity is empty"),
        ({"maturity": [1]}, "holds no rate"),
        ({"maturity": [29, 30], "par_rate": [0.01, 0.2]}, "no positive discount factor"),
        ({"maturity_date": ["2020-01-01"], "value_date": ["2021-01-01"], "treasury_rate": [0.03]}, "is not after"),
    ],
)
def test_quotes_that_cannot_be_right_are_refused(quotes, words):
    with pytest.raises(DataError, match=words):
        zero_curve(pd.DataFrame(quotes))


@pytest.mark.parametrize(
    "options", [{"last_liquid_point": 30}, {"convergence_point": 5}, {"convergence_point": 10.01}, {"alpha": 0}]
)
def test_smith_wilson_refuses_settings_that_do_not_fit_the_curve(options):
    with pytest.raises(SettingsError, match=next(iter(options))):
        smith_wilson(pd.DataFrame({"maturity": [1, 10], "zero_rate": [0.02, 0.03]}), 0.045, **options)
