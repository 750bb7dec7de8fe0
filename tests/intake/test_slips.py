"""What Excel, transfers and people do to a file, and would change a figure if it passed unseen."""

import io
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cloture.intake.triangle_file import read_triangle_file
from cloture.intake.upload import UnreadableError
from tests.intake.loading import errors, load, said, snapshot, values
from tests.intake.test_dialects import workbook
from tests.support import COMPANY, codes, make_workspace

COLUMNS = ["claim_id", "date", "paid"]
HEADER = "claim_id;date;paid;case_reserve\n"
CLAIMS = "claim_id;line;accident_date;report_date;close_date\n"


@pytest.mark.parametrize(("amount", "dash"), [("500", "-"), ("500,00 DH", " -   DH "), ("€ 500", "€ –")])
def test_an_accounting_dash_releases_a_reserve(read, amount, dash):
    reading = read(f"{HEADER}1;2024-05-31;{dash};{amount}\n1;2024-06-30;{amount};{dash}\n1;2024-07-31;{amount};\n")
    assert values(reading, "paid", "case_reserve") == [(0, 500), (500, 0), (500, None)]
    assert [(f.severity, "row 3" in f.message.en) for f in reading.findings] == [("info", False), ("warning", True)]


def test_a_dash_among_zero_reserves_needs_a_choice(read):
    text = f"{HEADER}1;2024-05-31;1;0\n1;2024-06-30;1;-\n"
    assert "row 3: column case_reserve" in said(read(text), "ambiguous_dash")
    assert values(read(text, missing=["-"]), "case_reserve") == [(0,), (None,)]
    assert values(read(text, values={"case_reserve": {"-": "0"}}), "case_reserve") == [(0,), (0,)]


def test_a_dash_in_a_triangle_is_unknown_only_beyond_the_diagonal(tmp_path):
    file = tmp_path / "paid.csv"
    file.write_text("origin;12;24;36\n2020;100;150;150\n2021;0;50;-\n2022;80;-;-\n")
    assert list(read_triangle_file(file)[0]["value"]) == [100, 150, 150, 0, 50, 80]
    file.write_text(file.read_text().replace(";0;", ";-;"))
    with pytest.raises(UnreadableError, match="row 3: all, paid, origin 2021 has no amount at 12 months"):
        read_triangle_file(file)


@pytest.mark.parametrize("blank", ["1900-01-01", "01/01/1900", "00/01/1900", "30/12/1899", "0001-01-01", "  /  /    "])
def test_a_default_date_does_not_close_a_claim(read, blank):
    reading = read(f"{CLAIMS}1;fire;2024-05-31;2024-05-31;{blank}\n", "claims")
    assert values(reading, "close_date") == [(None,)]


def test_null_is_not_a_line(read):
    assert values(read(f"{CLAIMS}1;NULL;2024-05-31;2024-05-31;\n", "claims"), "line") == [(None,)]


def test_a_date_stored_as_a_number_has_lost_its_first_zero(read):
    reading = read(f"{HEADER}1;1022023;1;\n2;31052024;1;\n")
    assert values(reading, "date") == [(date(2023, 2, 1),), (date(2024, 5, 31),)]


def test_amounts_alone_are_a_total_only_if_they_add_up(read):
    records = f"{HEADER}1;2024-05-31;100;\n2;2024-05-31;250;\n"
    assert values(read(records + ";;350;\n"), "paid") == [(100,), (250,)]
    assert "row 4: it holds only amounts, and 300.00" in said(read(records + ";;300;\n"), "amounts_alone")


def test_records_sorted_above_the_header_are_not_titles(read):
    text = "A;2024-05-31;1;\n" * 3 + HEADER + "D;2024-05-31;1;\n"
    assert errors(read(text)) == ["records_above_header"]
    assert values(read(text, header_row=4), "claim_id") == [("D",)]


def test_a_file_cut_in_its_last_cell(read):
    whole = "claim_id;date;paid\n" + "1;2024-05-31;1250,50\n" * 30
    assert "row 31: column paid: the file stops at '12'" in said(read(whole[:-6]), "no_line_end")
    assert (errors(read(whole[:-6])), errors(read(whole[:-1])), read(whole).findings) == (["no_line_end"], [], [])


def test_an_identifier_among_the_amounts_is_refused(read):
    assert "row 2: column paid: '1e25'" in said(read(f"{HEADER}1;2024-05-31;1e25;\n"), "unreadable_cell")


