"""A line of two claims beside healthy ones, and older origins with no case reserves, in whole closes."""

import pandas as pd
import pytest

from tests.support import attempt, close, codes, make_workspace, small_book

SETTINGS = "[valuation.curve]\nflat_rate = 0.03\n[reserving]\ndraws = 200\n"
BY_CASE = '[[reserving.judgement]]\nline = "cyber"\naction = "method"\nmethod = "case"\nauthor = "A"\nreason = "R"\n'


def test_a_new_line_is_refused_with_a_cure_that_leaves_the_company_its_margin(tmp_path):
    book = small_book("2025-06-30")
    added = {
        "claims": [("X", "cyber", "2024-09-01", "2024-09-01"), ("Y", "cyber", "2025-02-01", "2025-02-01")],
        "transactions": [("X", "2025-03-02", 30, 50), ("Y", "2025-03-02", 10, 70)],
    }
    extracts = {name: pd.concat([rows, pd.DataFrame(added[name], columns=rows.columns)]) for name, rows in book.items()}
    make_workspace(tmp_path, SETTINGS, "2025-06", **extracts)
    assert 'action = "method" with method = "case"' in str(attempt(tmp_path, "2025-06").error)

    result = close(make_workspace(tmp_path, SETTINGS + BY_CASE, "2025-06"), "2025-06").result
    assert result.value("reserve.selected", "cyber") == 120
    assert result.value("ifrs17.liability") > result.value("best_estimate.claims")
    assert "valuation.spread_borrowed" in codes(result)


def test_older_origins_with_no_case_reserves_keep_their_payments_in_the_bridge(tmp_path):
    for period, end in (("2024-12", "2024-12-31"), ("2025-12", "2025-12-31")):
        book = small_book(end)
        book["transactions"] = book["transactions"].drop(columns="case_reserve")
        make_workspace(tmp_path, SETTINGS + "[triangles]\nmax_origins = 3\n", period, **book)
        result = close(tmp_path, period).result
    paid = book["transactions"].query("date > '2024-12-31'")["paid"].sum()
    assert result.value("movement.reserve", None, "payments") == pytest.approx(-paid)
    assert result.value("reserve.ultimate") == pytest.approx(result.value("paid") + result.value("reserve.selected"))
    assert "reserving.prior_unreserved" in codes(result)
