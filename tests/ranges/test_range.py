from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from cloture.core.errors import NotApplicableError
from cloture.ranges.baseline import baseline
from cloture.ranges.calibration import Effects
from cloture.ranges.predictive import LEVELS, Predictive, predict
from cloture.ranges.projection import project
from cloture.triangles.experience import Experience
from cloture.triangles.triangle import Triangle
from tests.support import close, codes, make_workspace, small_book


def paid_by(years, speed=0.6):
    return 1 - np.exp(-speed * np.maximum(years, 0))


def book(square, period=12, first_age=None, **more):
    count = len(square)
    values = np.where(np.add.outer(range(count), range(count)) < count, square, np.nan)
    ages = tuple((first_age or period) + period * step for step in range(count))
    triangle = Triangle(tuple(str(n + 1) for n in range(count)), ages, values, period)
    return Experience(triangle, triangle.occurred, **more)


def outstanding(square):
    return square[:, -1].sum() - np.fliplr(square).diagonal().sum()


def noisy(seed, speeds=0.6, levels=1000.0, noise=0.03):
    means = (
        np.diff(paid_by(np.arange(11), np.reshape(speeds, (-1, 1)))) * np.reshape(levels, (-1, 1)) * np.ones((10, 1))
    )
    return np.cumsum(means * np.random.default_rng(seed).lognormal(0, noise, (10, 10)), axis=1)


def test_the_law_s_mean_and_probabilities_agree_with_integration_and_with_the_log_normal():
    law = Predictive(100, 30, 0.4, 0.1)
    assert law.mean == pytest.approx(integrate.quad(lambda z: law.at(z) * stats.norm.pdf(z), -12, 12)[0])
    log_normal = stats.lognorm(0.3, scale=50)
    assert Predictive(50, 15, 0.3, 0).quantile(LEVELS) == pytest.approx(log_normal.ppf(LEVELS))
    assert Predictive(50, 15, 0.3, 0).probability(70) == pytest.approx(log_normal.cdf(70), abs=1e-5)


def test_with_no_effects_the_projection_is_the_chain_ladder():
    experience = book(noisy(1))
    values = experience.paid.values
    factors = [values[: 9 - j, j + 1].sum() / values[: 9 - j, j].sum() for j in range(9)]
    reserve = sum(values[i, 9 - i] * (np.prod(factors[9 - i :]) - 1) for i in range(10))
    base = replace(baseline(experience.paid, np.ones(10), 0.5, 0.8), level=experience.paid.latest)
    still = Effects(calendar=0, speed=0, trend=0, age=0, origin=0)
    assert project(base, still, experience.occurred).mean == pytest.approx(reserve, rel=1e-9)


def test_a_steady_book_is_centred_on_its_true_reserve_and_still_has_model_error():
    square = noisy(0, noise=0)
    law = predict(book(square))
    assert law.median == pytest.approx(outstanding(square), rel=1e-6)
    assert 0.02 < law.spread / law.median < 0.2


def test_when_settlement_speeds_up_it_lies_below_the_chain_ladder_and_holds_the_truth():
    square = noisy(2, speeds=np.linspace(0.45, 0.75, 10))
    values = book(square).paid.values
    factors = [values[: 9 - j, j + 1].sum() / values[: 9 - j, j].sum() for j in range(9)]
    chain_ladder = sum(values[i, 9 - i] * (np.prod(factors[9 - i :]) - 1) for i in range(10))
    law, truth = predict(book(square)), outstanding(square)
    assert truth < law.median < chain_ladder - law.spread / 2
    assert 0.05 < law.probability(truth) < 0.95


def test_a_book_in_run_off_gets_no_reserve_for_the_years_it_did_not_write():
    square = noisy(3, levels=[1000] * 8 + [0, 0], noise=0.2)
    assert predict(book(square)).median == pytest.approx(outstanding(square), rel=0.25)


