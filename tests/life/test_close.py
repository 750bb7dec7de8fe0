"""The pension fund within whole closes."""

import shutil
from math import exp, sqrt
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from cloture.core.errors import SettingsError
from tests.solvency.builders import tree
from tests.support import attempt, close, codes, make_workspace

MEMBERS = "member_id,age,account_value,line\nA,59,600,group\nB,59,400,group\nC,60,500,\n"
CURVE = "maturity,zero_rate\n1,0.05\n30,0.05\n"
SETTINGS = """
[life]
assets = 1800
[life.contract]
guaranteed_rate = 0.02
lump_sum_share = 1
[life.exits]
final_age = 60
surrender.rates = { 30 = 0.1 }
[life.lee_carter.given]
first_age = 59
a = [-4.0, -3.9]
b = [0.5, 0.5]
year = 2025
k = 0
drift = -0.1
deviation = 0
[life.rates]
speed = 0.2
volatility = 0
[life.funds]
equities = { weight = 1, drift = 0.06, volatility = 0.15 }
[life.simulation]
scenarios = 20_000
years = 5
published = 3000
[annuities.best_estimate]
table = "prospective"
[solvency]
compare = ["qis4"]
life.asset_mix = { fund = 1 }
"""
Q, X = 1 - exp(-exp(-4.05)), 1.02 / 1.05


def value_at_59(q=Q, lapse=0.1):
    return (q + lapse) * X + (1 - q - lapse) * X**2


BEST = 1000 * value_at_59() + 500 * X


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    annuitants = "annuitant_id,relation,birth_date,annual_amount\nR1,victim,1965-12-31,100\n"
    assets = "asset_id,kind,market_value\nA1,cash,5000\n"
    extracts = {"members": MEMBERS, "curve": CURVE, "annuitants": annuitants, "assets": assets}
    return make_workspace(tmp_path_factory.mktemp("life"), SETTINGS, **extracts)


@pytest.fixture(scope="module")
def result(root):
    return close(root).result


def test_the_best_estimate_by_line(result):
    assert result.by_line("life.best_estimate") == pytest.approx({"group": 1000 * value_at_59(), "pension": 500 * X})
    assert (result.value("life.best_estimate"), result.value("life.accounts")) == pytest.approx((BEST, 1500))
    assert sum(result.by_segment("life.best_estimate").values()) == pytest.approx(BEST)
    assert result.tables["life_cash_flows"]["discounted"].sum() == pytest.approx(BEST)
    assert result.value("life.capital_at_risk") == pytest.approx(1500 - BEST)


def test_the_funds_standard_formula(result):
    mortality, catastrophe = (1000 * (value_at_59(q) - value_at_59()) for q in (1.1 * Q, Q + 0.0015))
    life = sqrt(mortality**2 + catastrophe**2 + (0.3 * (1500 - BEST)) ** 2)
    first, second = 1.02 * (1000 * (Q + 0.1) + 500), 1.02**2 * 1000 * (0.9 - Q)
    interest = first / (1 + 0.05 * 0.49) + second / (1 + 0.05 * 0.53) ** 2 - BEST
    weighted = first / 1.05 + 2 * second / 1.05**2
    provisions = BEST + 0.06 * life / BEST * weighted

    def basic(market, life):
        return sqrt(market**2 + life**2 + 0.5 * market * life)

    assert result.value("life.charge", segment="life") == pytest.approx(life)
    assert result.value("life.provisions") == pytest.approx(provisions)
    assert result.value("life.risk_margin") == pytest.approx(0.06 * (0.5 + weighted / BEST / 1.05) * life)
    assert result.value("life.scr") == pytest.approx(basic(sqrt(810**2 + interest**2), life) + 0.003 * provisions)
    assert result.value("life.mcr") == pytest.approx(basic(sqrt(405**2 + interest**2), life / 2))
    tested = basic(sqrt(810**2 + interest**2 + 405 * interest), life) + 0.003 * provisions
    assert result.value("life.scr_correlated", segment="0.25") == pytest.approx(tested)


