"""The notebook API's names, and `cloture reserve`."""

import json
import subprocess
import sys

import pandas as pd
import pytest
from typer.testing import CliRunner

import cloture
from flows.cli import build_app
from tests.triangles.cases import A, steady, steady_payments, typed


def command(*arguments):
    return CliRunner().invoke(build_app(), ["reserve", *map(str, arguments)], catch_exceptions=False)


def totals(*arguments):
    rows = json.loads(command(*arguments, "--json").stdout)
    return {row["key"]: row["value"] for row in rows if row["line"] is None and row["segment"] in (None, "0.95")}


@pytest.fixture
def file(tmp_path):
    typed(A).rename_axis("origin").to_csv(tmp_path / "motor.csv")
    return tmp_path / "motor.csv"


def test_the_public_names_are_frozen():
    assert cloture.__all__ == [
        "ClotureError", "DataError", "SettingsError", "adequacy_test", "assumption_tests", "bootstrap", "discount",
        "factors", "future_payments", "glm", "glm_coefficients", "mack", "read_triangle", "reserve", "reserve_range",
        "risk_margins", "smith_wilson", "statutory", "triangle", "zero_curve",
    ]  # fmt: skip
    assert all(callable(getattr(cloture, name)) for name in cloture.__all__)


def test_neither_the_api_nor_the_command_imports_the_orchestration(file):
    code = f"""
import sys, cloture
assert "pandas" not in sys.modules
from flows.cli.reserve import reserve
reserve({str(file)!r}, draws=100)
assert "scipy" not in sys.modules
[getattr(cloture, name) for name in cloture.__all__]
assert not {{"prefect", "great_expectations"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"windw": 3}, "windw: unknown option"),
        ({"window": 0}, "window"),
        ({"method": "guess"}, "cape_cod"),
        ({"tail": -1}, "tail"),
        ({"premium": [1, 2]}, "each origin"),
        ({"occurred": 2}, "share"),
        ({"exclude": (2021, 12)}, "pairs"),
        ({"prior_reserve": float("nan")}, "prior_reserve"),
        ({"booked": 1}, "booked: unknown option"),
    ],
)
def test_a_wrong_option_is_named(options, words):
    with pytest.raises(cloture.SettingsError, match=words):
        cloture.reserve(typed(A), **options)


def test_a_series_of_factors_is_read_by_age():
    table = cloture.reserve(typed("100,150,150 / 100,150 / 100"), factors=pd.Series({24: 1.002}))
    assert table["reserve"].tolist() == pytest.approx([0, 0.3, 50.3, 50.6])


def test_a_list_of_premiums_follows_the_frames_own_order():
    newest_first = typed("100,100 / 100").iloc[::-1]
    table = cloture.reserve(newest_first, "expected_loss_ratio", premium=[400, 200], expected_loss_ratio=0.5)
    assert table["ultimate"].to_dict() == {"2020": 100, "2021": 200, "total": 300}


def test_the_bootstrap_counts_older_origins_as_the_reserve_does():
    bare, draws = (cloture.bootstrap(typed(A), 100, prior_reserve=older) for older in (None, 500))
    assert draws["total"].tolist() == pytest.approx(bare["total"] + 500)
    assert draws["total"].tolist() == pytest.approx(draws.drop(columns="total").sum(axis=1))


def test_a_tail_that_the_method_ignores_is_reported():
    with pytest.warns(UserWarning, match="judgement_idle"):
        cloture.reserve(typed(A), "incurred_chain_ladder", incurred=1.1 * typed(A), tail=1.5)


def test_a_file_is_read_as_a_triangle(file):
    assert cloture.read_triangle(file).loc["2021", 24] == 176


def test_the_command_gives_the_published_figures_and_the_apis_range(shared, classic):
    figures = totals(shared / "data" / "triangles" / "GenIns.csv")
    assert (round(figures["reserve.chain_ladder"]), round(figures["mack.se"])) == (18_680_856, 2_447_095)
    assert figures["bootstrap.sd"] == pytest.approx(2_945_661, rel=0.03)
    assert figures["range.quantile"] == pytest.approx(cloture.reserve_range(classic("GenIns"))[0.95])


def test_the_command_prints_origins_ranges_and_methods(file):
    printed = command(file).stdout
    assert all(words in printed for words in ("2023", "Total", "117.97", "0.995", "London chain"))


def test_the_command_reserves_past_accidents_only_at_june(tmp_path):
    cloture.triangle(steady(6), grain="year").round(6).to_csv(tmp_path / "june.csv")
    figures = totals(tmp_path / "june.csv", "--draws", 100)
    assert [figures["reserve.selected"], figures["bootstrap.mean"]] == pytest.approx([steady_payments().sum()] * 2)


def test_the_command_takes_increments_a_tail_and_a_settings_file(tmp_path):
    typed("100,100,50 / 200,100 / 100").rename_axis("origin").to_csv(tmp_path / "moves.csv")
    (tmp_path / "own.toml").write_text('[reserving]\naverage = "simple"\ndraws = 100\n')
    figures = totals(tmp_path / "moves.csv", "--incremental", "--tail", 1.1, "--settings", tmp_path / "own.toml")
    assert figures["reserve.selected"] == pytest.approx(1.1 * (250 + 375 + 218.75) - 650)


@pytest.mark.parametrize(
    "option", [("--tail", "long"), ("--window", "0"), ("--last-sigma", "x"), ("--settings", "none")]
)
def test_the_command_names_a_wrong_option(file, option):
    with pytest.raises(cloture.SettingsError, match=option[0]):
        command(file, *option)


def test_the_command_names_the_settings_file_that_is_wrong(file, tmp_path):
    (tmp_path / "own.toml").write_text("[reserving]\nwindow = 0\n")
    with pytest.raises(cloture.SettingsError, match=r"own\.toml has settings to mend"):
        command(file, "--settings", tmp_path / "own.toml")
