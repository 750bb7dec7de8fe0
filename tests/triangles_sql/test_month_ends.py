"""A claims reserve covers only the accidents up to the valuation date, whatever the month."""

import numpy as np
import pandas as pd
import pytest

from cloture.steps.triangles.share import credible_share
from tests.support import close, make_workspace
from tests.triangles_sql.books import built, cells, chain_ladder, steady, truth

MONTHLY = pd.date_range("2019-01-01", "2026-12-31", freq="MS") + pd.Timedelta(days=14)
DAILY = pd.date_range("2019-01-01", "2026-12-31")


@pytest.mark.parametrize("period", ["2025-03", "2025-06", "2025-12"])
def test_a_steady_portfolio_closes_to_the_same_true_reserve(tmp_path, period):
    result = close(make_workspace(tmp_path, period=period, **steady(MONTHLY)), period).result
    assert result.value("reserve.chain_ladder", "motor") == pytest.approx(7 * 350 + 19 * 250, rel=1e-9)


@pytest.mark.parametrize("period", ["2025-02", "2025-06"])
def test_accidents_even_by_day_are_not_taken_as_even_by_month(tmp_path, period):
    book = steady(DAILY)
    # Leap years keep the origins from being quite alike.
    assert chain_ladder(built(tmp_path, period, **book)) == pytest.approx(truth(book, period), rel=2e-3)


@pytest.mark.parametrize(("grain", "costly"), [("year", (1, 2)), ("quarter", (1, 4, 7, 10))])
def test_a_costly_season_is_measured(tmp_path, grain, costly):
    book = steady(MONTHLY, cost=lambda day: 3000.0 if day.month in costly else 1000.0)
    result = built(tmp_path, "2025-04", {"grain": grain}, **book)
    assert chain_ladder(result) == pytest.approx(truth(book, "2025-04"), rel=1e-9)


@pytest.mark.parametrize("period", ["2025-06", "2025-12"])
def test_underwriting_origins_leave_out_accidents_to_come(tmp_path, period):
    starts = pd.date_range("2018-01-01", "2026-12-01", freq="MS")
    policies = pd.DataFrame({"policy_id": range(len(starts)), "line": "motor", "start_date": starts})
    policies = policies.assign(end_date=starts + pd.offsets.MonthEnd(12), written_premium=1200)
    book = steady(pd.DatetimeIndex([start + pd.DateOffset(months=month) for start in starts for month in range(12)]))
    book["claims"]["policy_id"] = np.repeat(policies["policy_id"], 12).to_numpy()
    result = built(tmp_path, period, {"origin": "underwriting"}, policies=policies, **book)
    assert chain_ladder(result) == pytest.approx(truth(book, period), rel=1e-9)


def test_a_few_claims_leave_the_share_of_time_elapsed(tmp_path):
    book = steady(pd.date_range("2020-01-01", "2025-12-31", freq="YS"))
    assert cells(built(tmp_path, "2025-03", **book), "occurred_share") == {"2025": 0.25}


def test_noisy_origins_move_the_share_less_than_they_mislead():
    rng = np.random.default_rng(3)
    halves = rng.lognormal(0, 1.5, (500, 2, 6, 5)).sum(axis=-1)
    measured = np.array([early.sum() / (early + late).sum() for early, late in halves])
    credible = np.array([credible_share(0.5, early, early + late) for early, late in halves])
    assert np.abs(credible - 0.5).mean() < 0.3 * np.abs(measured - 0.5).mean()
