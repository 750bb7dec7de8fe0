"""Real loss runs, through settings alone."""

import shutil

import pytest

from tests.support import codes
from tests.triangles_sql.books import cells, chain_ladder
from tests.validation.checking import checked, errors, message

LOSSRX = """
[extracts.claims]
file = "lossrx_losses.csv.gz"
layout = "snapshots"
values.status = { I = "C" }
[extracts.claims.columns]
claim_id = "occurrence_number"
line = "coverage"
accident_date = "loss_date"
report_date = "rept_date"
valuation_date = "eval_date"
paid = "total_paid"
incurred = "total_incurred"
"""
AUSTRALIA = """
[extracts.claims]
file = "ausautoBI8999.csv.gz"
row_ids = true
constants = { line = "injury" }
columns = { accident_date = "AccDate", report_date = "ReportDate", close_date = "FinDate" }
[extracts.transactions]
file = "ausautoBI8999.csv.gz"
row_ids = true
columns = { date = "FinDate", paid = "AggClaim" }
"""


def check_file(root, file, settings, period):
    (root / "inbox" / period).mkdir(parents=True)
    shutil.copy(file, root / "inbox" / period)
    return checked(root, settings, period)


def test_lossrx_gives_its_control_totals_with_warnings_only(tmp_path, shared):
    result = check_file(tmp_path, shared / "data/claims/lossrx_losses.csv.gz", LOSSRX, "2019-12")
    assert not errors(result)
    assert result.by_line("paid") == {"AL": 16_822_314.45, "WC": 36_074_758.58}
    assert result.by_line("case_reserve") == pytest.approx(
        {"AL": 22_352_598.15 - 16_822_314.45, "WC": 41_401_533.04 - 36_074_758.58}, abs=0.005
    )
    assert [round(chain_ladder(result, line)) for line in ("WC", "AL")] == [14_864_290, 7_742_596]
    assert "transactions.paid_not_negative" in codes(result)


def test_australian_settlements_lack_their_early_diagonals(tmp_path, shared):
    result = check_file(tmp_path, shared / "data/claims/ausautoBI8999.csv.gz", AUSTRALIA, "1999-03")
    assert not errors(result)
    assert result.value("paid") == pytest.approx(845_459_954.88, abs=0.005)
    assert "claims date from 1989-07, but payments only from 1993-07" in message(result, "triangles.missing_diagonals")
    assert min(cells(result)) == ("1994", 3)
