"""Each check fails on the rows made for it, and on no others; all come out in one pass."""

import re
from pathlib import Path

import pandas as pd
import pytest

from cloture.core.period import Period
from cloture.core.results import Result
from cloture.intake.extracts import EXTRACTS
from cloture.intake.limits import ROWS_LISTED
from cloture.intake.validation import repeats
from cloture.intake.validation.checks import RISKS, listed_checks
from cloture.intake.validation.register import Rulings
from cloture.intake.validation.suites import expectations
from cloture.resources import resource
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.validation.consistency import check_triangles
from cloture.steps.validation.extract import check_extract
from cloture.store.site import Site
from tests.triangles_sql.books import built, stored, triangle
from tests.validation.checking import CLAIMS, CLEAN, MOVES, POLICIES, checked, errors, message, offenders

DECEMBER = Valuation(Period(2025, 12))

# Each row, and the checks that it must fail.
BAD = {
    "claims": [
        ("A,motor,2024-03-01,2024-03-05,2025-02-01,P1", "duplicate"),
        (",motor,2024-03-02,2024-03-05,2024-04-01,", "claim_id_missing"),
        ("C,,2024-03-03,2024-03-05,2024-04-01,", "line_missing"),
        ("D,motor,,2024-03-05,2024-04-01,", "accident_date_missing"),
        ("E,motor,2024-03-04,,2024-04-01,", "report_date_missing"),
        ("F,motor,1900-01-01,1900-01-02,1900-01-03,", "accident_date_plausible"),
        ("G,motor,2024-06-01,2024-05-01,2024-07-01,", "reported_before_accident"),
        ("H,motor,2024-06-01,2024-08-01,2024-07-01,", "closed_before_report"),
        ("I,motor,2026-06-01,2025-08-01,2025-09-01,", "accident_after_valuation reported_before_accident"),
        ("J,motor,2024-06-02,2024-06-03,2024-07-01,", "closed_with_reserve"),
        ("K,motor,2024-06-02,2024-06-03,,", "negative_paid"),
        ("L,motor,2010-06-02,2024-06-03,2024-07-01,", "late_report"),
        ("M,motor,2020-06-02,2020-06-03,,", "dormant"),
        ("N,motor,2025-06-02,2025-06-03,,", "no_transaction"),
        ("O,motor,2025-02-01,2025-06-03,2025-07-01,P2", "reported_twice"),
        ("P,motor,2025-02-02,2025-06-03,2025-07-01,P9", "unknown_policy"),
        ("Q,motor,2025-02-02,2025-06-03,2025-07-01,P1", "outside_cover"),
    ],
    "transactions": [
        ("J,2024-06-03,0,,70,", ""),
        ("M,2020-06-03,0,,70,", ""),
        ("K,2024-06-03,-5,,,", "paid_not_negative"),
        ("K,2024-06-04,0,-1,,", "recovery_not_negative"),
        ("K,2024-06-05,0,,-1,", "case_reserve_not_negative"),
        (",2024-06-05,1,,,", "claim_id_missing"),
        ("B,,2,,,", "date_missing"),
        ("Z,2024-06-05,3,,,", "orphan"),
        ("B,2025-01-05,4,,,", "before_accident"),
        ("B,2025-03-05,5,,,", "before_report"),
        ("A,2025-03-05,6,,,", "after_close"),
        ("B,2025-08-01,10,,,", "duplicate_payment"),
        ("B,2025-09-01,11,,,T3", "duplicate_id"),
        ("B,2025-08-01,0,,80,", "same_day_order"),
    ],
    "policies": [
        ("P3,motor,2025-01-01,2024-12-31,1,1", "ends_before_start"),
        ("P4,motor,2025-01-01,2199-12-31,1,1", "end_date_plausible"),
        ("P5,motor,1901-01-01,1901-12-31,1,1", "start_date_plausible"),
        ("P6,motor,2025-01-01,2025-12-31,-1,1", "premium_not_negative"),
        ("P7,motor,2025-01-01,2025-12-31,1,-1", "sum_insured_not_negative"),
        ("P8,motor,2025-01-01,2025-12-31,,1", "written_premium_missing"),
    ],
    "ledger": [("motor,paid,510", ""), ("Motor,paid,510", "duplicate"), ("motor,profit,1", "measure_known")],
    "reviews": [("B,90,-1", "file_reserve_not_negative"), ("Y,1,1", "unknown_claim")],
}
HEADS = CLEAN | {"ledger": "line,measure,amount\n", "reviews": "claim_id,system_reserve,file_reserve\n"}
EXPECTED = {}
for extract, rows in BAD.items():
    for number, (_, names) in enumerate(rows, HEADS[extract].count("\n") + 1):
        for name in names.split():
            EXPECTED.setdefault(f"{extract}.{name}", []).append(number)

