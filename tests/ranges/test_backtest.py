import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.ranges import INPUTS, judge, load
from cloture.core.errors import NotApplicableError
from cloture.core.seeds import stream
from cloture.ranges.backtest import cut, mack_law, trials
from cloture.ranges.predictive import LEVELS, predict
from cloture.ranges.scores import Trial, kolmogorov_smirnov, quantile_score, record
from cloture.reserving.factors import develop
from cloture.reserving.mack import mack
from cloture.triangles.experience import Experience
from cloture.triangles.triangle import Triangle
from tests.support import invoke

_ = np.nan
PAID = np.array(
    [
        [100, 150, 165, 170, 172, 173],
        [110, 176, 190, 197, 198, _],
        [120, 174, 195, 200, _, _],
        [130, 200, 221, _, _, _],
        [125, 190, _, _, _, _],
        [140, _, _, _, _, _],
    ]
)


def experience(values=PAID):
    return Experience(Triangle(tuple(map(str, range(2020, 2026))), tuple(range(12, 73, 12)), values), np.ones(6))


@pytest.fixture(scope="module")
def books(shared):
    return load(shared / "data" / "schedule_p")


def mack_trial(at):
    law = mack_law(at, develop(at.experience.paid))
    score = quantile_score(law.quantile(LEVELS), at.outcome)
    return Trial(law.mean, at.outcome, at.experience.paid.latest.sum(), law.probability(at.outcome), score)


def test_a_cut_knows_nothing_later_and_its_outcome_stops_at_its_last_age():
    at = cut(experience(), 2)
    assert at.outcome == (197 - 190) + (200 - 174) + (221 - 130)
    other = cut(experience(np.where(np.add.outer(range(6), range(6)) >= 4, 3 * PAID, PAID)), 2)
    forecasts = [{method: trial.estimate for method, trial in trials(one, stream(1))} for one in (at, other)]
    assert forecasts[0] == forecasts[1]
    f1, f2, f3 = 500 / 330, 355 / 326, 170 / 165
    assert forecasts[0]["chain_ladder"] == pytest.approx(190 * (f3 - 1) + 174 * (f2 * f3 - 1) + 130 * (f1 * f2 - 1))
    assert forecasts[0]["mack"] == pytest.approx(forecasts[0]["chain_ladder"])
    assert forecasts[0]["bootstrap"] == pytest.approx(forecasts[0]["chain_ladder"], rel=0.01)
    assert cut(experience(), 3) is None


def test_mack_over_one_year_sums_the_variances_of_one_step():
    at = cut(experience(), 1)
    development = develop(at.experience.paid)
    sigma2, values = mack(development, np.ones(5))[0].sigma2, at.experience.paid.values
    variance = sum(sigma2[j] * (values[4 - j, j] + values[4 - j, j] ** 2 / values[: 4 - j, j].sum()) for j in range(4))
    law = mack_law(at, development)
    assert stats.lognorm(law.g, scale=law.spread / law.g).var() == pytest.approx(variance)


def test_the_scores_match_their_closed_forms():
    percentiles = np.random.default_rng(0).beta(2, 3, 40)
    assert kolmogorov_smirnov(percentiles) == pytest.approx(stats.kstest(percentiles, "uniform").statistic)
    ranked = 0.7 * (2 * stats.norm.cdf(0.7) - 1) + 2 * stats.norm.pdf(0.7) - 1 / np.sqrt(np.pi)
    assert quantile_score(stats.norm.ppf(LEVELS), 0.7) == pytest.approx(ranked, rel=0.015)
    found = record([Trial(110, 100, 1000, 0.3, 5), Trial(70, 100, 500, 0.999, 20)])
    expected = {"bias": -0.1, "error": 0.2, "cover_50": 0.5, "cover_90": 0.5, "above_995": 0.5, "score": 0.0225}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert record([Trial(1, 1, 1, p, 1) for p in percentiles])["ks_critical"] == pytest.approx(
        stats.kstwo.isf(0.05, 40), rel=0.005
    )


