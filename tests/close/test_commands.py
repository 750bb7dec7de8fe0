import json
import re
import subprocess
import sys

import pandas as pd
import pytest

from cloture.core.errors import SettingsError
from cloture.core.period import Period
from cloture.packs.reserving import regime_in_force
from cloture.settings.closing import parse_settings
from cloture.store.starter import starter_settings
from tests.support import COMPANY, attempt, close, codes, invoke, make_workspace, small_book


def test_init_makes_a_workspace_and_never_overwrites_one(tmp_path):
    assert invoke("init", tmp_path / "new").returncode == 0
    settings = tmp_path / "new" / "closing.toml"
    assert parse_settings(settings.read_bytes()) == parse_settings(COMPANY)
    assert (tmp_path / "new" / "templates" / "claims.csv").read_text().startswith("claim_id,line,accident_date")
    settings.write_text("mine")
    again = invoke("init", tmp_path / "new", "--example", "workers-comp-2008")
    assert (again.returncode, settings.read_text()) == (2, "mine")
    assert "workers-comp-2008" in invoke("init", tmp_path / "other", "--example", "../rules").stderr


def test_every_commented_setting_of_the_starter_is_valid():
    assert parse_settings(re.sub(r"(?m)^# ", "", starter_settings())).company.language == "fr"


def test_the_demo_leaves_a_folder_of_other_files_alone(tmp_path):
    (tmp_path / "closing.toml").write_text("mine")
    assert invoke("demo", tmp_path).returncode == 2
    assert [path.name for path in tmp_path.iterdir()] == ["closing.toml"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (COMPANY + 'langage = "fr"', "company.langage: unknown setting. Did you mean 'language'"),
        ('[company]\nname = "A"', "company.currency: this setting is required"),
        (COMPANY + "fiscal_year_end = 13", r"company.fiscal_year_end: .* 12 \(it is 13\)"),
        (COMPANY + '[schedule]\ntimezone = "Rabat"', "schedule.timezone: unknown time zone"),
        (COMPANY + "[triangles.lines.motor]\n[triangles.lines.Motor]", "triangles.lines: one is named twice"),
        (COMPANY + "[close\n", "not valid TOML.*line 4"),
        (COMPANY.replace("Example", "Société").encode("cp1252"), "line 2, is not UTF-8"),
    ],
)
def test_a_wrong_setting_is_named(text, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_saved_by_notepad_are_read(encoding):
    text = COMPANY.replace("Example", "Société").replace("\n", "\r\n")
    assert parse_settings(text.encode(encoding)).company.name == "Société"


def test_wrong_settings_exit_2_and_enter_the_ledger(closed):
    root, _ = closed
    (root / "closing.toml").write_text(COMPANY + "colour = 1")
    done = invoke("run", "--period", "2025-12", "-w", root)
    assert (done.returncode, "company.colour" in done.stderr) == (2, True)
    assert json.loads(invoke("history", "-w", root, "--json").stdout)[-1]["status"] == "failed"


@pytest.mark.parametrize("period", ["2025-13", "12/2025", "../2025-12"])
def test_a_wrong_period_exits_2(closed, period):
    assert invoke("run", "--period", period, "-w", closed[0]).returncode == 2


@pytest.mark.parametrize(("unit", "printed"), [(1, "0.40"), (10_000, "4,000")])
def test_a_reserve_is_readable_in_any_unit(tmp_path, unit, printed):
    (tmp_path / "t.csv").write_text(f"origin,12,24\n2024,{unit},{1.5 * unit}\n2025,{0.8 * unit},\n")
    assert re.search(rf"Chain ladder +{printed}\n", invoke("reserve", tmp_path / "t.csv").stdout)


def test_month_ends():
    assert [str(Period(2024, 3).shift(n).end) for n in (-3, -1, 11)] == ["2023-12-31", "2024-02-29", "2025-02-28"]


def _no_column(book):
    book["claims"] = book["claims"].drop(columns="accident_date")


def _bad_amount(book):
    book["transactions"] = book["transactions"].astype({"paid": str})
    book["transactions"].loc[5, "paid"] = "12O.50"


def _duplicate(book):
    book["claims"] = pd.concat([book["claims"], book["claims"][:1]])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (_no_column, ["claims.csv", "accident_date", "closing.toml"]),
        (_bad_amount, ["transactions.csv", "row 7", "paid", "12O.50"]),
        (_duplicate, ["claims.csv", "122", "C000"]),
    ],
)
def test_bad_data_exit_3_with_the_place_and_publish_nothing(tmp_path, spoil, words):
    spoil(book := small_book())
    root = make_workspace(tmp_path, **book)
    checked = invoke("check", "--period", "2025-12", "-w", root)
    assert checked.returncode == 3
    assert [word for word in words if word not in checked.stderr] == []
    ending = attempt(root)
    assert (ending.status, ending.error.exit_status) == ("refused", 3)
    assert not (root / "published").exists()
    assert (root / ending.folder / "report.html").is_file()
    assert not list((root / "refused").rglob("*.parquet"))


def test_check_publishes_nothing(tmp_path):
    root = make_workspace(tmp_path, **small_book())
    assert json.loads(invoke("check", "--period", "2025-12", "-w", root, "--json").stdout)["status"] == "checked"
    assert not (root / "published").exists()


def test_a_misnamed_file_is_not_passed_over_in_silence(closed):
    root, first = closed
    (root / "inbox" / "2025-12" / "anuitants.csv").write_text("annuitant_id\n")
    assert codes(close(root).result) - codes(first.result) == {"intake.unread_file"}


def test_published_figures_have_the_contract_s_columns(closed):
    root, first = closed
    figures = pd.read_parquet(root / first.folder / "figures.parquet")
    assert list(figures) == ["key", "line", "segment", "value", "unit"]
    paid = figures.query("key == 'paid' and line.isna() and segment.isna()")
    assert paid[["value", "unit"]].values.tolist() == [[pytest.approx(small_book()["transactions"].paid.sum()), "MAD"]]


def test_a_workspace_with_awkward_characters_in_its_path_closes(tmp_path):
    root = make_workspace(tmp_path / "l'arrêté [2025] a=b", **small_book())
    assert close(root).warnings == []


def test_reading_commands_import_neither_prefect_nor_great_expectations(closed, tmp_path):
    root, _ = closed
    second = close(root)
    (tmp_path / "t.csv").write_text("origin,12,24,36\n2020,100,150,165\n2021,110,176,\n2022,120,,\n")
    commands = [["--help"], ["reserve", str(tmp_path / "t.csv")]] + [
        [*words, "-w", str(root)]
        for words in (
            ["history"],
            ["show", "latest"],
            ["explain", "paid"],
            ["verify"],
            ["diff", closed[1].run_id, second.run_id],
        )
    ]
    script = f"""
import sys
from flows.cli import build_app
for words in {commands!r}:
    assert not build_app()(words, standalone_mode=False)
    assert words != ["--help"] or not {{"pandas", "numpy", "duckdb"}} & set(sys.modules)
assert not {{"prefect", "great_expectations"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("written", "code"), [("DH", "MAD"), ("FCFA", "XOF")])
def test_a_currency_s_everyday_name_finds_its_statutory_regime(written, code):
    usual, coded = (regime_in_force(None, name, Period(2025, 12).end, {}) for name in (written, code))
    assert usual == coded is not None
