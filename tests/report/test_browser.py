"""The pages as a reader gets them, in Chromium."""

import math
import re

import openpyxl
import pandas as pd
import pytest

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.report.document import report_html
from cloture.report.figures import Figures
from cloture.report.formats import Style
from cloture.report.render import Renderer
from tests.report.gallery import gallery
from tests.report.pages import dead_links, make_pack, overflows, read_number
from tests.support import attempt, close, make_workspace

HOSTILE = ["<script>alert(1)</script>", "=1+1", "../x", "تأمين السيارات", '{a}"&']
PAID = [[100, 150, 165, 170], [110, 176, 190], [120, 174], [130]]


def triangles(lines):
    cells = [(2022 + year, 12 * (age + 1), paid) for year, row in enumerate(PAID) for age, paid in enumerate(row)]
    rows = [(line, "paid", *cell) for line in lines for cell in cells]
    return pd.DataFrame(rows, columns=["line", "measure", "origin", "age", "value"])


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_demo_report_is_whole_and_shows_the_published_figures(demo, visit, language):
    folder = demo[language]
    page = visit(folder / "report.html")
    assert (folder / "report.html").stat().st_size < 5e6
    assert page.get_attribute("html", "lang") == language
    assert dead_links(page, folder) == []
    assert overflows(page) == []
    assert not re.findall(r"\b(?:nan|NaN|NaT|inf)\b|<NA>|Text\(", page.inner_text("main"))

    figures = pd.read_parquet(folder / "figures.parquet").fillna("")
    published = figures.set_index(["key", "line", "segment"])["value"].to_dict()
    shown = page.eval_on_selector_all("[data-key]", "all => all.map(e => ({...e.dataset, text: e.textContent}))")
    assert len(shown) > 20
    for cell in shown:
        number, half = read_number(cell["text"], language)
        value = published[cell["key"], cell.get("line", ""), cell.get("segment", "")] / int(cell.get("divisor", 1))
        assert abs(number - value) <= half * (1 + 1e-6), cell


def test_the_waterfall_shows_the_published_bridge_and_leaves_nothing_unexplained(demo, visit):
    figures = pd.read_parquet(demo["en"] / "figures.parquet")
    steps = figures.query("key == 'movement.best_estimate' and line.isna()").set_index("segment")["value"]
    assert math.fsum(steps.drop("closing")) == pytest.approx(steps["closing"], abs=0.005)
    drawn = visit(demo["en"] / "report.html").locator("#movement svg").first.locator("text.end").all_text_contents()
    assert [read_number(amount, "en")[0] for amount in drawn] == [round(step) for step in steps if round(step, 2)]


def test_printing_leaves_folded_groups_out_and_says_so_unless_all_are_asked_for(demo, visit):
    page = visit(demo["en"] / "report.html", unfold=False)
    folded, heading, note = (
        page.locator(css) for css in ("#provenance details table", "#provenance summary", ".abridged")
    )
    page.evaluate("() => { window.print = () => {}; }")
    page.emulate_media(media="print")
    assert (folded.is_visible(), heading.is_visible(), note.is_visible()) == (False, False, True)
    page.locator("#whole").dispatch_event("click")
    assert (folded.is_visible(), heading.is_visible(), note.is_visible()) == (True, True, False)
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert not folded.is_visible()
    page.locator("#unfold").dispatch_event("click")
    assert folded.is_visible()


def test_the_index_links_every_run(demo, visit):
    page = visit(demo["root"] / "index.html")
    assert dead_links(page, demo["root"]) == []
    assert overflows(page) == []
    assert page.locator(".runs tbody td:nth-child(2)").all_inner_texts() == ["Publié", "Non retenu", "Publié"]


def test_the_policy_stops_a_script_that_is_not_the_page_s_own(browser):
    page = browser.new_page(offline=True)
    page.set_content(report_html(make_pack()).replace("<main>", "<main><script>document.title = 'ran'</script>"))
    assert page.title().startswith("Example")
    assert page.locator("#unfold").is_visible()
    page.close()


def test_every_block_fits_and_keeps_names_as_text(tmp_path, visit):
    lines = [f"A long name for line of business number {number}" for number in range(50)]
    result = Result(
        [Figure("case_reserve", 1.2e11, line) for line in [*lines, None]],
        findings=[Finding("data.odd", Text("Odd.", "Étrange."), line=line) for line in lines],
    )
    drawn = Renderer(Figures([]), Style("fr", "XOF")).blocks(gallery(HOSTILE[0]))
    path = tmp_path / "report.html"
    path.write_text(report_html(make_pack(result)).replace("<footer>", f"{drawn}<footer>"), "utf-8")
    page = visit(path)
    assert overflows(page) == []
    assert page.locator("script").count() == 1
    assert page.locator("svg text", has_text=HOSTILE[0]).count() >= 4
    assert page.locator(".attention li").count() == 1


def test_hostile_line_names_stay_text_in_a_whole_close(tmp_path, visit):
    company = '[company]\nname = "</style></title><img src=x>"\ncurrency = "MAD"\n'
    root = make_workspace(tmp_path / "workspace", company=company, triangles=triangles(HOSTILE))
    folder = root / close(root, reason=HOSTILE[0]).folder

    page = visit(folder / "report.html")
    assert set(HOSTILE) <= set(page.locator("td[dir=auto]").all_inner_texts())
    assert set(page.eval_on_selector_all("[data-line]", "all => all.map(e => e.dataset.line)")) == set(HOSTILE)
    assert overflows(page) == []
    for page_file in (folder / "report.html", root / "index.html"):
        page = visit(page_file)
        assert page.inner_text("h1") == "</style></title><img src=x>"
        assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)

    cells = [cell for sheet in openpyxl.load_workbook(folder / "workbook.xlsx") for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert set(HOSTILE) <= {cell.value for cell in cells}
    assert [path.name for path in tmp_path.iterdir()] == ["workspace"]
    assert not [path for path in root.rglob("*") if path.stem == "x" or re.search("[<>+]", path.name)]


def test_a_refused_run_says_what_to_fix_and_shows_no_figure(tmp_path, visit):
    claims = "claim_id,line,accident_date,report_date\n=1+1,motor,2025-03-01,2025-01-01\n"
    root = make_workspace(tmp_path, claims=claims, transactions="claim_id,date,paid\n=1+1,2025-04-01,10\n")
    ending = attempt(root)
    assert ending.status == "refused"
    folder = root / ending.folder

    page = visit(folder / "report.html")
    errors = [finding.message.en for finding in ending.result.findings if finding.severity == "error"]
    assert errors
    assert all(error in page.text_content(".attention") for error in errors)
    assert page.locator("[data-key], .verdict, .signatures").count() == 0
    assert dead_links(page, folder) == []
    assert overflows(page) == []
    assert not (folder / "workbook.xlsx").exists()
    cells = [cell for row in openpyxl.load_workbook(folder / "offending_rows.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if "=1+1" in str(cell.value)} == {"s"}
    assert cells[-1].value in errors[0]
