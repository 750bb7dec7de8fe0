"""Public histories, read as they are."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests.support import close, codes, make_workspace

MAPPED = """
[extracts.population]
file = "EWMaleData.csv"

[extracts.rate_history]
file = "FedYieldCurve.csv"
columns = { date = "index", rate = "R_3M" }
scale = { rate = 0.01 }

[[extracts.price_history]]
file = "masi_monthly.csv"
constants = { series = "masi" }
date_order = "dmy"

[[extracts.price_history]]
file = "sp500_shiller_monthly.csv"
columns = { price = "SP500" }
constants = { series = "sp500" }

[life.lee_carter]
first_age = 55
last_age = 89

[life.funds]
masi = { weight = 0.6 }
sp500 = { weight = 0.4, developed = true, since = 1990-01-01 }

[life.simulation]
scenarios = 1000
years = 10
"""


def closed(root, shared, settings, *files, **extracts):
    make_workspace(root, settings, **extracts)
    for name in files:
        shutil.copy(next(shared.glob(f"data/*/{name}")), root / "inbox/2025-12")
    return close(root).result


def assert_vasicek(result, before, after, step):
    slope, intercept = np.polyfit(before, after, 1)
    speed, noise = -np.log(slope) / step, np.std(after - intercept - slope * before, ddof=2)
    expected = [speed, intercept / (1 - slope), noise * np.sqrt(2 * speed / (1 - slope**2))]
    assert [result.value(f"life.rate_{name}") for name in ("speed", "level", "volatility")] == pytest.approx(expected)


def test_a_fund_on_public_mortality_rates_and_indices(tmp_path, shared):
    files = ("EWMaleData.csv", "FedYieldCurve.csv", "masi_monthly.csv", "sp500_shiller_monthly.csv")
    result = closed(tmp_path, shared, MAPPED, *files, members="member_id,age,account_value\nA,40,1000\n")
    assert round(result.value("life.mortality_drift"), 5) == -0.64793
    q = result.tables["prospective_mortality"].set_index(["age", "year"])["q"]
    assert q[65, 2031] == pytest.approx(1 - np.exp(-np.exp(-3.68333 - 0.035083 * (20.7416 + 20 * 0.64793))), rel=1e-4)
    market = shared / "data/market"
    rates = pd.read_csv(market / files[1])["R_3M"].to_numpy() / 100
    assert_vasicek(result, rates[:-1], rates[1:], 1 / 12)
    masi = pd.read_csv(market / files[2], decimal=",", thousands=".")["Dernier"].to_numpy()[:1:-1]
    sp500 = pd.read_csv(market / files[3]).query("'2010' <= Date < '2026'")["SP500"].to_numpy()
    logs = np.diff(np.log([masi, sp500]))
    sigma = logs[0].std(ddof=1) * 12**0.5
    assert result.value("life.fund_volatility", segment="masi") == pytest.approx(sigma)
    assert result.value("life.fund_drift", segment="masi") == pytest.approx(12 * logs[0].mean() + sigma**2 / 2)
    assert result.tables["life_correlations"]["correlation"].iloc[-1] == pytest.approx(np.corrcoef(logs)[0, 1])
    worst = (0.6 * masi[12:] / masi[:-12] + 0.4 * sp500[12:] / sp500[:-12]).min()
    assets = result.value("life.assets")
    assert result.value("life.asset_var", segment="historical") == pytest.approx(assets * (1 - worst))
    assert result.value("life.charge", segment="equity_type1") == pytest.approx(0.32 * 0.4 * assets)
    assert result.value("life.capital") > 0
    assert {"life.old_population", "life.younger_ages", "life.old_history", "life.few_past_years"} <= codes(result)


@pytest.mark.parametrize("name", ["morocco_overnight_2018_2019.csv", "morocco_overnight_2021_2023.csv"])
def test_moroccan_overnight_rates(tmp_path, shared, name):
    result = closed(tmp_path, shared, '[extracts.rate_history]\nfile = "morocco_*.csv"', name)
    rows = pd.read_csv(shared / "data/market" / name, parse_dates=["Date"]).drop_duplicates()
    rates = rows["Taux Moyen"].to_numpy()
    assert_vasicek(result, rates[:-1], rates[1:], np.ptp(rows["Date"]).days / (len(rows) - 1) / 365.25)
    assert {"life.no_members", "life.short_history"} <= codes(result)
    assert ("life.weak_mean_reversion" in codes(result)) == ("2021" in name)
    assert ("life.fast_mean_reversion" in codes(result)) == ("2018" in name)


def test_shillers_long_rate_with_zeros_for_missing(tmp_path, shared):
    settings = '[extracts.rate_history]\nfile = "sp500*"\ncolumns.rate = "Long Interest Rate"\nscale.rate = 0.01\n'
    result = closed(tmp_path, shared, settings + 'missing = ["0.0"]', "sp500_shiller_monthly.csv")
    rates = pd.read_csv(shared / "data/market/sp500_shiller_monthly.csv")["Long Interest Rate"].to_numpy() / 100
    assert_vasicek(result, rates[rates > 0][:-1], rates[rates > 0][1:], 1 / 12)
    assert "life.history_gaps" in codes(result)


def test_shillers_zeros_are_flagged_if_they_are_not_declared(tmp_path, shared):
    settings = '[extracts.rate_history]\nfile = "sp500*"\ncolumns.rate = "Long Interest Rate"\nscale.rate = 0.01\n'
    assert "life.history_jump" in codes(closed(tmp_path, shared, settings, "sp500_shiller_monthly.csv"))
