import io
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

from cloture.core.results import Figure, Result
from cloture.report.table_titles import TITLES
from cloture.report.workbook import MOST_ROWS, write_workbook
from cloture.report.write import draft_pack, finish_pack
from tests.report.pages import make_pack


def workbook(tmp_path, figures=(), company="", **tables):
    with (tmp_path / "workbook.xlsx").open("wb") as file:
        write_workbook(make_pack(Result(figures, tables), company), file)
    return openpyxl.load_workbook(tmp_path / "workbook.xlsx")


def triangle(*lines):
    cells = [("paid", "2024", 12, 100.0), ("paid", "2024", 36, 0.0), ("paid", "2025", 12, 80.0)]
    rows = [(line, *cell) for line in lines for cell in [*cells, ("earned_premium", "2025", None, 500.0)]]
    return pd.DataFrame(rows, columns=["line", "measure", "origin", "age", "value"])


def test_the_demo_workbook_holds_every_figure_and_links_every_sheet(demo):
    book = openpyxl.load_workbook(demo["en"] / "workbook.xlsx")
    published = pd.read_parquet(demo["en"] / "figures.parquet").fillna("")
    rows = list(book["Figures"].values)[1:]
    assert [(key, line or "", segment or "") for key, _, line, segment, *_ in rows] == list(
        published[["key", "line", "segment"]].itertuples(index=False, name=None)
    )
    assert [row[4] for row in rows] == pytest.approx(published["value"].tolist(), rel=1e-15)
    links = [cell.hyperlink.location for cell in book["Contents"]["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]
    assert all(sheet.freeze_panes for sheet in book)


def test_the_contents_describe_every_table_in_the_company_s_language(demo, tmp_path):
    assert {path.stem for path in demo["en"].glob("tables/*.parquet")} - set(TITLES) == {"triangles"}
    book = workbook(tmp_path, company='language = "fr"', curve=pd.DataFrame({"maturity": [1]}))
    assert list(book["Sommaire"].values)[-1] == ("curve", "Courbe des taux", 1)


def test_a_triangle_is_a_triangle_and_unknown_is_not_zero(tmp_path):
    rows = list(workbook(tmp_path, triangles=triangle("motor"))["Triangles motor"].values)
    assert rows[0][1:] == (12, 36)
    assert rows[3:5] == [("2024", 100, 0), ("2025", 80, None)]
    assert rows[-2:] == [("Earned premium", None, None), ("2025", 500, None)]


def test_prior_origins_come_first(tmp_path):
    cells = triangle("motor").replace({"origin": {"2024": "prior"}})
    assert [row[0] for row in workbook(tmp_path, triangles=cells)["Triangles motor"].values][3:5] == ["prior", "2025"]


def test_workbooks_drafted_by_an_equal_run_are_dated_by_this_one():
    result = Result(tables={"offending_rows": pd.DataFrame({"check": ["x"]})})
    files = finish_pack(make_pack(result, started="2099-02-03T04:05:06.789+00:00"), draft_pack(make_pack(result)))
    for name in ("workbook.xlsx", "offending_rows.xlsx"):
        properties = openpyxl.load_workbook(io.BytesIO(files[name])).properties
        assert properties.created == properties.modified == datetime(2099, 2, 3, 4, 5, 6)


def test_numbers_and_dates_are_real_and_labels_are_in_the_company_s_language(tmp_path):
    journal = pd.DataFrame(
        {"date": [date(2025, 12, 31)], "account": ["0612"], "label": ["Charge"], "label_fr": ["Dotation"]}
    ).assign(debit=Decimal("1234.50"), credit=float("nan"))
    sheet = workbook(tmp_path, company='language = "fr"', journal=journal)["journal"]
    assert list(sheet.values)[1] == (datetime(2025, 12, 31), "0612", "Dotation", 1234.5, None)
    assert (sheet["A2"].number_format, sheet["D2"].number_format) == ("dd/mm/yyyy", "#,##0.00")


def test_any_line_name_is_text_and_gets_a_sheet_of_its_own(tmp_path):
    names = ["=1+1", "{=1+1}", "a/b", "A:B", "it's'", "x" * 40, "x" * 41, "<r>a&b</r>", "http://example.invalid"]
    book = workbook(tmp_path, [Figure("paid", 1, name) for name in names], triangles=triangle(*names))
    cells = book["Figures"]["C"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None) for name in names]
    assert len({name.lower() for name in book.sheetnames}) == 2 + len(names)
    assert max(map(len, book.sheetnames)) == 31


def test_a_huge_table_is_left_out_and_the_contents_say_where_it_is(tmp_path):
    huge = pd.DataFrame({"n": range(MOST_ROWS + 1)})
    book = workbook(tmp_path, huge=huge, journal=huge, _private=huge.head(1))
    assert book.sheetnames == ["Contents", "Figures", "journal"]
    assert list(book["Contents"].values)[-1][1:] == ("huge. Over 2,000 rows: read tables/huge.parquet", MOST_ROWS + 1)
