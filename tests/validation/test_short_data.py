"""Data that would leave the figures short: a part left unread, a file cut short, an extract taken too early."""

import pytest

from cloture.core.period import Period
from cloture.core.results import Source
from cloture.intake.discover import stray_parts
from cloture.intake.triangle_file import read_triangle_file
from cloture.intake.validation.register import Rulings
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.validation.across import check_across
from cloture.steps.validation.extract import check_extract
from tests.support import codes, make_workspace
from tests.triangles_sql.books import stored
from tests.validation.checking import CLAIMS, MOVES, checked, errors, message, waiver


def test_an_unread_part_and_a_wrong_total_refuse_the_close_unless_waived(tmp_path):
    files = {"claims": CLAIMS, "transactions": MOVES + "Total,,660,50,,\n", "transactions_2": MOVES}
    refused = checked(tmp_path, **files)
    assert errors(refused) == {"inbox.part_not_read", "inbox.total_differs"}
    assert "transactions.csv, row 5 (paid; 660.00 ≠ 560.00)" in message(refused, "inbox.total_differs")
    assert message(refused, "inbox.part_not_read").startswith("inbox/2025-12/transactions_2.csv (transactions)")
    waived = checked(tmp_path, waiver("inbox.part_not_read") + waiver("inbox.total_differs", "max_rows = 1"), **files)
    assert (errors(waived), waived.value("paid")) == (set(), 510)


def test_an_earlier_monthly_delivery_may_have_an_unread_part(tmp_path):
    make_workspace(
        tmp_path, period="2025-11", claims=CLAIMS, transactions=MOVES, transactions_2=MOVES, sinistres_graves=""
    )
    monthly = "".join(f'[extracts.{name}]\nmovements_since = "2025-11"\n' for name in ("claims", "transactions"))
    result = checked(tmp_path, monthly, claims=CLAIMS, transactions="claim_id,date,paid\nB,2025-12-01,1\nTotal,,1\n")
    assert errors(result) == {"inbox.part_not_read"}
    assert [f.message.en.split()[0] for f in result.findings if f.code == "intake.unread_file"] == [
        "inbox/2025-11/transactions_2.csv"
    ]


@pytest.mark.parametrize(
    ("file", "stray"),
    [
        ("MVT (2).xlsx", True),
        ("Copy of transactions.csv.gz", True),
        ("mouvements-suite.txt", True),
        ("transactions.pdf", False),
        ("old/transactions.csv", False),
        ("budget.xlsx", False),
    ],
)
def test_what_looks_like_a_part(file, stray):
    extracts = {"transactions": [Source("inbox/2025-12/mvt.csv", "", 0)]}
    assert bool(stray_parts([f"inbox/2025-12/{file}"], extracts)) == stray


def test_a_wrong_total_is_a_warning_outside_a_close(tmp_path):
    (tmp_path / "paid.csv").write_text("origin,12,24\n2024,100,150\n2025,110,\nTotal,330,150\n")
    [warning] = [f for f in read_triangle_file(tmp_path / "paid.csv")[1] if f.severity == "warning"]
    assert "row 4: this total row gives 330.00 for 12, but the records add up to 210.00" in warning.message.en


@pytest.mark.parametrize(("month", "count", "stale"), [(11, 30, False), (12, 29, False), (12, 30, True)])
def test_extracts_stop_early_if_the_months_they_lack_were_busy_a_year_before(tmp_path, month, count, stale):
    days = ["2024-12-01"] * count + ["2025-10-31"]
    site, snapshots = stored(
        tmp_path,
        claims=CLAIMS,
        transactions="claim_id,date,paid\n" + "".join(f"A,{day},1\n" for day in days),
        policies="policy_id,line,start_date,end_date,written_premium\n"
        + "".join(f"P,motor,{day},2026-01-01,1\n" for day in days),
    )
    valuation = Valuation(Period(2025, month))
    across = check_across(site, snapshots, valuation, Rulings(), 60, 36)
    assert ("transactions.stale" in errors(across)) == stale
    assert ("policies.stale" in codes(check_extract(site, "policies", snapshots, valuation, [], Rulings()))) == stale
    assert not stale or "transactions.csv (date = 2025-10-31)" in message(across, "transactions.stale")
