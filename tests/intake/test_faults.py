"""What is ambiguous or broken gets a message with its place and cure. The traps of DuckDB's CSV reader are here."""

import gzip
import io
from datetime import date
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cloture.core.text import Text
from cloture.intake import limits, reader
from cloture.intake.spec import Column, Extract
from cloture.intake.upload import UnreadableError
from tests.intake.loading import errors, said, values

HEADER = "claim_id;date;paid\n"
PEOPLE = Extract(
    "people", Text("", ""), (Column("name", "text", personal=True), Column("birth_date", "date", personal=True))
)


@pytest.mark.parametrize("late", ["10.60", "10,60"])
def test_decimals_after_30_000_whole_amounts_are_not_rounded(read, late):
    reading = read(HEADER + "1;2024-05-31;10\n" * 30_000 + f"2;2024-05-31;{late}\n")
    assert (errors(reading), reading.read.amounts["paid"]) == ([], Decimal("300010.60"))


def test_a_two_digit_year_comes_last(read):
    reading = read(HEADER + "1;31/05/24;1\n2;20/05/24  ;1\n")
    assert values(reading, "date") == [(date(2024, 5, 31),), (date(2024, 5, 20),)]
    assert "from 1969 to 2068" in said(reading, "century_assumed")


def test_a_point_among_decimal_commas_is_refused_not_read_as_thousands(read):
    reading = read(HEADER + "1;2024-05-31;1.234,50\n2;2024-05-31;3,20\n3;2024-05-31;10.50\n")
    assert said(reading, "unreadable_cell") == (
        "file.csv, row 4: column paid: '10.50' is not an amount. Correct the cell, writing it like 1234,56."
    )


def test_rows_with_an_extra_cell_are_refused_and_no_earlier_row_is_dropped(read):
    reading = read(HEADER + "1;2024-05-31;1\n" * 3 + "2;2024-05-31;1;x\n" * 2)
    assert (errors(reading), reading.read.rows) == (["broken_row"] * 2, 5)
    assert "row 5: it has 4 cells and the header has 3" in reading.findings[0].message.en


def test_columns_are_bound_by_name(read):
    assert values(read("recovery,paid,date,claim_id\n1,2,2024-05-31,3\n"), "paid", "recovery") == [(2, 1)]


def test_an_unquoted_decimal_comma_does_not_shift_into_an_empty_last_column(read):
    reading = read("claim_id,date,paid,recovery\n1,2024-05-31,7,\n1,2024-05-31,8,\n2,2024-05-31,10,50,\n")
    assert "row 4" in said(reading, "broken_row")


def test_a_delimiter_at_the_end_of_every_row_is_harmless(read):
    assert values(read("claim_id,date,paid\n1,2024-05-31,7,\n2,2024-05-31,8,\n"), "paid") == [(7,), (8,)]


def test_a_file_cut_short_is_refused(read):
    assert "row 3" in said(read("claim_id,date,paid,recovery\n1,2024-05-31,7,0\n2,2024-05-31,12"), "broken_row")


@pytest.mark.parametrize("closing", ["", '"'])
def test_an_open_quote_does_not_swallow_rows(read, closing):
    with pytest.raises(UnreadableError, match="row 2: a quotation mark opens"):
        read(HEADER + f'"1;2024-05-31;1\n2;2024-05-31;1\n3{closing};2024-05-31;1\n')


@pytest.mark.parametrize(
    ("row", "setting", "choice", "expected"),
    [
        ("1;2024-05-31;1.234", "decimal", ",", (date(2024, 5, 31), 1234)),
        ("1;2024-05-31;1,234", "decimal", ",", (date(2024, 5, 31), Decimal("1.234"))),
        ("1;01/02/2023;5", "date_order", "dmy", (date(2023, 2, 1), 5)),
        ("1;24-05-31;5", "date_order", "ymd", (date(2024, 5, 31), 5)),
    ],
)
def test_an_ambiguous_file_names_the_setting_that_decides_it(read, row, setting, choice, expected):
    message = said(read(HEADER + row), f"ambiguous_{setting}")
    assert all(part in message for part in ("row 2", f'{setting} = "{choice}"', "[extracts.transactions]"))
    reading = read(HEADER + row, **{setting: choice})
    assert (values(reading, "date", "paid"), reading.facts["set"]) == ([expected], {setting: choice})


def test_the_last_row_of_a_long_file_can_decide_for_the_first(read, monkeypatch):
    monkeypatch.setattr(reader, "_SAMPLE_ROWS", 2)
    reading = read(HEADER + "1;01/02/2023;1.234\n" * 3 + "2;02/13/2023;0,5\n")
    assert values(reading, "date", "paid")[0] == (date(2023, 1, 2), 1234)


def test_three_decimals_between_commas_are_decimals_with_a_warning(read):
    reading = read("claim_id,date,paid\n1,2024-05-31,1.234\n")
    assert values(reading, "paid") == [(Decimal("1.234"),)]
    assert "1.234" in said(reading, "decimal_assumed")