def test_case_reserves_that_know_of_a_large_claim_move_the_range():
    square = noisy(4, noise=0.2)
    charges = np.repeat(square[:, -1:], 10, axis=1) * np.random.default_rng(0).normal(1, 0.01, (10, 10))
    plain = predict(book(square, incurred=book(charges).paid))
    charges[7, 2:] += 600
    warned = predict(book(square, incurred=book(charges).paid))
    assert warned.quantile(0.95) > plain.quantile(0.95) + 200


def test_an_origin_with_no_premium_and_net_recoveries_does_not_blow_it_up():
    rows = [
        [190, 218, 148, 131, 155, 163],
        [169, -46, -28, -15, -4],
        [110, 144, 99, 111],
        [87, 136, 136],
        [59, 75],
        [-244],
    ]
    square = np.array([row + [0] * (6 - len(row)) for row in rows], float)
    premium = np.array([500.0, 0, 300, 500, 300, 300])
    assert predict(book(square, premium=premium)).quantile(0.995) < premium.sum()


def test_the_currency_unit_only_scales_it():
    square, premium = noisy(5, noise=0.3), np.linspace(1200, 1500, 10)
    small, large = (predict(book(unit * square, premium=unit * premium)) for unit in (1, 1e6))
    assert large.quantile(LEVELS) == pytest.approx(1e6 * small.quantile(LEVELS))


@pytest.mark.parametrize("month", [3, 6, 12])
def test_a_steady_book_has_its_true_reserve_at_any_month_end_and_grain(month):
    """Accidents of 100 fall in the middle of each month, and are paid off in well under ten years."""

    def cell(age, period):
        return 100 * paid_by((age - np.arange(period) - 0.5) / 12, 1.5).sum()

    truth = 100 * (1 - paid_by((np.arange(600) + 0.5) / 12, 1.5)).sum()
    by_year = book(np.tile([cell(month + 12 * step, 12) for step in range(10)], (10, 1)), first_age=month)
    count = 108 + month
    by_month = book(np.tile([cell(1 + step, 1) for step in range(count)], (count, 1)), period=1)
    assert [predict(by_year).median, predict(by_month).median] == pytest.approx([truth, truth], rel=1e-3)


@pytest.mark.parametrize("square", [np.zeros((5, 5)), np.array([[100.0, 150], [110, 0]])])
def test_too_little_data_is_refused_with_a_reason(square):
    with pytest.raises(NotApplicableError, match="link ratios"):
        predict(book(square))


def test_the_close_publishes_every_level_for_each_line_and_the_company(closed):
    result = closed[1].result
    levels = [f"0.{n:02d}".rstrip("0") for n in range(1, 100)] + ["0.995"]
    for line in ("motor", "fire", None):
        quantiles = result.by_segment("range.quantile", line)
        assert list(quantiles) == levels
        assert np.all(np.diff(list(quantiles.values())) > 0)
    assert result.value("range.quantile", None, "0.995") < sum(result.by_line("range.quantile", "0.995").values())
    assert result.value("backtest.trials", None, "mack") == 4  # two lines, cut where four origins remain


def test_a_tail_moves_the_range_which_can_set_the_risk_adjustment(closed):
    root, first = closed
    settings = """
[reserving]
correlation = 1
[[reserving.judgement]]
action = "tail"
line = "motor"
factor = 1.1
author = "Chief actuary"
reason = "Long cases"
[valuation.curve]
flat_rate = 0.0
[valuation.margin]
distribution = "ranges"
"""
    result = close(make_workspace(root, settings, **small_book())).result
    tail = result.value("reserve.selected", "motor") - first.result.value("reserve.selected", "motor")
    assert result.value("range.quantile", "motor", "0.5") == pytest.approx(
        first.result.value("range.quantile", "motor", "0.5") + tail
    )
    together = sum(result.by_line("range.quantile", "0.9").values())
    assert result.value("range.quantile", None, "0.9") == pytest.approx(together, rel=0.005)
    assert "valuation.no_margin" not in codes(result)
    excess = result.value("range.quantile", "fire", "0.75") / result.value("range.mean", "fire") - 1
    assert result.value("ifrs17.risk_adjustment", "fire") == pytest.approx(
        excess * result.value("best_estimate.claims", "fire"), rel=0.05
    )