def test_dates_that_excel_swapped_are_refused(read):
    days = [date(2024, 3, 1) + timedelta(n) for n in range(20)]

    def opened(convert):
        return workbook(A=[COLUMNS, *(["1", convert(d) if d.day <= 12 else f"{d:%d/%m/%Y}", 5] for d in days)])

    assert "row 14: column date" in said(read(opened(lambda d: date(d.year, d.day, d.month))), "swapped_dates")
    assert values(read(opened(lambda d: f"{d:%d/%m/%Y}")), "date") == [(day,) for day in days]


def test_a_table_continued_on_another_sheet_is_not_half_read(tmp_path):
    first, rest = [[*COLUMNS, "recovery"], ["1", "2025-01-01", 5, 1]], [COLUMNS, ["2", "2025-01-01", 7]]
    (make_workspace(tmp_path) / "inbox/2025-12/transactions.xlsx").write_bytes(workbook(transactions=first, suite=rest))
    assert 'sheet = "transactions" or sheet = "suite"' in said(load(tmp_path).results["intake"], "sheet")
    entries = (f'[[extracts.transactions]]\nsheet = "{sheet}"\n' for sheet in ("transactions", "suite"))
    assert snapshot(load(make_workspace(tmp_path, "".join(entries))), "transactions", "paid", "_file") == [
        "5 inbox/2025-12/transactions.xlsx [transactions]",
        "7 inbox/2025-12/transactions.xlsx [suite]",
    ]


def test_a_sheet_named_after_another_extract_is_no_rival(read):
    content = workbook(transactions=[COLUMNS, ["1", "2025-01-01", 5]], Sinistres=[COLUMNS, ["1", "2025-01-01", 9]])
    assert values(read(content), "paid") == [(5,)]


def test_parquet_times_with_a_fixed_offset(read):
    midnight = pa.array([datetime(2024, 5, 30, 23, tzinfo=UTC)], pa.timestamp("us", "+01:00"))
    pq.write_table(pa.table({"claim_id": ["1"], "date": midnight, "paid": [1]}), content := io.BytesIO())
    assert values(read(content.getvalue()), "date") == [(date(2024, 5, 31),)]


def test_headers_that_name_the_amount(read):
    reading = read("N° sinistre;Date;Montant du règlement;Recours en DH;Provisions\n1;2024-05-31;1;2;3\n")
    assert values(reading, "paid", "recovery", "case_reserve") == [(1, 2, 3)]
    assert "'SAP fin'" in said(read("claim_id;date;paid;SAP fin\n1;2024-05-31;1;2\n"), "column_not_recognised")


def test_rows_left_in_one_cell(read):
    with pytest.raises(UnreadableError, match="each row is all in one cell"):
        read(workbook(A=[["claim_id,date,paid"], ["1,2024-05-31,5"]]))


@pytest.mark.parametrize(("company", "warned"), [(COMPANY, True), (COMPANY + "amounts_in = 1000\n", False)])
def test_a_title_in_thousands(tmp_path, company, warned):
    make_workspace(tmp_path, company=company, transactions=f"Règlements (en KDH)\n{HEADER}1;2024-05-31;5;\n")
    assert ("intake.unit_in_title" in codes(load(tmp_path).results["intake"])) == warned


def test_a_mistyped_year_and_an_empty_file_are_named(tmp_path):
    rows = "".join(f"1;{year}-05-31;5;\n" for year in (2025, 2026, 2027, 2028, 2052))
    result = load(make_workspace(tmp_path, transactions=HEADER + rows, claims=CLAIMS)).results["intake"]
    assert "row 6 (1, date: 2052-05-31)" in said(result, "far_later")
    assert "claims.csv: it has no row" in said(result, "no_rows")


def test_the_tally_of_large_amounts_does_not_wrap_round(read):
    amounts = ["999999999999.99"] * 40 + ["-0.000001", "-123456789012.34", ""]
    reading = read("claim_id,date,paid\n" + "".join(f"1,2024-05-31,{amount}\n" for amount in amounts))
    assert reading.read.amounts == {"paid": Decimal("39876543210987.259999")}


@pytest.mark.parametrize("empty", ["", '""'])
def test_an_empty_identifier_is_missing_whether_quoted_or_not(read, empty):
    reading = read(f"claim_id,date,paid\nA,2024-05-31,1\n{empty},2024-05-31,2\n")
    assert values(reading, "claim_id") == [("A",), (None,)]