def test_every_unreadable_cell_is_listed_in_one_pass(read):
    amounts = ["12O", "1_2", "1 23", "5%", "--5", "(5", "inf", "NaN", "12 k", "5 EUR", "1e999", "1.2.3", "#N/A"]
    days = ["2024-02-30", "epoch", "2021", "31/05", "0024-05-31", "05/31/2024", "infinity"]
    rows = [f"A;31/05/2024;{amount}" for amount in amounts] + [f"B;{day};1.5 DH" for day in days]
    reading = read(HEADER + "\n".join(rows))
    assert [row["value"] for row in reading.offending] == days + amounts
    assert (reading.offending[0]["row"], reading.offending[0]["record"]) == (15, "B")
    assert reading.aside["unreadable"].rows == reading.read.rows == 20


def test_the_list_of_faults_is_capped_and_their_count_is_not(read, monkeypatch):
    monkeypatch.setattr(limits, "ROWS_LISTED", 3)
    reading = read(HEADER + "1;2024-05-31;x\n" * 10)
    assert len(reading.offending) == 3
    assert "10 such cells" in said(reading, "unreadable_cell")


def test_a_birth_needs_its_century_and_is_never_shown(read):
    reading = read("name,birth_date\nAmina,31/05/45\n", PEOPLE)
    told = said(reading, "ambiguous_two_digit_years_until") + str(reading.offending)
    assert "Amina" not in told and "31/05/45" not in told
    settled = read("name,birth_date\nAmina,31/05/45\n", PEOPLE, two_digit_years_until=2025)
    assert values(settled, "birth_date") == [(date(1945, 5, 31),)]


def test_a_misspelt_optional_column_is_reported(read):
    text = "claim_id,date,paid,case_reserves\n1,2024-05-31,1,2\n"
    assert 'columns.case_reserve = "case_reserves"' in said(read(text), "column_not_recognised")
    assert {finding.severity for finding in read(text, columns={"case_reserve": ""}).findings} == {"info"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("claim_id;when;amount\n1;2;3\n", "row 1: no column for date, paid. The headers are: claim_id, when, amount"),
        ("claim_id;date;paid;Paid\n", "'paid' and 'Paid' could both be paid"),
        ("\n \n", "it is empty"),
        (gzip.compress(HEADER.encode() * 50, mtime=0)[:-12], "damaged"),
        (b"PK\x03\x04 not a workbook", "damaged"),
        (b"PAR1 not Parquet", "damaged"),
        (bytes(range(256)) * 8, "damaged"),
        ((HEADER + "Santé;2024-05-31;1\n").encode("cp850"), 'encoding = "cp850"'),
        ((HEADER + "Santé;;\n").encode() + "Santé;;\n".encode("cp1252"), "row 3: this is not utf-8 text, or"),
        ("claim_id;date;paid" + ";x" * limits.COLUMNS, "limit of 2,000 columns"),
        (HEADER + "x" * (limits.LINE_CHARACTERS + 1), "row 2: it passes the limit of 1,000,000 characters"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_files_that_cannot_be_read(read, content, message):
    with pytest.raises(UnreadableError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("limit", "message"),
    [("FILE_BYTES", "100 bytes"), ("DECOMPRESSED_BYTES", "once"), ("RATIO_FROM_BYTES", "500 times")],
)
def test_limits_on_size(read, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(UnreadableError, match=message):
        read(gzip.compress(b"0" * 2**20))


def test_a_far_cell_does_not_make_a_workbook_fill_the_memory(read):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ1000000"] = "claim_id", 1
    book.save(content := io.BytesIO())
    with pytest.raises(UnreadableError, match="30,000,000 cells"):
        read(content.getvalue())


def test_a_fault_deep_in_a_regular_file_has_its_row(read):
    with pytest.raises(UnreadableError, match="row 5002: a quotation mark"):
        read(HEADER + "1;2024-05-31;1\n" * 5000 + '"2"x;2024-05-31;1\n')


def test_parquet_damaged_in_its_middle(read):
    table = pa.table({"claim_id": list(map(str, range(500))), "date": ["2024-05-31"] * 500, "paid": range(500)})
    pq.write_table(table, content := io.BytesIO())
    with pytest.raises(UnreadableError, match="damaged"):
        read(content.getvalue()[:4] + b"\xff" * 200 + content.getvalue()[204:])


def test_users_text_is_never_sql(read):
    odd = "x'); DROP TABLE t; --{0}$p0\""
    text = f"claim_id\t{odd}\tpaid\tbook\n1\t31/05/2024\t5\t{odd}\n2\t31/05/2024\t5\tother\n"
    reading = read(text, columns={"date": odd}, only={"book": odd}, id_prefix=odd, missing=odd)
    assert values(reading, "claim_id") == [(odd + "1",)]