GIVEN = {
    "triangles.duplicate": "motor,paid,2024,12,1\n",
    "triangles.age_in_range": "motor,paid,2025,0,1\n",
    "triangles.value_not_negative": "motor,incurred,2025,12,-1\n",
    "triangles.stale": "fire,paid,2024,12,1\n",
    "triangles.prior_later": "motor,case_reserve,prior,,4\nmotor,paid,2025,24,5\n",
    "triangles.incurred_mismatch": "motor,incurred,2024,24,9\nmotor,case_reserve,2024,24,5\n",
}
BUILT = {
    "triangles.hole": ("100,?,160 / 100,150 / 80", ["motor, 2023, 24"]),
    "triangles.latest_missing": ("100,150,160 / 100 / 80", ["motor, 2024, 24"]),
    "triangles.origin_missing": ("100,150,160 / ? / 80", ["motor"]),
    "triangles.cut_short": ("100,150 / 100,150 / 80", ["motor, 2023"]),
}
ELSEWHERE = {
    "inbox.part_not_read",
    "inbox.total_differs",
    "transactions.stale",
    "policies.stale",
    "transactions.mostly_duplicates",
    "ledger.difference",
    "ledger.not_comparable",
    "history.claims_restated",
    "history.cells_restated",
}
BELOW = {
    f"triangles.{n}"
    for n in ("paid_tie", "case_reserve_tie", "outlying_ratio", "incurred_below_paid", "closed_above_reported")
}


def failed(result):
    return set(result.tables["checks"].query("rows > 0")["check"])


@pytest.fixture(scope="module")
def refused(tmp_path_factory):
    files = {name: HEADS[name] + "".join(f"{row}\n" for row, _ in rows) for name, rows in BAD.items()}
    return checked(tmp_path_factory.mktemp("bad"), **files)


@pytest.mark.parametrize("check", EXPECTED)
def test_a_check_lists_its_rows(refused, check):
    assert offenders(refused, check) == EXPECTED[check]


def test_no_other_check_fails_and_no_figure_is_made(refused):
    assert failed(refused) == set(EXPECTED)
    assert refused.value("paid") is None


def test_a_failure_names_its_place_and_its_cure(refused):
    words = message(refused, "claims.duplicate")
    assert words.startswith("inbox/2025-12/claims.csv, row 4 (A; cf. inbox/2025-12/claims.csv:2)")
    assert "Remove one of the two" in words
    assert {"claims.duplicate", "transactions.orphan"} <= errors(refused)
    assert "transactions.duplicate_payment" not in errors(refused)


def test_rows_after_the_valuation_date_fail_nothing(tmp_path):
    result = checked(
        tmp_path,
        claims=CLAIMS + "A,motor,2026-03-01,2026-02-01,,\nX,,2025-12-01,2026-01-05,2020-01-01,P9\n",
        transactions=MOVES + "Z,2026-01-01,-5,,,T1\nZ,2026-01-01,-5,,,T1\nA,2026-01-01,7,,8,T1\n",
        policies=POLICIES + "P3,,2026-01-01,2025-01-01,-1,\n",
    )
    assert not failed(result)
    assert (result.value("paid"), result.value("case_reserve")) == (510, 90)
    account = result.tables["totals_checked"].set_index(["extract", "column"]).loc["transactions", "paid"]
    assert account.tolist() == [6, 3, 3, 0, 557, 560, -3, 0]


