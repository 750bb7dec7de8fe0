"""An ordinary file gives the values of the clean one."""

import csv
import gzip
import io
import unicodedata
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cloture.core.text import Text
from cloture.intake.spec import Column, Extract
from tests.intake.loading import errors, said, values

COLUMNS = ("claim_id", "date", "paid")
CLEAN = [
    ("007", date(2024, 5, 31), Decimal("1234567.50")),
    ("Été 2", date(2023, 2, 1), Decimal("-1200.25")),
    ("0300", date(2025, 12, 2), Decimal(80)),
]
DAYS = ("2024-05-31", "2023-02-01", "2025-12-02")
AMOUNTS = ("1234567.50", "-1200.25", "80")
RATES = Extract("rates", Text("", ""), (Column("years", "integer"), Column("rate", "number")))


def written(days=DAYS, amounts=AMOUNTS, delimiter=";", header=COLUMNS, end="\n"):
    text = io.StringIO()
    rows = zip((row[0] for row in CLEAN), days, amounts, strict=True)
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows([header, *rows])
    return text.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("encoding", "recorded"),
    [
        ("utf-8", "utf-8"),
        ("utf-8-sig", "utf-8"),
        ("utf-16", "utf-16"),
        ("utf-16-be", "utf-16-be"),
        ("cp1252", "cp1252"),
    ],
)
def test_encodings(read, encoding, recorded):
    reading = read(written().encode(encoding))
    assert (values(reading, *COLUMNS), reading.facts["encoding"]) == (CLEAN, recorded)


def test_arabic_in_windows_1256(read):
    text = (
        "claim_id;line;accident_date;report_date\n1;حوادث الشغل;2024-01-01;2024-01-02\n2;Santé;2024-01-01;2024-01-02\n"
    )
    assert values(read(text.encode("cp1256"), "claims"), "line") == [("حوادث الشغل",), ("Santé",)]