def test_the_harness_gives_meyers_mack_percentiles(shared, books):
    """Meyers (2019), CAS Monograph 8: paid, 50 insurers in each line."""
    published = pd.read_csv(shared / "data" / "schedule_p" / "meyers_mack_paid.csv")
    by_insurer = {("CA" if b.line == "comauto" else "WC", b.insurer): b for b in books if b.era == 1988}
    chosen = [by_insurer[key] for key in zip(published["Line"], published["Group"], strict=True)]
    published["ours"] = [100 * mack_trial(book.cut()).percentile for book in chosen]
    for book, row in zip(chosen, published.to_dict("records"), strict=True):
        if book.positive():  # all but CA 13420, whose outcome he gives 39 higher than the database
            at = book.cut()
            law, paid = mack_law(at, develop(at.experience.paid)), at.experience.paid.latest.sum()
            mean, error = law.mean + paid, stats.lognorm(law.g, scale=law.spread / law.g).std()
            assert (round(mean), round(error), at.outcome + paid) == (
                row["Mack.Estimate"],
                row["Mack.SE"],
                row["Actual"],
            )
            # His percentile comes from those rounded figures, and from their ratio to four places.
            sigma = np.sqrt(np.log1p(round(round(error) / round(mean), 4) ** 2))
            rounded = stats.lognorm(sigma, scale=round(mean) * np.exp(-(sigma**2) / 2)).cdf(row["Actual"])
            assert 100 * rounded == pytest.approx(row["Pct.Mack"], abs=0.005)
    assert sum(book.positive() for book in chosen) == 99
    for line, distance in (("CA", 24.6), ("WC", 30.4)):
        ordered = np.sort(published.loc[published["Line"] == line, "ours"])
        assert np.abs(ordered - 2 * np.arange(1, 51)).max() == pytest.approx(distance, abs=0.1)


@pytest.mark.parametrize("inputs", [INPUTS[0], INPUTS[2]])
def test_the_shipped_range_holds_on_what_was_really_paid(books, inputs):
    """In sample: it guards the calibration. benchmarks/ranges.py gives the record out of sample."""
    cuts = [book.cut(inputs) for book in books if book.positive()]
    ours, peer = record([judge(at) for at in cuts]), record([mack_trial(at) for at in cuts])
    assert 0.86 <= ours["cover_90"] <= 0.94
    assert ours["above_995"] <= 0.02
    assert ours["ks"] < ours["ks_critical"]
    assert ours["score"] < peer["score"]
    assert peer["cover_90"] < 0.8


def test_no_real_triangle_gives_a_range_that_is_not_finite_and_ordered(books):
    ranges = []
    for book in books:
        if not book.positive():
            with suppress(NotApplicableError):
                ranges.append(predict(book.cut(INPUTS[2]).experience).quantile(LEVELS))
    assert len(ranges) > 150
    assert np.isfinite(ranges).all()
    assert (np.diff(ranges) >= 0).all()


def test_the_command_tests_a_file_or_a_workspace_and_draws_the_plot(closed, tmp_path):
    experience().paid.to_frame().to_csv(tmp_path / "paid.csv")
    done = invoke("backtest", tmp_path / "paid.csv", "--json", "--report", tmp_path / "page.html")
    rows = {(row["key"], row["line"], row["segment"]): row["value"] for row in json.loads(done.stdout)}
    assert rows["backtest.trials", None, "range"] == 2
    assert "P-P plot" in (tmp_path / "page.html").read_text(encoding="utf-8")
    own = json.loads(invoke("backtest", "-w", closed[0], "--json").stdout)
    assert all(row["value"] == closed[1].result.value(row["key"], row["line"], row["segment"]) for row in own)
    experience().paid.to_frame().iloc[3:, :3].to_csv(tmp_path / "short.csv")
    assert invoke("backtest", tmp_path / "short.csv").returncode == 3
