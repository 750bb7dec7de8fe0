"""What the steps make of their extracts and settings, and what they refuse."""

import io
import tomllib
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from cloture.core.errors import DataError, SettingsError
from cloture.core.period import Period
from cloture.settings.life import LifeSettings
from cloture.simulate.life import deliver
from cloture.steps.life.exits import exit_rates
from cloture.steps.life.histories import Histories
from cloture.steps.life.market import fit_market
from cloture.steps.life.members import model_points
from cloture.steps.life.mortality import prospective_mortality
from tests.support import codes

PERIOD = Period(2025, 12)
RATES = "rates = { speed = 0.2, volatility = 0.01 }\n"


def settings(text=""):
    return LifeSettings.model_validate(tomllib.loads(text))


def placed(frame):
    frame = pd.read_csv(io.StringIO(frame)) if isinstance(frame, str) else frame
    return frame.assign(_file="file.csv", _row=np.arange(len(frame)) + 2)


def market(text, prices=None):
    given = settings(text)
    return fit_market(Histories(PERIOD, None, prices), given.rates, given.funds, given.correlations)


@pytest.fixture(scope="module")
def demo():
    return {
        name: placed(frame) for name, frame in deliver(SimpleNamespace(seed=1, scale=0.02), PERIOD).extracts.items()
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("funds.a.weight = 0.5\nfunds.b.weight = 0.4", "add up to 0.9"),
        ("exits.surrender.rates = { 40 = 4 }", "less than or equal to 1"),
        ("exits.surrender = { rates = { 40 = 0.1 }, degree = 2 }", "Keep one"),
        ("contract.guaranteed_rate = 4.5", "less than or equal to 0.3"),
        ("funds.Rate.weight = 1", "name of its own"),
        ("funds.a = { weight = 1, kind = 'bond' }", "needs a maturity"),
        ("funds.a = { weight = 1, maturity = 5 }", "are for bonds"),
        ("funds.a.weight = 1\ncorrelations.a.b = 0.5", "correlations.a.b"),
        ("funds.a.weight = 1\ncorrelations.a.rate = 0.5\ncorrelations.rate.A = 0.1", "each pair once"),
        ("rates = { speed = 0.2, volatility = 0.5 }", "less than or equal to 0.1"),
        ("contract.surrender_penalty = 1", "less than 1"),
        ("rates.speed = 0.2", "both speed and volatility"),
        ("simulation.scenarios = 500", "needs 1000 scenarios"),
        ("assets = 1\nasset_ratio = 1.2", "not both"),
    ],
)
def test_settings_that_are_refused(text, message):
    with pytest.raises(ValidationError, match=message):
        settings(text)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,,,1", "row 2: member A has neither"),
        ("A,,2026-01-01,1", "not born yet"),
        ("A,30,1980-01-01,1", "disagree"),
        ("A,30,,0", "every account is nil"),
    ],
)
def test_members_that_are_refused(row, message):
    with pytest.raises(DataError, match=message):
        model_points(placed(f"member_id,age,birth_date,account_value\n{row}").assign(line=None), PERIOD, "pension")


def test_the_demos_exit_rates_are_recovered(demo):
    result = exit_rates(demo["exit_experience"], PERIOD, settings("exits.retirement.peak_ages = [60]").exits)
    rates = result.tables["life_exit_rates"].set_index(["cause", "age"])["rate"]
    places = [("surrender", 42), ("retirement", 54), ("retirement", 57), ("retirement", 60)]
    assert [rates[at] for at in places] == pytest.approx([0.07 * np.exp(-0.7), 0, 0.04 * np.exp(0.4), 0.55], rel=0.1)
    assert rates["surrender", 18] == rates["surrender", 22]
    assert result.value("life.final_age") == 64


def test_a_peak_left_out_of_the_fit_shows_in_the_errors(demo):
    assert "life.errors_not_normal" in codes(exit_rates(demo["exit_experience"], PERIOD, settings().exits))


def test_given_rates_are_interpolated_and_prevail(demo):
    given = settings("exits.retirement = { rates = { 55 = 0.1, 59 = 0.3, 62 = 1 }, error = 0.2 }").exits
    result = exit_rates(demo["exit_experience"], PERIOD, given)
    rates = result.tables["life_exit_rates"].query("cause == 'retirement'")["rate"].to_numpy()
    assert (rates[54], rates[56], result.value("life.final_age")) == pytest.approx((0, 0.15, 62))
    assert result.value("life.exit_error", segment="retirement") == 0.2


def test_an_unfinished_year_is_left_out(demo):
    june, december = (exit_rates(demo["exit_experience"], Period(2024, month), settings().exits) for month in (6, 12))
    assert [result.tables["life_exit_fit"]["year"].max() for result in (june, december)] == [2023, 2024]
    assert "life.exit_year_unfinished" in codes(june) - codes(december)


def test_the_population_of_an_unfinished_year_moves_no_fit(demo):
    def drift(cells, month):
        return prospective_mortality(cells, Period(2024, month), settings().lee_carter).value("life.mortality_drift")

    cells = demo["population"]
    assert drift(cells, 11) == drift(cells[cells["year"] < 2024], 11) != drift(cells, 12)