@pytest.mark.parametrize(("delimiter", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_delimiters_and_line_ends(read, delimiter, end):
    reading = read(written(delimiter=delimiter, end=end))
    assert (values(reading, *COLUMNS), reading.facts["delimiter"]) == (CLEAN, delimiter)


@pytest.mark.parametrize(
    "amounts",
    [
        ("1 234 567,50", "-1\u00a0200,25", "80,00"),
        ("1\u202f234\u202f567,5 DH", "(1 200,25 MAD)", "80dhs"),
        ("1.234.567,50", "1.200,25-", "+80"),
        ("1,234,567.50", "(1,200.25)", " 80 "),
        ("€1'234'567.50", "−1200.25 €", "8E+01"),
        ("1 234 567,50 F CFA", "1200,25- FCFA", "٨٠"),
    ],
)
def test_amounts(read, amounts):
    assert values(read(written(amounts=amounts, delimiter=",")), *COLUMNS) == CLEAN


@pytest.mark.parametrize(
    "days",
    [
        ("31/05/2024", "1/2/2023", "02.12.2025"),
        ("05/31/2024 11:59 PM", "02/01/2023", "12-02-2025"),
        ("20240531", "2023/2/1", "2025-12-02T23:30:00Z"),
        ("45443", "44958.75", "45993"),
        ("31MAY2024", "1er févr. 2023", "December 2, 2025"),
        ("31052024", "01022023", "02122025"),
    ],
)
def test_dates(read, days):
    assert values(read(written(days=days)), *COLUMNS) == CLEAN


def test_percentages_are_fractions(read):
    reading = read("years;rate\n1;2,970 %\n2,0;(0,5%)\n3;0,035\n", RATES)
    assert values(reading, "years", "rate") == [(1, 0.0297), (2, -0.005), (3, 0.035)]


@pytest.mark.parametrize(
    "header", [(" CLAIM ID", "Date ", "Paid"), ("N° de sinistre", "Date de règlement", "MONTANT REGLE (en DH)")]
)
def test_headers(read, header):
    assert values(read(written(header=header)), *COLUMNS) == CLEAN


def test_titles_totals_and_empty_rows_are_skipped_and_rows_keep_their_numbers(read):
    header, first, second, third = written().splitlines()
    lines = [
        "Mouvements, au 31/12",
        "",
        header,
        first,
        "",
        ";;",
        second,
        header,
        third,
        "TOTAL;;1233447.25",
        "Source : SI",
    ]
    reading = read("\n".join(lines))
    assert values(reading, *COLUMNS, "_row") == [(*row, number) for row, number in zip(CLEAN, (4, 7, 9), strict=True)]
    assert reading.facts["skipped"] == {"title": 2, "empty": 2, "header": 1, "total": 1, "note": 1}
    assert "row 10" in said(reading, "totals_skipped")


def test_a_total_that_differs_from_the_records_is_reported(read):
    [total] = read(written() + "Total général;;2000000\n").totals
    assert (total.column, total.stated, str(total.found), total.differs) == ("paid", 2_000_000, "1233447.250000", True)


def test_a_company_called_total_is_a_record(read):
    holdings = Extract("x", Text("", ""), (Column("issuer", "text"), Column("kind", "name"), Column("value", "money")))
    reading = read("issuer,kind,value\nTotal,bond,5\nTotal Maroc,share,6\nTotal,,11\n", holdings)
    assert values(reading, "issuer") == [("Total",), ("Total Maroc",)]


def test_identifiers_lose_their_padding_and_keep_their_zeros(read):
    text = 'claim_id,date,paid\n="007",2024-05-31,1\n\u200b007\t,2024-05-31,1\n "007" ,2024-05-31,1\n\x1a'
    assert values(read(text), "claim_id") == [("007",)] * 3


def test_an_accent_stored_apart_makes_the_same_identifier(read):
    assert values(read(unicodedata.normalize("NFD", written())), *COLUMNS) == CLEAN


def test_a_cell_on_two_lines_is_one_row(read):
    reading = read('claim_id,memo,date,paid\n1,"a\nb",2024-05-31,1\n2,,2024-05-31,1\n')
    assert values(reading, "claim_id", "_row") == [("1", 2), ("2", 3)]


def test_gzip(read):
    assert values(read(gzip.compress(written().encode("utf-16"))), *COLUMNS) == CLEAN


def test_a_workbook_mixes_typed_cells_and_text(read):
    rows = [
        ["Mouvements"],
        [],
        [None, *COLUMNS],
        [None, "007", datetime(2024, 5, 31, 8), 1234567.5],
        [None, "Été 2", 44958, "-1 200,25"],
        [None, "0300", "2025-12-02", 80],
        [None, 12, date(2025, 1, 1), 1.234],
    ]
    reading = read(workbook(Notes=[["Lisez-moi"]], Données=rows))
    assert values(reading, *COLUMNS) == [*CLEAN, ("12", date(2025, 1, 1), Decimal("1.234"))]
    assert (values(reading, "_row")[0], reading.facts["sheet"]) == ((4,), "Données")


def test_errors_and_uncalculated_formulas_in_a_workbook_are_not_empty_cells(read):
    rows = [[*COLUMNS, "recovery"], ["1", date(2025, 1, 1), 5, "#DIV/0!"], ["2", date(2025, 1, 1), 5, "=1+1"]]
    reading = read(workbook(A=rows))
    assert [(row["row"], row["value"]) for row in reading.offending] == [(2, "#DIV/0!"), (3, "#NOT_CALCULATED!")]


def test_two_likely_sheets_need_a_choice(read):
    content = workbook(A=[COLUMNS, ["1", "2025-01-01", 5]], B=[COLUMNS, ["2", "2025-01-01", 5]])
    with pytest.raises(ValueError, match='Set sheet = "A" or sheet = "B" under'):
        read(content)
    assert values(read(content, sheet="b"), "claim_id") == [("2",)]


def test_parquet_keeps_its_types_and_time_zones(read):
    midnight = pa.array([datetime(2024, 5, 30, 23, tzinfo=UTC)], pa.timestamp("us", "Africa/Lagos"))
    table = pa.table({"paid": [1.234], "claim_id": [12.0], "date": midnight, "recovery": ["2,5"]})
    pq.write_table(table, content := io.BytesIO())
    reading = read(content.getvalue())
    assert values(reading, *COLUMNS, "recovery") == [("12", date(2024, 5, 31), Decimal("1.234"), Decimal("2.5"))]


def test_amounts_beyond_a_trillion_stay_exact(read):
    amounts = ("923456789012345.67", "1", "2")
    assert values(read(written(amounts=amounts)), "paid")[0] == (Decimal(amounts[0]),)


def test_words_for_nothing_are_empty_only_in_optional_columns(read):
    reading = read("claim_id,date,paid,recovery,transaction_id\n1,2024-05-31,5,N/A,NULL\n")
    assert values(reading, "recovery", "transaction_id") == [(None, None)]
    assert errors(read("claim_id,date,paid\n1,2024-05-31,N/A\n")) == ["unreadable_cell"]


def spell(amount, decimal, thousands, negative, unit):
    digits = f"{abs(amount):,.2f}".translate(str.maketrans({",": thousands, ".": decimal})) + unit
    return negative.format(digits) if amount < 0 else digits


@settings(max_examples=15)
@given(
    rows=st.lists(
        st.tuples(
            st.text('019Aé;,|" ', max_size=6).map("0{}7".format),
            st.dates(date(1950, 1, 1), date(2060, 1, 1)),
            st.decimals(-(10**10), 10**10, places=2),
        ),
        max_size=30,
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", "\u00a0")]),
    negative=st.sampled_from(["-{}", "({})", "{}-"]),
    unit=st.sampled_from(["", " MAD", "€"]),
    day=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d.%m.%Y %H:%M", "serial"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    end=st.sampled_from(["\n", "\r\n"]),
    order=st.permutations(range(3)),
    titles=st.integers(0, 2),
    packed=st.booleans(),
)
def test_any_table_is_read_back_from_any_dialect(
    read, rows, encoding, delimiter, marks, negative, unit, day, quoting, end, order, titles, packed
):
    rows = [*rows, CLEAN[0]]
    cells = [
        (
            name,
            (when - date(1899, 12, 30)).days if day == "serial" else f"{when:{day}}",
            spell(paid, *marks, negative, unit),
        )
        for name, when, paid in rows
    ]
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting, lineterminator=end)
    writer.writerows([["État des règlements"]] * titles + [[row[n] for n in order] for row in (COLUMNS, *cells)])
    content = text.getvalue().encode(encoding)
    reading = read(gzip.compress(content) if packed else content)
    assert values(reading, *COLUMNS, "_row") == [(*row, titles + 2 + n) for n, row in enumerate(rows)]
    assert reading.read.amounts["paid"] == sum(row[2] for row in rows)
