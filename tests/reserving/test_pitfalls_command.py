"""The known traps, through `cloture reserve`, in both layouts of a file."""

import json

import pytest

from tests.support import invoke
from tests.triangles.cases import A, as_extract, typed

SHORT = "100,150,165 / 100,200 / 80"


def entry(action, text):
    return f'[[reserving.judgement]]\nline = "all"\naction = "{action}"\n{text}\nauthor = "A"\nreason = "R"\n'


def command(path, settings="", *options):
    path.with_suffix(".toml").write_text(settings, encoding="utf-8")
    return invoke("reserve", path, "--json", "--draws", 200, "--settings", path.with_suffix(".toml"), *options)


def figure(run, key="reserve.selected", segment=None):
    assert run.returncode == 0, run.stderr
    return next(row["value"] for row in json.loads(run.stdout) if (row["key"], row["segment"]) == (key, segment))


@pytest.fixture(params=["wide", "long"])
def reserve(request, tmp_path):
    def run(rows, settings="", *options):
        frame, path = typed(rows).rename_axis("origin"), tmp_path / "triangle.csv"
        frame.to_csv(path) if request.param == "wide" else as_extract(frame, "all").to_csv(path, index=False)
        return command(path, settings, *options)

    return run


@pytest.mark.parametrize(
    ("rows", "settings", "origin", "ultimate"),
    [
        ("100,150,150 / 0,50 / 80", "", "2022", 160),
        ("100,150,150 / 100,0 / 80", "", "2022", 60),
        (SHORT, "[reserving]\nwindow = 1\n" + entry("exclude", "origin = 2021"), "2022", 132),
        (SHORT, entry("exclude", "calendar_year = 2022") + entry("factor", "age = 24\nfactor = 1.1"), "2022", 132),
        ("100,300 / 100,110 / 100,120 / 100,130 / 100,170 / 100", "[reserving]\nwindow = 3\ntrim = true", "2025", 130),
        ("80", entry("factor", "age = 12\nfactor = [1.5, 1.1, 1.05, 1.02]"), "2020", 141.372),
    ],
)
def test_the_right_ultimate(reserve, rows, settings, origin, ultimate):
    assert figure(reserve(rows, settings), "reserve.ultimate", origin) == pytest.approx(ultimate)


def test_a_missing_diagonal_is_refused_with_the_setting_that_cures_it(reserve):
    run = reserve("100,150,?,170 / 110,?,190 / ?,174 / 130")
    assert run.returncode == 3
    assert "ages 24–36, 36–48" in run.stderr
    assert 'action = "factor"' in run.stderr


def test_cumulative_amounts_declared_incremental_are_queried(reserve):
    assert "looks_cumulative" in reserve(A, "", "--incremental").stderr


def test_cape_cod_reserves_for_a_loss_free_year(tmp_path):
    premiums = "".join(f"{year},,1000,all,earned_premium\n" for year in (2020, 2021, 2022))
    (tmp_path / "t.csv").write_text(
        as_extract(typed("100,200,200 / 100,200 / 0"), "all").to_csv(index=False) + premiums
    )
    assert figure(command(tmp_path / "t.csv"), "reserve.cape_cod") == pytest.approx(80)


def test_case_reserves_are_read_as_a_close_reads_them(tmp_path):
    rows = "2020,24,30,all,case_reserve\n2021,12,70,all,case_reserve\nprior,36,500,all,case_reserve\n"
    (tmp_path / "t.csv").write_text(as_extract(typed("100,150 / 100"), "all").to_csv(index=False) + rows)
    assert figure(command(tmp_path / "t.csv")) == pytest.approx(50 + 500)
    assert figure(command(tmp_path / "t.csv", entry("method", 'method = "case"'))) == pytest.approx(30 + 70 + 500)