def test_the_simplified_charges(result):
    q, duration = (2 * Q + 1 - exp(-exp(-3.95))) / 3, result.value("life.duration")
    found = result.by_segment("life.charge_simplified")
    assert found["life_mortality"] == pytest.approx((1500 - BEST) * q * duration * 0.1 * 1.1 ** ((duration - 1) / 2))
    assert (found["life_longevity"], found["life_lapse"]) == pytest.approx((0, 0.3 * (1500 - BEST)))


def test_the_companys_scr_revalues_the_fund(result):
    charges = tree(result)
    assert charges["life_lapse"] == pytest.approx(0.4 * (1500 - BEST))
    assert charges["life_mortality"] == pytest.approx(1000 * (value_at_59(1.15 * Q) - value_at_59()))
    assert result.value("scr.life", segment="qis4") == pytest.approx(result.value("life.charge", segment="life"))
    assert result.value("assets.value") == pytest.approx(6800)


@pytest.fixture(scope="module")
def slips(tmp_path_factory):
    """A discount rate below the guarantee while the curve is above, assets in another unit, and too few years."""
    settings = (
        "[life]\ndiscount_rate = 0.01\nassets = 120_000\nsimulation = { scenarios = 1000, years = 2, published = 0 }\n"
        "contract = { guaranteed_rate = 0.02, lump_sum_share = 1 }\nmortality.multiplier = 0\n" + FUNDED
    )
    extracts = {"members": "member_id,age,account_value\nA,51,100", "assets": "asset_id,kind,market_value\nA,cash,500"}
    return close(make_workspace(tmp_path_factory.mktemp("slips"), settings, curve=CURVE, **extracts)).result


def test_the_companys_lapse_charge_ignores_the_funds_own_discount_rate(slips):
    assert slips.value("life.charge", segment="life_lapse") == 0
    assert tree(slips)["life_lapse"] == pytest.approx(0.4 * 100 * (1 - X**10))


def test_a_short_horizon_and_assets_in_another_unit_are_flagged(slips, result):
    assert {"life.run_off_cut_short", "life.assets_implausible"} <= codes(slips) - codes(result)


def test_the_annuity_fund_runs_on_the_prospective_table(result):
    """Aged 60, on a table that is closed from that age."""
    at_60 = 1 - np.exp(-np.exp(-3.9 - 0.05 * np.arange(1, 61)))
    arrears = np.cumprod(1 - at_60 ** (((70 - np.arange(60)) / 70) ** 2)) @ 1.05 ** -np.arange(1.0, 61)
    assert result.value("annuity.best_estimate") == pytest.approx(100 * arrears, rel=1e-6)


def test_one_year_capital_has_its_closed_form(result):
    provisions, later = result.value("life.provisions"), 1.02**2 * 1000 * (0.9 - Q) / 1.05
    due = 1.05 * BEST + result.value("life.margin_rate") * later
    growth = exp(0.06 - 0.15**2 / 2 - 0.15 * NormalDist().inv_cdf(0.995))
    assert abs(result.value("life.capital") - (due / growth - provisions)) < 3 * result.value("life.capital_se") < 40
    ruin = NormalDist(0.06 - 0.15**2 / 2, 0.15).cdf(np.log(due / 1800))
    assert result.value("life.ruin_probability", segment="accounting_one_year") == pytest.approx(ruin, abs=0.005)
    assert result.value("life.asset_var", segment="monte_carlo") == pytest.approx(1800 * (1 - growth), rel=0.03)
    parametric = 1800 * (1 - exp(0.06) + 2.575829 * exp(0.06) * sqrt(exp(0.15**2) - 1))
    assert result.value("life.asset_var", segment="parametric") == pytest.approx(parametric, rel=1e-5)
    assert {"life.capital_floored", "life.capital_not_covered", "life.no_historical_var"} <= codes(result)


def test_scenarios_are_published_with_their_validation(root, result):
    real, returns, neutral, tests = (
        pd.read_parquet(next(root.glob(f"published/*/*/tables/life_{name}.parquet")))
        for name in ("real_world", "real_world_returns", "risk_neutral", "scenario_tests")
    )
    assert sorted(real["scenario"].unique()) == list(range(1, 3001))
    first, earned = real[real["year"] == 1], returns.loc[returns["year"] == 1, "return"].to_numpy()
    assert first["assets"].to_numpy() == pytest.approx(1800 * (1 + earned) - first["outflow"].to_numpy())
    assert len(np.unique(earned)) == 3000
    assert neutral["deflator"].to_numpy() == pytest.approx(1.05 ** -neutral["year"].to_numpy())
    assert tests["passed"].all()
    assert "Assets less provisions, across scenarios" in next(root.glob("published/*/*/report.html")).read_text("utf-8")


