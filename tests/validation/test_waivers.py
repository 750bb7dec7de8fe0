"""Waivers, and the account of the rows that they keep or set aside."""

import pytest
from openpyxl import load_workbook

from cloture.core.errors import SettingsError
from tests.support import attempt, codes, make_workspace
from tests.validation.checking import CLAIMS, CLEAN, MOVES, checked, errors, message, waiver

ORPHANS = {"claims": CLAIMS, "transactions": MOVES + "Z,2025-01-01,7,,,\nY,2025-01-01,1.25,,,\n"}


@pytest.fixture(scope="module")
def waived(tmp_path_factory):
    settings = [waiver(f"claims.{name}") for name in ("duplicate", "line_missing", "accident_date_plausible")]
    settings += [waiver("transactions.orphan"), waiver("transactions.before_accident")]
    settings += [waiver("transactions.duplicate_payment", "set_aside = true")]
    return checked(
        tmp_path_factory.mktemp("waived"),
        "".join(settings),
        claims=CLAIMS + "A,fire,2025-01-01,2025-01-01,,\nC,,2025-01-01,2025-01-01,,\n",
        transactions=ORPHANS["transactions"] + "C,2025-02-01,1000,,500,\nB,2023-01-01,20,,,\nB,2025-08-01,10,,,\n",
    )


def test_waived_rows_are_kept_or_set_aside(waived):
    assert not errors(waived)
    assert waived.by_line("paid") == {"motor": 530}
    assert waived.by_segment("paid", "motor") == {"2024": 500, "2025": 30}
    assert (waived.value("case_reserve"), waived.value("open_claims")) == (90, 1)
    assert waived.tables["checks"].query("status == 'waived'").set_index("check")["effect"].to_dict() == {
        "claims.line_missing": "set_aside",
        "claims.duplicate": "set_aside",
        "transactions.duplicate_payment": "set_aside",
        "transactions.orphan": "set_aside",
        "transactions.before_accident": "kept",
    }


def test_rows_and_money_add_up(waived):
    table = waived.tables["totals_checked"].drop_duplicates("extract").set_index("extract").drop(columns="column")
    assert table.loc["claims"].tolist()[:4] == [4, 2, 0, 2]
    assert table.loc["transactions"].tolist() == [8, 4, 0, 4, 1598.25, 580, 0, 1018.25]
    assert sorted(waived.tables["rows_set_aside"].query("extract == 'transactions'")["row"]) == [5, 6, 7, 9]
    assert (waived.snapshots["transactions"].rows, waived.snapshots["transactions_as_read"].rows) == (4, 8)


def test_a_waiver_is_shown_with_its_author_and_an_unused_one_is_a_finding(waived):
    assert "Waived by Chief actuary: Known. The rows are set aside" in message(waived, "transactions.orphan")
    assert [f.severity for f in waived.findings if f.code == "transactions.orphan"] == ["waived"]
    assert "claims.accident_date_plausible" in message(waived, "validation.unused_waiver")


@pytest.mark.parametrize("limit", ["max_rows = 1", 'period = "2025-11"'])
def test_a_waiver_covers_no_more_than_it_says(tmp_path, limit):
    assert errors(checked(tmp_path, waiver("transactions.orphan", limit), **ORPHANS)) == {"transactions.orphan"}


def test_a_warning_can_be_made_to_block(tmp_path):
    files = {"claims": CLAIMS, "transactions": MOVES + "B,2025-08-01,10,,,\n"}
    result = checked(tmp_path, '[validation]\nblocking = ["transactions.duplicate_payment"]', **files)
    assert errors(result) == {"transactions.duplicate_payment"}
    assert "validation.unused_waiver" not in codes(result)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (waiver("transactions.orphans"), "no check named 'transactions.orphans'. Did you mean 'transactions.orphan'"),
        ('[[validation.waivers]]\ncheck = "transactions.orphan"\nauthor = "A"', r"waivers\[1\].reason"),
    ],
)
def test_a_faulty_waiver_is_a_settings_error(tmp_path, settings, words):
    with pytest.raises(SettingsError, match=words):
        checked(tmp_path, settings, **CLEAN)


def test_a_refusal_publishes_no_figure_and_reports_its_rows_and_waivers(tmp_path):
    files = ORPHANS | {"claims": CLAIMS + "A,motor,2025-01-01,2025-01-01,,\n"}
    ending = attempt(make_workspace(tmp_path, waiver("transactions.orphan"), **files))
    folder = tmp_path / ending.folder
    assert (ending.status, ending.error.exit_status) == ("refused", 3)
    assert not (folder / "figures.parquet").exists()
    cells = {cell for sheet in load_workbook(folder / "offending_rows.xlsx") for row in sheet.values for cell in row}
    assert {"claims.duplicate", "transactions.orphan", "Z"} <= cells
    report = (folder / "report.html").read_text("utf-8")
    assert all(words in report for words in ("1 blocking, 1 waived", "Chief actuary", "Risk and control map"))
