"""The extracts against the ledger, and against the previous close."""

import numpy as np
import pytest

from cloture.core.period import Period
from cloture.core.results import Result
from cloture.intake.validation.register import Rulings
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.validation.history import compare_history
from tests.support import close, make_workspace
from tests.triangles_sql.books import stored, triangle
from tests.validation.checking import CLAIMS, CLEAN, MOVES, checked, errors, message, offenders

FIRE = triangle("10,30 / 15", first=2024, line="fire")
TOTALS = [
    ("Motor,paid,510,", 510),
    (",paid,555,", 555),
    ("motor,Règlements,260,2025-01-01", 260),
    ("motor,recoveries,50.5,2025-01-01", 50),
    ("motor,case_reserve,92,", 90),
    ("motor,reported_count,2,2025-01-01", 1),
    ("motor,written_premium,730,2025-01-01", 730),
    ("fire,paid,35,2025-01-01", 35),
    ("fire,paid,20,2025-07-01", np.nan),
    (",case_reserve,90,", np.nan),
    ("marine,paid,800,", 0),
]


def test_control_totals_are_tied_or_said_not_to_be(tmp_path):
    ledger = "line,measure,amount,since\n" + "".join(f"{row}\n" for row, _ in TOTALS)
    result = checked(tmp_path, **CLEAN, triangles=FIRE, ledger=ledger)
    assert result.tables["ledger_ties"]["extracts"].tolist() == pytest.approx([x for _, x in TOTALS], nan_ok=True)
    assert errors(result) == {"ledger.difference"}
    assert offenders(result, "ledger.difference") == [6, 7, 12]
    assert offenders(result, "ledger.not_comparable") == [10, 11]
    assert "92.00 ≠ 90.00" in message(result, "ledger.difference")


def test_restated_history_is_traced_to_claims_and_cells(tmp_path):
    claims = (
        CLAIMS + "C,motor,2024-04-01,2024-04-02,,\nD,motor,2024-05-01,2024-05-02,,\nF,motor,2024-05-01,2024-05-02,,\n"
    )
    moves = MOVES + "C,2024-06-01,40,,5,\nD,2024-06-01,8,,0,\nF,2024-06-01,3,,4,\n"
    close(make_workspace(tmp_path, period="2024-12", claims=claims, transactions=moves, triangles=FIRE), "2024-12")
    result = checked(
        tmp_path,
        claims=claims.replace("C,motor,2024-04-01", "C,motor,2023-12-30").replace("D,", "E,"),
        transactions=moves.replace("300,,200", "310,,150").replace("D,2024-06-01,8", "E,2024-06-01,9")
        + "F,2025-06-01,4,,0,\n",
        triangles=FIRE.replace("2024,12,10", "2024,12,11"),
    )
    table = result.tables["restatements"]
    assert sorted(zip(table["claim_id"], table["cause"], table["paid_now"] - table["paid_before"], strict=True)) == [
        ("A", "changed", 10),
        ("C", "moved", -40),
        ("C", "moved", 40),
        ("D", "removed", -8),
        ("E", "added", 9),
    ]
    assert (result.value("restated.paid"), result.value("restated.case_reserve", "motor")) == (11, -50)
    assert "4 cases in all" in message(result, "history.claims_restated")
    assert "fire, paid, 2024, 12; 10.00 → 11.00" in message(result, "history.cells_restated")
    assert not errors(result)


def test_snapshots_without_the_previous_date_are_not_called_restated(tmp_path):
    def snapshots(day):
        return stored(
            tmp_path, claims=CLAIMS, transactions=f"claim_id,date,paid\nA,{day},5\n", valuations=f"date\n{day}"
        )

    (site, today), (_, before) = snapshots("2025-12-31"), snapshots("2025-11-30")
    result = compare_history(site, today, Result(snapshots=before), Valuation(Period(2025, 11)), Rulings())
    assert set(result.tables["checks"]["status"]) == {"not_run"}
