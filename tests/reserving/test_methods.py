"""Each method against a peer, plain arithmetic or an identity."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cloture
from cloture.reserving.dependence import pairing, square_root, tail_value
from cloture.reserving.factors import develop
from cloture.reserving.mack import mack, mack_arrays
from cloture.reserving.one_year import one_year_error
from cloture.triangles.frames import from_frame
from tests.triangles.cases import A, steady, typed

pytestmark = pytest.mark.filterwarnings("ignore")

THREE = typed("100,200,250 / 200,300 / 100")  # factors 5/3 and 5/4: 48% and 80% paid


@pytest.fixture(scope="module")
def peer():
    import chainladder

    triangle = chainladder.load_sample("genins")
    return chainladder, triangle, triangle.to_frame(origin_as_datetime=True)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"average": "simple"}, {"average": "simple"}),
        ({"average": "regression"}, {"average": "regression"}),
        ({"window": 4}, {"n_periods": 4}),
        ({"exclude": [(2003, 24)]}, {"drop": ("2003", 24)}),
    ],
)
def test_mack_with_options_agrees_with_chainladder(peer, ours, theirs):
    cl, triangle, frame = peer
    fit = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack", **theirs).fit_transform(triangle))
    total = cloture.mack(frame, **ours).loc["total"]
    assert_allclose(total[["reserve", "se"]], [fit.ibnr_.sum(), fit.total_mack_std_err_.to_numpy().item()])


@pytest.mark.parametrize("shape", ["exponential", "inverse_power"])
def test_fitted_tails_agree_with_chainladder(peer, shape):
    cl, triangle, frame = peer
    tail = cl.TailCurve(shape, extrap_periods=100).fit(triangle).tail_.to_numpy().item()
    assert cloture.factors(frame, tail={"method": shape, "years": 100}).attrs["tail"] == pytest.approx(tail, rel=1e-6)


def test_mack_with_a_tail_follows_the_1999_recursion():
    bare = cloture.mack(typed(A))
    tailed = cloture.mack(typed(A), tail={"factor": 1.05, "sigma": 0.5, "standard_error": 0.02})
    variance = (1.05 * bare["se"]) ** 2 + 0.5**2 * bare["ultimate"] + (0.02 * bare["ultimate"]) ** 2
    assert_allclose(tailed["se"], np.sqrt(variance))


def test_an_unstated_tail_error_is_read_off_the_triangle_as_chainladder_does(peer):
    cl, triangle, frame = peer
    developed = cl.Development(sigma_interpolation="mack").fit_transform(triangle)
    fit = cl.MackChainladder().fit(cl.TailConstant(1.05).fit_transform(developed))
    assert cloture.mack(frame, tail=1.05).loc["total", "se"] == pytest.approx(fit.total_mack_std_err_.to_numpy().item())


def test_many_triangles_at_once_are_each_as_alone():
    stack = typed(A).to_numpy() * np.random.default_rng(1).uniform(0.9, 1.1, (2, 3, 4, 4))
    together = mack_arrays(stack).total_se
    alone = [[cloture.mack(pd.DataFrame(cells)).loc["total", "se"] for cells in row] for row in stack]
    assert_allclose(together, alone)


def test_the_one_year_error_of_quarters_spans_four_steps():
    quarters = from_frame(typed(A, ages=[3, 6, 9, 12]).set_axis(pd.period_range("2024Q1", periods=4, freq="Q")))
    model = mack(develop(quarters), quarters.occurred)[0]
    assert one_year_error(model, quarters)[1] == pytest.approx(13.5756, abs=5e-5)
    assert one_year_error(model, quarters, 3)[1] == pytest.approx(cloture.mack(typed(A)).loc["total", "cdr_se"])


def test_capping_holds_ratios_at_the_mean_plus_k_deviations():
    ratios = np.array([1.1, 1.2, 1.3, 3.0])
    table = cloture.factors(typed("100,110 / 100,120 / 100,130 / 100,300 / 100"), cap=1)
    assert table["selected"].item() == pytest.approx(np.minimum(ratios, ratios.mean() + ratios.std(ddof=1)).mean())
    assert table["variation"].item() == pytest.approx(ratios.std(ddof=1) / ratios.mean())


@pytest.mark.parametrize(
    ("method", "reserves"),
    [
        ("expected_loss_ratio", [50, 0, 200]),
        ("bornhuetter_ferguson", [0, 60, 156]),
        ("benktander", [0, 0.2 * 360, 0.52 * 256]),
        ("cape_cod", [0, 0.2 * 650 / 2.28, 0.52 * 650 / 2.28]),
        ({"chain_ladder": 0.25, "bornhuetter_ferguson": 0.75}, [0, 63.75, 0.25 * 325 / 3 + 117]),
    ],
)
def test_methods_on_premiums_by_hand(method, reserves):
    table = cloture.reserve(THREE, method, premium=500, expected_loss_ratio=0.6)
    assert_allclose(table["reserve"].iloc[:-1], reserves, atol=1e-9)


def test_incurred_chain_ladder_is_net_of_paid():
    table = cloture.reserve(THREE, "incurred_chain_ladder", incurred=typed("200,250,275 / 400,500 / 160"))
    assert_allclose(table["reserve"].iloc[:-1], [25, 250, 120])


@pytest.mark.parametrize("family", ["odp", "gamma", "lognormal"])
@pytest.mark.parametrize("gap", [False, True])
def test_glms_agree_with_statsmodels(peer, family, gap):
    import statsmodels.api as sm

    frame = peer[2].copy()
    if gap:
        frame.iloc[2, 3] = np.nan
    increments = from_frame(frame).increments
    rows, columns = np.indices(increments.shape).reshape(2, -1)
    design = np.column_stack([np.ones(100), np.eye(10)[rows, 1:], np.eye(10)[columns, 1:]])
    y, future = increments.ravel(), rows + columns > 9
    if family == "lognormal":
        fit = sm.OLS(np.log(y), design, missing="drop").fit()
    else:
        law = sm.families.Poisson() if family == "odp" else sm.families.Gamma(sm.families.links.Log())
        fit = sm.GLM(y, design, law, missing="drop").fit(scale="X2", tol=1e-13, maxiter=200, use_t=True)
    mean = np.exp(design[future] @ fit.params + (fit.scale / 2 if family == "lognormal" else 0))
    process = {"odp": fit.scale * mean, "gamma": fit.scale * mean**2, "lognormal": np.expm1(fit.scale) * mean**2}
    gradient = mean @ design[future]
    error = np.sqrt(process[family].sum() + gradient @ fit.cov_params() @ gradient)
    assert_allclose(cloture.glm(frame, family).loc["total", ["reserve", "se"]], [mean.sum(), error], rtol=1e-6)
    ours = cloture.glm_coefficients(frame, family)[["estimate", "standard_error", "p_value"]]
    assert_allclose(ours, np.column_stack([fit.params, fit.bse, fit.pvalues]), atol=1e-5)


@pytest.mark.parametrize(
    "options",
    [{}, {"factors": {12: 4.5}}, {"average": "simple"}, {"window": 5}, {"tail": 1.2}, {"resampling": "permutation"}],
)
def test_the_bootstrap_is_centred_on_the_selected_factors(peer, options):
    draws = cloture.bootstrap(peer[2], 5000, **options)
    assert draws["total"].mean() == pytest.approx(
        cloture.reserve(peer[2], **options).loc["total", "reserve"], rel=0.025
    )
    assert_allclose(draws.drop(columns="total").sum(axis=1), draws["total"])


@pytest.mark.parametrize("options", [{"tail": 1.1}, {"occurred": {2010: 0.5}}])
def test_the_bootstrap_and_the_poisson_formula_agree(peer, options):
    spread = cloture.bootstrap(peer[2], 20_000, **options).std()
    assert_allclose(spread, cloture.glm(peer[2], **options)["se"], rtol=0.06, atol=1e-6)


def test_excluding_an_outlier_narrows_the_bootstrap(peer):
    wild = peer[2].copy()
    wild.iloc[5, 1:] += 2e7
    kept, dropped = (cloture.bootstrap(wild, 2000, **o)["total"].std() for o in ({}, {"exclude": [(2006, 12)]}))
    assert dropped < kept


def test_the_bootstrap_repeats_with_its_seed_and_scales_with_the_unit():
    one = cloture.bootstrap(typed(A), 200)
    pd.testing.assert_frame_equal(cloture.bootstrap(typed(A) * 1000, 200) / 1000, one)
    assert not one.equals(cloture.bootstrap(typed(A), 200, seed=2))


def test_a_triangle_with_no_noise_has_no_error():
    quarters = cloture.triangle(steady(12), grain="quarter")
    assert cloture.bootstrap(quarters, 50)["total"].std() < 1e-6
    assert cloture.mack(quarters).loc["total", "se"] < 1e-6


@pytest.mark.parametrize("correlation", [0.0, 0.5, 1.0])
def test_pairing_gives_the_correlation_and_keeps_each_lines_draws(correlation):
    generator = np.random.default_rng(1)
    draws, matrix = generator.normal(size=(2, 20_000)), np.array([[1, correlation], [correlation, 1]])
    paired = np.take_along_axis(draws, pairing(draws, matrix, generator.normal(size=draws.shape)), axis=1)
    assert np.corrcoef(paired)[0, 1] == pytest.approx(correlation, abs=0.02)
    assert_allclose(np.sort(paired), np.sort(draws))


def test_impossible_correlations_are_refused():
    with pytest.raises(cloture.SettingsError, match="cannot all hold"):
        square_root(np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]))


def test_tvar_is_the_mean_of_the_worst_draws():
    assert tail_value(np.arange(100.0, 0, -1), 0.95) == 98
