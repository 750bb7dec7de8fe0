"""Fits against published figures and against SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cloture.core.seeds import stream
from cloture.reinsurance import fitting
from cloture.reinsurance.severity import LogNormal, Pareto


@pytest.fixture(scope="module")
def danish(shared):
    return pd.read_csv(shared / "data" / "large_losses" / "danishuni.csv")["Loss"].to_numpy()


@pytest.mark.parametrize("unit", [1, 1e6])
@pytest.mark.parametrize(
    ("threshold", "above", "shape", "scale"),
    [(5, 254, 0.63154, 3.80910), (10, 109, 0.49698, 6.97545), (20, 36, 0.68415, 9.63510)],
)
def test_danish_fire_generalised_pareto(danish, unit, threshold, above, shape, scale):
    """The published fits stop within SciPy's default tolerance of 1e-4; ours must be at least as likely."""
    law, sample = fitting.fit_generalised_pareto(danish * unit, threshold * unit), danish[danish > threshold]
    assert len(sample) == above
    assert (law.shape, law.scale / unit) == pytest.approx((shape, scale), abs=1e-4)
    likelihood = stats.genpareto.logpdf(sample, law.shape, threshold, law.scale / unit).sum()
    assert likelihood >= stats.genpareto.logpdf(sample, shape, threshold, scale).sum()


def test_danish_fire_hill(danish):
    assert fitting.hill(danish)[108] == pytest.approx(0.631218, abs=5e-7)
    assert 1 / fitting.fit_pareto(danish, 10).alpha == pytest.approx(0.619436, abs=5e-7)


def test_secura_hill(shared):
    sizes = pd.read_csv(shared / "data" / "large_losses" / "secura.csv")["size"].to_numpy(float)
    assert np.sort(sizes)[-96] == 2_580_026
    assert fitting.hill(sizes)[94] == pytest.approx(0.271087, abs=5e-7)
    assert fitting.fit_pareto(sizes, 2_580_026).alpha == pytest.approx(3.689, abs=5e-4)


def test_the_lognormal_fit_allows_for_the_threshold():
    law = fitting.fit_lognormal(stream(1).lognormal(13, 1.0, 40_000), 600_000)
    assert (law.mu, law.sigma) == pytest.approx((13, 1.0), abs=0.08)


def test_a_lognormal_from_its_moments():
    law = LogNormal.with_moments(0.6512, 0.034)
    theirs = stats.lognorm(law.sigma, scale=np.exp(law.mu))
    assert (theirs.mean(), theirs.std()) == pytest.approx((0.6512, 0.034))


def test_the_tests_agree_with_scipy_and_reject_a_wrong_law():
    sample = 1 + stream(2).pareto(2.0, 500)
    found, theirs = fitting.goodness(Pareto(1, 2.0), sample), stats.pareto(2.0)
    observed = np.histogram(theirs.cdf(sample), 20, (0, 1))[0]
    assert (found.chi_square, found.p_value) == pytest.approx(tuple(stats.chisquare(observed, ddof=1)))
    assert found.distance == pytest.approx(stats.kstest(sample, theirs.cdf).statistic)
    even = stream(3).uniform(1, 3, 500)
    assert fitting.goodness(fitting.fit_pareto(even, 1), even).p_value < 0.001


def test_counts_are_poisson_unless_over_dispersed():
    assert fitting.fit_counts(np.array([4.0, 8, 13]), np.array([1.0, 2, 3])).contagion == 0
    counts = np.array([0.0, 1, 15, 2, 0, 18])
    fit = fitting.fit_counts(counts, np.ones(6))
    assert fit.rate + fit.contagion * fit.rate**2 == pytest.approx(counts.var(ddof=1))


def test_mean_excess_and_quantile_pairs():
    assert fitting.mean_excess(np.array([1.0, 10, 4])).tolist() == [6, 6]
    fitted, observed = fitting.quantile_pairs(Pareto(1, 1), np.array([2.0, 9, 3]))
    assert (fitted, observed.tolist()) == (pytest.approx([4, 2, 4 / 3]), [9, 3, 2])