def test_the_checks_on_given_triangles_can_fail(tmp_path):
    site, snapshots = stored(tmp_path, triangles=triangle("1,2 / 3", first=2024) + "".join(GIVEN.values()))
    result = check_extract(site, "triangles", snapshots, DECEMBER, [], Rulings())
    assert failed(result) == set(GIVEN)
    assert "(fire; 2024-12-31)" in message(result, "triangles.stale")


def consistency(root, triangles, totals=None):
    tables = {"_control_totals": pd.DataFrame([totals])} if totals else {}
    return check_triangles(Site(root), triangles, Result(tables=tables), DECEMBER, Rulings())


@pytest.mark.parametrize("check", BUILT)
def test_a_missing_cell_is_told_by_where_it_lies(tmp_path, check):
    rows, records = BUILT[check]
    result = consistency(tmp_path, built(tmp_path, triangles=triangle(rows, first=2023)))
    assert failed(result) == {check}
    assert offenders(result, check) == records


def test_cells_are_compared_with_each_other_and_with_the_claims(tmp_path):
    paid = " / ".join(",".join(map(str, [100, *[400 if i == 2 else 150 + i] * (6 - i)])) for i in range(7))
    others = "motor,incurred,2025,12,99\nmotor,reported_count,2025,12,3\nmotor,closed_count,2025,12,4\n"
    triangles = built(tmp_path, triangles=triangle(paid, first=2019) + others)
    result = consistency(tmp_path, triangles, {"line": "motor", "paid": 1263.01, "case_reserve": 0.0})
    assert failed(result) == BELOW
    assert offenders(result, "triangles.outlying_ratio") == ["motor, 2021, 12"]
    agreed = consistency(tmp_path, triangles, {"line": "motor", "paid": 1263.0, "case_reserve": -1.0})
    assert failed(agreed) == BELOW - {"triangles.paid_tie", "triangles.case_reserve_tie"}


def test_the_list_of_rows_is_capped_and_the_count_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(repeats, "HASHES_AT_ONCE", 500)
    rows = "".join(f"C{number},2025-01-01,5\n" for number in range(1200))
    site, snapshots = stored(tmp_path, transactions="claim_id,date,paid\n" + rows * 2)
    result = check_extract(site, "transactions", snapshots, DECEMBER, [], Rulings())
    assert offenders(result, "transactions.duplicate_payment") == list(range(1202, 1202 + ROWS_LISTED))
    assert "1,200 cases in all" in message(result, "transactions.duplicate_payment")
    assert errors(result) == {"transactions.mostly_duplicates"}
    site, snapshots = stored(tmp_path, transactions="claim_id,date,paid\n" + rows + rows[: rows.index("C399,")])
    assert not errors(check_extract(site, "transactions", snapshots, DECEMBER, [], Rulings()))


def test_every_check_has_a_case_in_which_it_fails():
    suites = [entry for name in (*BAD, "triangles") for entry in expectations(EXTRACTS[name], {}) if entry.place]
    assert {*listed_checks(), *(entry.check.name for entry in suites)} <= {
        *EXPECTED,
        *GIVEN,
        *BUILT,
        *BELOW,
        *ELSEWHERE,
    }


def test_every_risk_has_a_control_and_every_query_its_grain():
    assert {check.risk for check in listed_checks().values()} == set(RISKS)
    for folder in ("checks", "triangles", "portfolio"):
        assert all(path.read_text("utf-8").startswith("-- Grain: ") for path in resource("sql", folder).rglob("*.sql"))


def test_every_extract_has_a_suite():
    assert [name for name, extract in EXTRACTS.items() if not any(e.place for e in expectations(extract, {}))] == []


def test_the_manual_lists_every_check_with_its_severity():
    manual = (Path(__file__).parents[2] / "docs" / "validation.md").read_text("utf-8")
    suites = [e.check for name in (*BAD, "triangles") for e in expectations(EXTRACTS[name], {}) if e.place]
    listed = dict(re.findall(r"^\| `(\w+\.\w+)` \| .* \| (error|warning) \|", manual, re.MULTILINE))
    assert listed == {check.name: check.severity for check in (*suites, *listed_checks().values())}
