"""New lines beside healthy ones, and older origins with no case reserves."""

import pandas as pd
import pytest

from cloture.core.errors import DataError
from cloture.settings.reserving import LineChoices
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.review import concerns
from cloture.triangles.experience import Experience
from cloture.triangles.frames import from_frame
from tests.support import close, codes, make_workspace, small_book
from tests.triangles.cases import typed

SETTINGS = "[valuation.curve]\nflat_rate = 0.03\n[reserving]\ndraws = 200\n"
BY_CASE = '[[reserving.judgement]]\nline = "cyber"\naction = "method"\nmethod = "case"\nauthor = "A"\nreason = "R"\n'


def with_cyber(folder, payments, settings=""):
    """`payments` are (accident date, payment date, paid, case reserve), each for a claim of its own."""
    added = {
        "claims": [(f"X{n}", "cyber", row[0], row[0]) for n, row in enumerate(payments)],
        "transactions": [(f"X{n}", *row[1:]) for n, row in enumerate(payments)],
    }
    book = small_book("2025-06-30")
    extracts = {name: pd.concat([rows, pd.DataFrame(added[name], columns=rows.columns)]) for name, rows in book.items()}
    return close(make_workspace(folder, SETTINGS + settings, "2025-06", **extracts), "2025-06").result


def selection(paid, case, *judgement):
    """The selected reserves by origin, and the codes of the concerns."""
    cells = from_frame(typed(paid))
    experience = Experience(cells, cells.occurred, from_frame(typed(paid) + typed(case)))
    entries = [{"line": "cyber", "author": "A", "reason": "R", **entry} for entry in judgement]
    methods = Methods(experience, LineChoices(judgement=entries))
    return (methods.selected[0] - cells.latest).tolist(), {finding.code for finding in concerns(methods)}


def test_a_new_line_with_one_unpaid_claim_keeps_its_case_reserve(tmp_path):
    result = with_cyber(tmp_path, [("2025-02-01", "2025-03-02", 0, 70)])
    assert result.value("reserve.selected", "cyber") == result.value("provision.claims", "cyber") == 70
    assert result.value("reserve.chain_ladder", "cyber") == 0
    assert result.value("range.mean") == pytest.approx(sum(result.by_line("range.mean").values()) + 70)
    assert result.value("ifrs17.liability") > result.value("best_estimate.claims")
    assert {"reserving.case_reserves_kept", "ranges.line_fixed", "valuation.spread_borrowed"} <= codes(result)


def test_a_large_new_line_confirmed_at_case_leaves_the_company_no_range(tmp_path):
    result = with_cyber(
        tmp_path, [("2024-09-01", "2025-03-02", 30, 5000), ("2025-02-01", "2025-03-02", 10, 70)], BY_CASE
    )
    assert result.value("reserve.selected", "cyber") == 5070
    assert result.value("range.mean") is None
    assert "ranges.no_company_range" in codes(result)
    assert not {"reserving.case_reserves_kept", "reserving.judgement_idle"} & codes(result)


@pytest.mark.parametrize(
    ("paid", "case", "judgement", "reserves", "kept"),
    [
        ("1", "70", [], [70], True),
        ("0,30 / 10", "0,50 / 70", [], [50, 70], True),
        ("100,150,165 / 100,150 / 0", "50,10,0 / 50,10 / 70", [], [0, 15, 70], True),
        ("100,150 / 10", "50,0 / 70", [], [0, 5], False),
        ("10", "70", [{"action": "tail", "factor": 3}], [20], False),
        ("0", "70", [{"action": "method", "method": "chain_ladder"}], [0], False),
    ],
)
def test_case_reserves_stand_only_where_there_is_nothing_to_project(paid, case, judgement, reserves, kept):
    selected, told = selection(paid, case, *judgement)
    assert selected == pytest.approx(reserves)
    assert ("reserving.case_reserves_kept" in told) == kept


def test_a_lone_diagonal_is_not_taken_for_a_new_line():
    with pytest.raises(DataError, match="No link ratio"):
        selection("?,150 / 100", "?,10 / 70")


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
