"""The simulated annuitants."""

import pytest
from pytest import approx

from cloture.core.period import Period
from cloture.simulate.annuities import deliver
from cloture.simulate.book import simulate
from tests.support import close, make_workspace


@pytest.fixture(scope="module")
def book():
    return simulate(scale=0.1)


def test_annuitants_are_those_of_the_awards_and_their_claims_are_closed(book):
    period = Period(2025, 12)
    rows, known = deliver(book, period).extracts["annuitants"], book.known_at(period.end)
    assert set(rows["claim_id"]) == set(known.awards["claim_id"])
    assert 800 < len(rows) < 1200
    assert known.claims.loc[known.claims["claim_id"].isin(rows["claim_id"]), "close_date"].notna().all()
    assert len(deliver(book, period.shift(-1)).extracts["annuitants"]) < len(rows)


def test_the_new_reserves_of_a_month_are_the_capital_that_left_the_claims(book, tmp_path):
    period = Period(2025, 12)
    delivery = deliver(book, period)
    result = close(make_workspace(tmp_path, delivery.settings, **delivery.extracts)).result
    awards = book.awards[book.awards["date"].dt.to_period("M") == str(period)]
    reserves = result.tables["annuity_reserves"].groupby("claim_id")["reserve"].sum()
    assert reserves[awards["claim_id"]].tolist() == approx(awards["capital"].tolist(), rel=1e-4)
    assert result.value("annuity.differing") < 0.01 * result.value("annuity.checked")
    assert result.value("annuity.deaths.ratio_low") < 1 < result.value("annuity.deaths.ratio_high")