@pytest.mark.parametrize(("retiring", "severity"), [(0, "warning"), (30, "warning"), (100, "info")])
def test_a_final_age_that_nothing_bears_out_is_a_warning(retiring, severity):
    cells = placed(f"age,year,exposure,surrenders,retirements\n44,,100,5,0\n45,,100,4,0\n46,,100,0,{retiring}")
    given = settings(f"exits.retirement.rates = {{ 46 = {retiring / 100} }}")
    for result in (exit_rates(cells, PERIOD, settings().exits), exit_rates(None, PERIOD, given.exits)):
        assert [f.severity for f in result.findings if f.code == "life.final_age_assumed"] == [severity]


def test_a_slip_in_a_history_is_a_warning_that_names_its_row(demo):
    def jumps(rates, prices):
        found = fit_market(Histories(PERIOD, rates, prices), settings().rates, {}, {}).findings
        return [f.message.en for f in found if f.code == "life.history_jump"]

    rates, prices = demo["rate_history"], demo["price_history"]
    assert jumps(rates, prices) == []
    split = prices.assign(price=prices["price"].mask(prices["_row"] >= 800, prices["price"] / 2))
    (found,) = jumps(None, split)
    assert "equities jumps" in found
    assert "file.csv, row 800" in found
    assert len(jumps(rates.assign(rate=rates["rate"].mask(rates["_row"] == 100, 0.28)), None)) == 1


def test_exit_experience_that_is_refused(demo):
    with pytest.raises(DataError, match=r"row 2: 0\.03 surrenders and 0 retirements are not whole"):
        exit_rates(placed("age,year,exposure,surrenders,retirements\n50,,1000,0.03,0"), PERIOD, settings().exits)
    with pytest.raises(DataError, match=r"file\.csv, row 2: 6 surrenders and 5 retirements out of 10"):
        exit_rates(placed("age,year,exposure,surrenders,retirements\n50,,10,6,5"), PERIOD, settings().exits)
    with pytest.raises(SettingsError, match="no experience is fitted at age 50"):
        exit_rates(demo["exit_experience"], PERIOD, settings("exits.retirement.peak_ages = [50]").exits)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cells: cells.drop(index=41), "no row for age 21 in 1986"),
        (lambda cells: cells[cells["year"] > 2020], "4 years where 10"),
        (lambda cells: cells.assign(deaths=cells["deaths"].mask(cells["_row"] == 9, 0)), "row 9: nobody died"),
        (lambda cells: cells.assign(exposure=1), "no death rate between 0 and 1"),
    ],
)
def test_populations_that_are_refused(demo, change, message):
    with pytest.raises(DataError, match=message):
        prospective_mortality(change(demo["population"]), PERIOD, settings().lee_carter)


def test_an_index_is_built_from_holdings(demo):
    prices = demo["price_history"]
    result = market(RATES + "funds.mix = { weight = 1, holdings = { Equities = 2, credit = 3 } }", prices)
    wide = prices.pivot(index="date", columns="series", values="price")
    expected = np.log(2 * wide["equities"] + 3 * wide["credit"]).diff().std() * 12**0.5
    assert result.value("life.fund_volatility", segment="mix") == pytest.approx(expected)


def test_correlations_are_recovered_unless_given():
    draws = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 2400)
    dates = pd.date_range(end="2025-12-31", periods=2400, freq="ME")
    logs = {name: 0.03 * column.cumsum() for name, column in zip("ab", draws.T, strict=True)}
    prices = placed(pd.concat(pd.DataFrame({"date": dates, "series": n, "price": np.exp(v)}) for n, v in logs.items()))
    result = market(RATES + "funds = { a.weight = 0.5, b.weight = 0.5 }\ncorrelations.B.rate = -0.2", prices)
    assert result.tables["life_correlations"]["correlation"].tolist() == pytest.approx([0, -0.2, 0.6], abs=0.03)
    assert result.tables["life_correlations"]["source"].tolist() == ["assumed", "given", "fitted"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("funds.equities.weight = 1", "need a model of interest rates"),
        (RATES + "funds.other.weight = 1", "set drift and volatility"),
        (RATES + "funds.a = { weight = 1, holdings.gold = 1 }", "no price series 'gold'"),
        (RATES + "funds.equities = { weight = 1, since = 2025-01-01 }", "equities: the history is too short"),
        (
            RATES + "funds = { equities.weight = 0.5, credit.weight = 0.5 }\n"
            "correlations.rate = { equities = 0.9, credit = -0.9 }",
            "not positive definite",
        ),
    ],
)
def test_markets_that_are_refused(demo, text, message):
    with pytest.raises((SettingsError, DataError), match=message):
        market(text, demo["price_history"])


def test_two_prices_on_one_day_are_refused():
    with pytest.raises(DataError, match="row 3: a has two different values on 2025-01-31"):
        market("", placed("date,series,price\n2025-01-31,a,1\n2025-01-31,a,2"))
