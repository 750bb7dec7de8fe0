from datetime import date

import numpy as np
import pandas as pd
import pytest

from cloture.core.errors import SettingsError
from cloture.simulate.book import simulate

YEAR_END = date(2025, 12, 31)


@pytest.fixture(scope="module")
def book():
    return simulate()


@pytest.fixture(scope="module")
def small():
    return simulate(scale=0.05)


def test_the_book_has_the_documented_size(book):
    known = book.known_at(YEAR_END)
    written = known.policies[known.policies["start_date"].dt.year == 2025].groupby("line")["written_premium"].sum()
    assert len(known.claims) == pytest.approx(200_000, rel=0.05)
    assert len(known.awards) == pytest.approx(7_500, rel=0.1)
    assert set(known.claims["accident_date"].dt.year) == set(range(2014, 2026))
    expected = {"motor": 690e6, "workers_comp": 320e6, "liability": 50e6, "miscellaneous": 50e6}
    at_2025_prices = written / 1.03**0.5  # a policy is priced at the middle of its term
    assert at_2025_prices.to_dict() == pytest.approx(expected, rel=0.05)


def test_loss_ratios_large_losses_and_inflation_are_as_described(book):
    claims = book.claims.assign(cost=book.claims["claim_id"].map(book.transactions.groupby("claim_id")["paid"].sum()))
    ratios = claims.groupby("line")["cost"].sum() / book.policies.groupby("line")["written_premium"].sum()
    assert ratios.between(0.45, 0.85).all()
    assert (claims["cost"] > 2e6).sum() > 12
    simple = claims[(claims["kind"] == "simple") & (claims["line"] == "motor")]
    means = simple.groupby(simple["accident_date"].dt.year)["cost"].mean()
    assert np.polyfit(means.index, np.log(means), 1)[0] == pytest.approx(0.03, abs=0.008)


def test_every_claim_lies_within_its_policy(small):
    covered = small.claims.merge(small.policies, on=["policy_id", "line"], validate="many_to_one")
    assert len(covered) == len(small.claims)
    assert covered["accident_date"].between(covered["start_date"], covered["end_date"]).all()
    assert (covered["report_date"] >= covered["accident_date"]).all()
    cost = small.transactions.groupby("claim_id")["paid"].sum()
    assert (covered["claim_id"].map(cost) <= covered["sum_insured"]).all()


def test_the_book_has_nil_reopened_recovered_late_and_shared_claims(small):
    moves = small.transactions.groupby("claim_id")
    closings = (small.transactions["case_reserve"] == 0).groupby(small.transactions["claim_id"]).sum()
    assert 0.05 < (moves["paid"].sum() == 0).mean() < 0.11
    assert 0.01 < (closings == 2).mean() < 0.03
    assert 0.02 < (moves["recovery"].sum() > 0).mean() < 0.09
    assert (moves["recovery"].sum() <= moves["paid"].sum()).all()
    assert not small.transactions.duplicated(["claim_id", "date"]).any()
    assert ((small.claims["report_date"] - small.claims["accident_date"]).dt.days > 365).any()
    events = small.claims.groupby("event_id")
    assert events.size().max() > 2
    assert (events["accident_date"].nunique() == 1).all()


def test_an_award_is_the_payment_that_closes_a_serious_workers_claim(small):
    last = small.transactions.drop_duplicates("claim_id", keep="last")
    awards = small.awards.merge(last, on=["claim_id", "date"]).merge(small.claims, on="claim_id")
    assert len(awards) == len(small.awards) > 0
    assert (awards["capital"] == awards["paid"]).all()
    assert (awards["date"] == awards["close_date"]).all()
    assert set(zip(awards["line"], awards["kind"], strict=True)) == {("workers_comp", "serious")}


def test_what_is_known_at_a_date_holds_nothing_later(small):
    day = pd.Timestamp("2021-06-30")
    known = small.known_at(day.date())
    for dates in (known.claims["report_date"], known.claims["close_date"], known.transactions["date"]):
        assert dates.max() <= day
    reserve = known.claims["claim_id"].map(known.transactions.groupby("claim_id")["case_reserve"].last())
    assert ((reserve == 0) == known.claims["close_date"].notna()).all()


def test_the_true_outstanding_amount_is_what_is_later_paid_on_past_accidents(small):
    rows = small.transactions.merge(small.claims, on="claim_id").query("accident_date <= '2021-06-30' < date")
    expected = (
        (rows["paid"] - rows["recovery"]).groupby([rows["line"], rows["accident_date"].dt.year.astype(str)]).sum()
    )
    truth = small.true_outstanding(date(2021, 6, 30)).set_index(["line", "origin"])["outstanding"]
    assert truth[truth != 0].to_dict() == pytest.approx(expected[expected != 0].to_dict())


def test_the_seed_decides_the_book():
    one, same, other = (simulate(seed=seed, scale=0.01) for seed in (1, 1, 2))
    assert one.transactions.equals(same.transactions)
    assert not one.transactions.equals(other.transactions)


@pytest.mark.parametrize("options", [{"scale": 0}, {"scale": float("nan")}, {"seed": -1}])
def test_a_wrong_scale_or_seed_is_refused(options):
    with pytest.raises(SettingsError, match="Choose"):
        simulate(**options)
