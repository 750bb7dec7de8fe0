"""Each estimator, against published values, a peer, and known parameters."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from cloture.core.errors import DataError
from cloture.life.exits import fit_exits, normality
from cloture.life.funds import fit_brownian
from cloture.life.history import Steps, regular_steps
from cloture.life.lee_carter import LeeCarter, fit_lee_carter, fit_trend
from cloture.life.vasicek import fit_vasicek


@pytest.fixture(scope="module")
def england(shared):
    cells = pd.read_csv(shared / "data/mortality/EWMaleData.csv").query("55 <= ages <= 89")
    return [cells.pivot(index="ages", columns="years", values=name).to_numpy(float) for name in ("Dxt", "Ext")]


def test_lee_carter_on_england_and_wales(england):
    model = fit_lee_carter(55, *england)
    trend = fit_trend(model.k, 2011)
    assert (round(model.a[10], 5), round(model.b[10], 6)) == (-3.68333, 0.035083)
    assert (round(model.k[0], 4), round(model.k[-1], 4)) == (11.6547, -20.7416)
    assert (round(trend.drift, 5), round(trend.deviation, 5)) == (-0.64793, 0.83115)
    assert (model.b.sum(), model.k.sum()) == pytest.approx((1, 0), abs=1e-9)


def test_the_likelihood_fit_of_the_stmomo_vignette(england):
    """Villegas, Kaishev and Millossovich, table 2: the three oldest and youngest cohorts have no weight."""
    deaths, exposures = england
    cohorts = np.arange(51) - np.arange(35)[:, None]
    weights = (cohorts > cohorts.min() + 2) & (cohorts < cohorts.max() - 2)
    model = fit_lee_carter(55, deaths, exposures, "binomial", weights.astype(float))
    q, lives = model.rates(model.k), exposures + deaths / 2
    ways = (
        special.gammaln(lives.round() + 1) - special.gammaln(deaths + 1) - special.gammaln(lives.round() - deaths + 1)
    )
    likelihood = (ways + deaths * np.log(q) + (lives - deaths) * np.log1p(-q))[weights].sum()
    assert round(2 * 119 - 2 * likelihood) == 29_866
    assert round(119 * np.log(weights.sum()) - 2 * likelihood) == 30_518


@pytest.mark.parametrize("method", ["svd", "poisson"])
def test_lee_carter_recovers_its_parameters(method):
    rng = np.random.default_rng(1)
    a, b, k = -5 + 0.1 * np.arange(20), np.linspace(0.07, 0.03, 20), np.cumsum(rng.normal(-0.5, 0.4, 40))
    k -= k.mean()
    exposures = np.full((20, 40), 1e7)
    model = fit_lee_carter(60, rng.poisson(exposures * np.exp(a[:, None] + b[:, None] * k)), exposures, method)
    assert model.a == pytest.approx(a, abs=3e-3)
    assert model.b == pytest.approx(b, abs=5e-4)
    assert model.k == pytest.approx(k, abs=0.06)


def test_lee_carter_refuses_short_histories_and_an_age_with_no_death():
    deaths, exposures = np.random.default_rng(1).poisson(50, (6, 12)).astype(float), np.full((6, 12), 1e3)
    with pytest.raises(DataError, match="9 years where 10"):
        fit_lee_carter(60, deaths[:, :9], exposures[:, :9])
    deaths[0] = 0
    with pytest.raises(DataError, match="does not converge"):
        fit_lee_carter(60, deaths, exposures, "poisson")


def test_the_linear_trend():
    k = 3 - 0.5 * np.arange(4000) + np.random.default_rng(2).normal(0, 0.7, 4000)
    trend = fit_trend(k, 2020, "linear")
    assert (trend.drift, trend.deviation) == pytest.approx((-0.5, 0.7), rel=0.03)
    assert trend.central(2022) == pytest.approx(3 - 0.5 * 4001, abs=0.1)


def test_the_table_is_closed_at_120():
    model, k = LeeCarter(89, np.array([-2.0, -1.8]), np.array([0.6, 0.4]), np.zeros(1)), np.array([-1.0])
    q, at_90 = model.table(k)[:, 0], 1 - np.exp(-np.exp(-2.2))
    assert (len(q), q[1], q[21], q[-1]) == pytest.approx((32, at_90, at_90**0.25, 1))
    assert (np.diff(q) > 0).all()
    assert model.sensitivities(k)[[0, 1, -1], 0] == pytest.approx([0.6, 0.4, 0])


def experience(error, years, seed=3):
    rng, ages = np.random.default_rng(seed), np.tile(np.arange(25, 60), years)
    factors = np.exp(error * rng.standard_normal(years) - error**2 / 2).repeat(35)
    return ages, np.full(len(ages), 3000), rng.binomial(3000, true_rate(ages) * factors)


def true_rate(ages):
    return special.expit(-2 - 0.05 * (ages - 25) + 0.001 * (ages - 40) ** 2 + 0.8 * (ages == 50))


def test_exit_rates_agree_with_statsmodels():
    import statsmodels.genmod.generalized_linear_model as glm

    ages, lives, exits = experience(0.1, 3)
    design = np.column_stack([np.vander(ages - 40.0, 3), ages == 50])
    peer = glm.GLM(np.column_stack([exits, lives - exits]), design, family=glm.families.Binomial()).fit()
    fit = fit_exits(ages, lives, exits, 2, [50])
    assert fit.rates == pytest.approx(peer.fittedvalues[:35], rel=1e-8)
    assert fit.deviance == pytest.approx(peer.deviance)


def test_exit_rates_recover_their_shape_and_error():
    steady, noisy = (fit_exits(*experience(error, 400), peaks=[50]) for error in (0, 0.15))
    assert steady.degree == 2
    assert steady.rates == pytest.approx(true_rate(steady.ages), rel=0.01)
    assert (steady.error, noisy.error) == pytest.approx((0, 0.15), abs=0.015)


@pytest.mark.parametrize(
    ("exits", "degree", "message"),
    [
        ([0, 0, 0, 10, 10, 10], 1, "does not converge"),
        ([1, 2, 3, 4, 5, 11], 1, "outside 0 to 1"),
        ([1] * 6, 6, "short"),
    ],
)
def test_exit_fits_that_are_refused(exits, degree, message):
    with pytest.raises(DataError, match=message):
        fit_exits(range(6), [10] * 6, exits, degree)


def test_normality():
    draws = np.random.default_rng(4).standard_normal(300)
    normal, skewed = normality(draws), normality(np.exp(draws))
    assert normal.jarque_bera == pytest.approx(stats.jarque_bera(draws).pvalue)
    assert normal.shapiro_wilk > 0.05 > max(skewed.jarque_bera, skewed.shapiro_wilk)
    assert abs(normal.observed - normal.expected).max() < 0.05 < abs(skewed.observed - skewed.expected).max()
    assert normality(draws[:7]) is None


def test_vasicek_recovers_its_parameters():
    from scipy.signal import lfilter

    slope = np.exp(-0.5 / 12)
    noise = np.random.default_rng(5).normal(0, 0.01 * np.sqrt(1 - slope**2), 400_000)
    rates = 0.04 + lfilter([1], [1, -slope], noise)
    model = fit_vasicek(Steps(rates[:-1], rates[1:], 1 / 12)).model
    assert (model.speed, model.level, model.volatility) == pytest.approx((0.5, 0.04, 0.01), rel=0.03)


@pytest.mark.parametrize("rates", [0.01 * 1.02 ** np.arange(40), np.full(40, 0.03), 0.03 + 0.01 * (np.arange(40) % 2)])
def test_vasicek_refuses_a_history_with_no_mean_reversion(rates):
    with pytest.raises(DataError, match="no mean reversion"):
        fit_vasicek(Steps(rates[:-1], rates[1:], 1 / 12))


def test_a_brownian_motion_recovers_its_parameters():
    logs = np.random.default_rng(6).normal((0.15562 - 0.18716**2 / 2) / 12, 0.18716 / 12**0.5, 400_000)
    assert fit_brownian(Steps(np.ones(len(logs)), np.exp(logs), 1 / 12)) == pytest.approx((0.15562, 0.18716), rel=0.02)


def test_steps_follow_the_dates():
    months, days = pd.date_range("2020", periods=40, freq="ME").delete(7), pd.bdate_range("2020", "2024")
    steps = regular_steps(months, np.arange(39), "x")
    assert (steps.years, steps.skipped, len(steps.before)) == (1 / 12, 1, 37)
    assert 1 / regular_steps(days, np.ones(len(days)), "x").years == pytest.approx(261, abs=0.5)
    with pytest.raises(DataError, match="x: the history is too short"):
        regular_steps(months[:24], np.arange(24), "x")
