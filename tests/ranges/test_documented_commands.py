"""`cloture reserve` and `cloture backtest`, run as the manual writes them."""

import json

import pytest

from tests.manual import commands
from tests.support import CHECKOUT, invoke
from tests.triangles.cases import as_extract, typed

# Over the latest five ratios the first factor is 1.5, and over all six it is 1.75. Later ones are 1.2, then 1.
PAID = typed(
    "100,300,360,360,360,360,360 / 100,140,168,168,168,168 / 100,160,192,192,192 / 100,150,180,180 / 100,145,174 "
    "/ 100,155 / 100"
).rename_axis("origin")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("triangle.csv", "paid.csv"):
        PAID.to_csv(name)
    return tmp_path


def row(run, name):
    assert run.returncode == 0, run.stderr
    return next(line.split()[1:] for line in run.stdout.splitlines() if line.split()[:1] == [name])


def test_reserve_gives_the_chain_ladder_with_its_window_and_tail(folder):
    (words,) = commands(CHECKOUT / "docs" / "reserving.md")
    paid, ultimate, reserve = (float(cell.replace(",", "")) for cell in row(invoke(*words), "Total")[:3])
    expected = 1.05 * (360 + 168 + 192 + 180 + 174 + 155 * 1.2 + 100 * 1.5 * 1.2)
    assert (paid, ultimate, reserve) == (1329, round(expected), round(expected - 1329))


def test_backtest_tests_a_file_then_a_workspace_and_writes_each_page(folder, closed):
    of_file, of_workspace = commands(CHECKOUT / "docs" / "ranges.md")
    assert row(invoke(*of_file), "chain_ladder")[0] == "3"  # the cuts that leave six, five and four origins
    closed[0].rename("WORKSPACE")
    assert row(invoke(*of_workspace), "chain_ladder")[0] == "4"  # two lines of six origins
    for page in (folder / "backtest.html", folder / "WORKSPACE" / "backtest.html"):
        assert "P-P plot" in page.read_text(encoding="utf-8")


def test_backtest_reads_case_reserves_as_reserve_does(folder):
    case = (400 - PAID) / 4
    for name, measure, amounts in (("case.csv", "case_reserve", case), ("incurred.csv", "incurred", PAID + case)):
        cells = as_extract(amounts, measure=measure).to_csv(index=False, header=False)
        (folder / name).write_text(as_extract(PAID).to_csv(index=False) + cells)
    from_case, from_incurred = (
        json.loads(invoke("backtest", f, "--json").stdout) for f in ("case.csv", "incurred.csv")
    )
    assert from_case == from_incurred
    assert "incurred_chain_ladder" in {figure["segment"] for figure in from_case}