def test_a_chunk_does_not_depend_on_the_others(root, result, tmp_path):
    copy = shutil.copytree(root, tmp_path / "copy", ignore=shutil.ignore_patterns(".cloture"))
    (copy / "closing.toml").write_text((root / "closing.toml").read_text().replace("20_000", "5_000"))
    fewer = close(copy).result.tables["life_assets_needed"]
    pd.testing.assert_frame_equal(fewer, result.tables["life_assets_needed"].head(5000), check_exact=True)


def test_members_alone_are_valued_and_every_assumption_is_flagged(tmp_path):
    found = close(make_workspace(tmp_path, members="matricule;date de naissance;épargne\nA;15/03/1950;100,5\n")).result
    assert found.value("life.best_estimate") == pytest.approx(100.5, rel=0.005)
    assert found.tables["life_model_points"]["age"].tolist() == [76]
    assert found.value("life.capital") is found.value("life.scr") is None
    assumed = ("guarantee", "table", "final_age", "assets")
    lacking = ("no_curve", "no_surrenders", "no_funds", "no_expenses", "past_final_age")
    assert {*(f"life.{name}_assumed" for name in assumed), *(f"life.{name}" for name in lacking)} <= codes(found)


def test_each_expectation_can_fail(tmp_path):
    extracts = {
        "members": "member_id,age,account_value\nA,150,-1\n",
        "exit_experience": "age,year,exposure,surrenders,retirements\n-1,24,-1,-1,-1\n",
        "population": "age,year,deaths,exposure\n140,24,-1,-1\n",
        "rate_history": "date,rate\n2025-01-31,3.5\n",
        "price_history": "date,series,price\n2025-01-31,x,0\n",
    }
    signs = {
        "members": ["account_value"],
        "exit_experience": ["exposure", "surrenders", "retirements"],
        "population": ["deaths", "exposure"],
    }
    assert codes(attempt(make_workspace(tmp_path, **extracts)).result) >= {
        *(f"{name}.{column}_not_negative" for name in signs for column in signs[name]),
        *(f"{name}.age_in_range" for name in signs),
        *("exit_experience.year_in_range", "population.year_in_range"),
        *("rate_history.rate_is_decimal", "price_history.price_positive"),
    }


def test_a_prospective_table_must_exist_to_be_named(tmp_path):
    with pytest.raises(SettingsError, match="no prospective table"):
        close(make_workspace(tmp_path, '[life.mortality]\ntable = "prospective"', members=MEMBERS))


FUNDED = "rates = { speed = 0.2, volatility = 0.01 }\nfunds.a = { weight = 1, kind = 'zero_coupon', maturity = 1 }\n"


@pytest.mark.parametrize(
    ("age", "settings", "expected"),
    [
        (119, "", 104.5 / 1.03),
        (0, "contract.lump_sum_share = 1\nmortality.multiplier = 0\n", 100 * (1.045 / 1.03) ** 61),
        (
            50,
            "exits.surrender.rates = { 0 = 1 }\ncontract.surrender_penalty = 0.1\nmortality.multiplier = 0\n",
            94.05 / 1.03,
        ),
    ],
)
def test_funds_at_the_edges(tmp_path, age, settings, expected):
    """Cash earns what the flows are discounted at, so a single payment in a year needs no capital."""
    common = "[life]\ndiscount_rate = 0.03\nsimulation = { scenarios = 1000, published = 0 }\n" + FUNDED
    found = close(
        make_workspace(tmp_path, common + settings, members=f"member_id,age,account_value\nA,{age},100")
    ).result
    assert found.value("life.best_estimate") == pytest.approx(expected)
    assert (found.value("life.capital") < 1e-9) == (age > 0)
    assert "figures.not_finite" not in codes(found)
